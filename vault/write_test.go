package vault

import (
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	"oneshare/vault/record"
)

func TestSaveEditDelete(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	other := another(t, v)
	version := must(other.Version())
	wantMoved := func(want bool) {
		t.Helper()
		before := version
		if version = must(other.Version()); (version != before) != want {
			t.Errorf("the version went from %d to %d", before, version)
		}
	}
	e := login(" /Work// Infra /", "Mail")
	e.Origin, e.Record.Notes = "row 7", "tab\tCRLF\r\nNUL\x00 "
	first := must(v.Save(e))
	wantMoved(true)
	if first.Revision != 1 || first.Folder != "Work/Infra" || len(first.UID) != 22 || !reflect.DeepEqual(must(other.Get(first.UID)), first) {
		t.Fatalf("saved %+v", first)
	}

	edit := first
	edit.Origin, edit.Record.Title = "", "Post"
	second := must(other.Save(edit))
	wantMoved(true)
	if second.Revision != 2 || second.Origin != "row 7" || must(v.Find("post")).UID != first.UID {
		t.Errorf("saved %+v", second)
	}
	wantError(t, errorOf(v.Find("mail")), ErrNotFound)
	wantError(t, errorOf(v.Save(first)), ErrConflict)
	wantError(t, v.Delete(first.UID, first.Revision), ErrConflict)
	check(t, put(v, "one", "documents are no records"))
	wantMoved(false)

	check(t, v.Delete(second.UID, second.Revision))
	wantMoved(true)
	wantError(t, errorOf(v.Get(second.UID)), ErrNotFound)
	wantError(t, v.Delete(second.UID, 0), ErrNotFound)
	wantError(t, errorOf(other.Save(second)), ErrConflict)
}

func TestUntypedRecordIsLegacy(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	saved := must(v.Save(Entry{Record: record.Record{Title: "Old"}}))
	if saved.Record.Type != record.General || must(v.List())[0].Type != record.General {
		t.Errorf("saved the type %q", saved.Record.Type)
	}
}

func TestSaveAllIsAtomic(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	stale := must(v.Save(login("", "First")))
	must(v.Save(stale))
	wantError(t, errorOf(v.SaveAll([]Entry{login("", "Second"), stale})), ErrConflict)
	wantMessage(t, errorOf(v.SaveAll([]Entry{login("", "Second"), login("", " ")})), "no title")
	if got := titles(must(v.List())); got != "First" {
		t.Errorf("the vault has %s", got)
	}
}

func TestAddAll(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	version, entries := must(v.Version()), logins(3*batchSize+1)
	last := &entries[len(entries)-1]
	last.Modified, last.Files = time.UnixMilli(1e12), []File{must(v.AddFile(t.Context(), "a", strings.NewReader("content")))}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	wantError(t, v.AddAll(ctx, entries, version, func(int, int) { cancel() }), context.Canceled)
	wantError(t, v.AddAll(t.Context(), entries, version+1, nil), ErrConflict)
	wantMessage(t, v.AddAll(t.Context(), append(logins(2*batchSize), login("", "")), version, nil), "no title")
	if len(must(v.List())) != 0 {
		t.Fatal("a failed import left records")
	}

	var done int
	check(t, v.AddAll(t.Context(), entries, version, func(n, total int) {
		if n <= done || total != len(entries) {
			t.Errorf("progress went from %d to %d of %d", done, n, total)
		}
		done = n
	}))
	v.DiscardFiles(last.Files...)
	stored := must(everything(v))
	if done != len(entries) || len(stored) != done || !stored[done-1].Modified.Equal(last.Modified) || must(contentOf(v, stored[done-1].Files[0])) != "content" {
		t.Fatalf("%d done and %d stored", done, len(stored))
	}
	for i, e := range stored {
		if !reflect.DeepEqual(e.Record, entries[i].Record) {
			t.Fatalf("entry %d differs", i)
		}
	}
	wantError(t, v.AddAll(t.Context(), entries, version, nil), ErrConflict)
}

func TestValidate(t *testing.T) {
	t.Parallel()
	file := File{ID: "id", Name: "a.txt"}
	for want, spoil := range map[string]func(*Entry){
		"folder's path is longer":    func(e *Entry) { e.Folder = strings.Repeat("x", maxFolder+1) },
		"folder's path is not UTF-8": func(e *Entry) { e.Folder = "\xff" },
		"origin is longer":           func(e *Entry) { e.Origin = strings.Repeat("x", maxOrigin+1) },
		"more than 100 files":        func(e *Entry) { e.Files = make([]File, MaxFiles+1) },
		"attached twice":             func(e *Entry) { e.Files = []File{file, file} },
		"not made by this vault":     func(e *Entry) { e.Files = []File{{ID: "a/../../vault.db", Name: "a"}} },
		"file's name must be":        func(e *Entry) { e.Files = []File{{ID: "id", Name: strings.Repeat("<", 200)}} },
		"larger than 512 KiB":        func(e *Entry) { e.Record.Notes = strings.Repeat("x", record.MaxSize) },
	} {
		e := login("", "Mail")
		check(t, Validate(e))
		spoil(&e)
		wantMessage(t, Validate(e), want)
	}
}

func TestDocuments(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	ids := func(archivedToo bool) (all string) {
		for _, d := range must(v.Documents("share", archivedToo)) {
			all += d.ID
		}
		return all
	}
	wantError(t, errorOf(v.Document("share", "a")), ErrNotFound)
	check(t, v.Change("share", []string{"c", "a", "b"}, func(d *Document) error {
		if d.Body != nil {
			t.Errorf("the new document has the body %q", d.Body)
		}
		d.Body, d.Archived = []byte{}, d.ID == "a"
		return nil
	}))
	if ids(false) != "cb" || ids(true) != "cab" || len(must(v.Documents("settings", true))) != 0 {
		t.Fatalf("listed %q and %q", ids(false), ids(true))
	}

	refusal := errors.New("refused")
	wantError(t, v.Change("share", []string{"a", "b"}, func(d *Document) error {
		if d.Body = nil; d.ID == "b" {
			return refusal
		}
		return nil
	}), refusal)
	wantMessage(t, put(v, "a", strings.Repeat("x", maxDocument+1)), "larger than")
	check(t, v.Change("share", []string{"b", "never was"}, func(d *Document) error { d.Body = nil; return nil }))
	if ids(true) != "ca" {
		t.Errorf("listed %q", ids(true))
	}

	check(t, put(v, "c", "body"))
	sealed := func() string { return string(column(v, `SELECT data FROM documents WHERE id = 'c'`)) }
	before := sealed()
	if check(t, put(v, "c", "body")); sealed() != before {
		t.Error("an unchanged document was written again")
	}
	check(t, v.Change("share", []string{"c"}, func(d *Document) error { d.Body[0] = 'B'; return nil }))
	if got := string(must(v.Document("share", "c")).Body); got != "Body" {
		t.Errorf("an edit in place gave %q", got)
	}
}
