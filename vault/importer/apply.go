package importer

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"oneshare/vault"
	"oneshare/vault/importer/internal/draft"
)

// maxAttempts bounds how often Apply starts again because another process
// changed the vault between its plan and its transaction.
const maxAttempts = 5

// A Result says what Apply did.
type Result struct {
	Added, Duplicates, Files int
	// Legacy has the uids of the legacy records among those added.
	Legacy []string
}

// Apply adds what Plan finds new, all of it or none. Progress may be nil; it
// counts attachments and then records, and must not write to the vault.
func (e *Export) Apply(ctx context.Context, v *vault.Vault, progress func(done, total int)) (Result, error) {
	if progress == nil {
		progress = func(int, int) {}
	}
	for attempt := 1; ; attempt++ {
		result, err := e.apply(ctx, v, progress)
		if !errors.Is(err, vault.ErrConflict) || attempt == maxAttempts {
			return result, err
		}
	}
}

func (e *Export) apply(ctx context.Context, v *vault.Vault, progress func(done, total int)) (Result, error) {
	version, err := v.Version()
	if err != nil {
		return Result{}, err
	}
	plan, err := e.Plan(v)
	if err != nil || len(plan.New) == 0 {
		return Result{Duplicates: plan.Duplicates}, err
	}
	total := plan.Files + len(plan.New)
	entries, stored, err := store(ctx, v, plan.New, func(files int) { progress(files, total) })
	if err == nil {
		err = v.AddAll(ctx, entries, version, func(records, _ int) { progress(plan.Files+records, total) })
	}
	if err != nil {
		v.DiscardFiles(stored...)
		return Result{}, err
	}
	result := Result{Added: len(entries), Duplicates: plan.Duplicates, Files: plan.Files}
	if plan.Legacy > 0 {
		if result.Legacy, err = legacyUIDs(v, entries); err != nil {
			return result, fmt.Errorf("the records were imported, but cannot be read back: %w", err)
		}
	}
	return result, nil
}

// store encrypts the items' attachments into the vault. It returns those it
// stored even when it fails.
func store(ctx context.Context, v *vault.Vault, items []Item, progress func(files int)) (entries []vault.Entry, stored []vault.File, err error) {
	entries = make([]vault.Entry, len(items))
	for i, item := range items {
		entries[i] = vault.Entry{Folder: item.Folder, Record: item.Record, Origin: item.origin()}
		for _, f := range item.files {
			file, err := storeFile(ctx, v, f)
			if err != nil {
				return nil, stored, err
			}
			entries[i].Files, stored = append(entries[i].Files, file), append(stored, file)
			progress(len(stored))
		}
	}
	return entries, stored, nil
}

func storeFile(ctx context.Context, v *vault.Vault, f draft.File) (vault.File, error) {
	content, err := f.Open()
	if err != nil {
		return vault.File{}, err
	}
	defer content.Close()
	return v.AddFile(ctx, f.Name, content)
}

// legacyUIDs finds the legacy records just added: the newest of each origin.
func legacyUIDs(v *vault.Vault, added []vault.Entry) ([]string, error) {
	wanted := map[string]int{}
	for _, entry := range added {
		if entry.Record.Legacy() {
			wanted[entry.Origin]++
		}
	}
	var found []vault.Entry
	err := eachReadable(v, func(entry vault.Entry) {
		if wanted[entry.Origin] > 0 {
			found = append(found, vault.Entry{UID: entry.UID, Origin: entry.Origin})
		}
	})
	var uids []string
	for _, entry := range slices.Backward(found) {
		if wanted[entry.Origin]--; wanted[entry.Origin] >= 0 {
			uids = append(uids, entry.UID)
		}
	}
	slices.Reverse(uids)
	return uids, err
}
