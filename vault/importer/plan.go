package importer

import (
	"errors"
	"hash/crc32"
	"io"

	"oneshare/vault"
	"oneshare/vault/importer/internal/draft"
)

// A Plan says what Apply would do to a vault as it is now.
type Plan struct {
	New []Item
	// Duplicates counts the items that the vault already has. Legacy and Files
	// count among New.
	Duplicates, Legacy, Files int
}

// Plan compares the export with a vault, and changes nothing.
//
// An item is a duplicate if a record holds the same now, or did when it was
// imported. Each record answers for one such item, so an export with three
// identical rows leaves three records, however often it is imported.
func (e *Export) Plan(v *vault.Vault) (Plan, error) {
	held, err := e.held(v)
	if err != nil {
		return Plan{}, err
	}
	var p Plan
	for _, item := range e.Items {
		if origin := item.origin(); held[origin] > 0 {
			held[origin]--
			p.Duplicates++
			continue
		}
		p.New = append(p.New, item)
		p.Files += len(item.files)
		if item.Record.Legacy() {
			p.Legacy++
		}
	}
	return p, nil
}

func (i Item) origin() string { return i.content.with(i.files).origin() }

// held counts the vault's records under each origin that they answer for. One
// with files also answers for itself without them, as a JSON export has it.
func (e *Export) held(v *vault.Vault) (map[string]int, error) {
	withFiles := map[fingerprint]bool{}
	for _, item := range e.Items {
		if len(item.files) > 0 {
			withFiles[item.content] = true
		}
	}
	held := map[string]int{}
	err := eachReadable(v, func(entry vault.Entry) {
		content := fingerprintOf(entry.Folder, entry.Record)
		origins := map[string]bool{entry.Origin: true, content.origin(): true}
		if withFiles[content] {
			origins[content.with(describe(v, entry.Files)).origin()] = true
		}
		for origin := range origins {
			held[origin]++
		}
	})
	return held, err
}

// eachReadable passes over damaged records, which an import may well replace.
func eachReadable(v *vault.Vault, visit func(vault.Entry)) error {
	err := v.Each(func(entry vault.Entry) error { visit(entry); return nil })
	if errors.Is(err, vault.ErrDamaged) {
		return nil
	}
	return err
}

// describe leaves out a file that cannot be read, so that it matches nothing.
func describe(v *vault.Vault, files []vault.File) []draft.File {
	var described []draft.File
	for _, f := range files {
		if sum := crc32.NewIEEE(); copyFile(sum, v, f) == nil {
			described = append(described, draft.File{Name: f.Name, Size: f.Size, CRC32: sum.Sum32()})
		}
	}
	return described
}

func copyFile(to io.Writer, v *vault.Vault, f vault.File) error {
	content, err := v.ReadFile(f)
	if err != nil {
		return err
	}
	defer content.Close()
	_, err = io.Copy(to, content)
	return err
}
