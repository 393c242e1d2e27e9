package ui_test

import (
	"path/filepath"
	"runtime"
	"testing"

	"oneshare/ui/internal/story"
	"oneshare/vault/record"
)

const keeperExport = `{"records": [
	{"title": "Old router", "login": "admin", "password": "fake-1", "folders": [{"folder": "Home"}]},
	{"title": "Old printer", "password": "fake-2"},
	{"title": "Mail", "$type": "login", "password": "fake-3"},
	7]}`

func TestImport(t *testing.T) {
	t.Parallel()
	s, path := story.Start(t), file(t, "export.json", keeperExport)
	s.Press("i", path, "enter")
	s.See("Keeper", "3 records to add", "2 legacy records", "1 skipped", "Old router")
	s.Gone("fake-1")
	s.Press("esc")
	s.See("Your vault is empty")

	s.Press("i", `'`+path+`' `, "enter") // as a terminal pastes a dropped file
	s.See("3 records to add")
	s.Press("enter")
	s.See("Added 3 records", "convert them all", "The export file is plain text", "Skipped")
	equal(t, stored(t, s, "Home/Old router").Record.Type, record.General)
	s.Press("t")
	s.See("Converted 2 legacy records")
	equal(t, stored(t, s, "Old printer").Record.Type, record.Login)
	s.Press("enter")
	s.See("Records 3")
	s.Gone("legacy")

	s.Press("i", path, "enter")
	s.See("Nothing to add", "3 already in the vault", "plain text")
}

func TestImportAsksForAnExportsPassword(t *testing.T) {
	t.Parallel()
	s := story.Start(t)
	s.Press("i", "testd", "tab", "prot", "enter")
	s.See("Protected export")
	s.Press("wrong", "enter")
	s.See("not this export's password")
	s.Press("fake export password", "enter")
	s.See("1 record to add")
	s.Press("enter")
	s.See("Added 1 record")
	s.Gone("plain text")
	equal(t, stored(t, s, "Sealed login").Record.Get("password"), "fake-sealed")
}

func TestImportCanReadAFileDifferently(t *testing.T) {
	t.Parallel()
	s := story.Start(t)
	s.Press("i", file(t, "sheet.csv", "name,user,password\n\xcf\xee\xf7\xf2\xe0,me,fake\n"), "enter")
	s.See("Windows-1252", "Ïî÷òà")
	s.Press("o", "j", "enter", "windows-1251", "enter")
	s.See("Почта")
	s.Press("esc")
	s.See("Your vault is empty")
}

func TestThePickerWalksFolders(t *testing.T) {
	t.Parallel()
	s, path := story.Start(t), file(t, "export.json", keeperExport)
	s.Press("i", filepath.Dir(path), "enter")
	s.See("▸ ..", "export.json")
	s.Press("down", "enter")
	s.See("3 records to add")
}

func TestThePickerTakesAListedNameAsItIs(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("a name cannot end with a space")
	}
	s, path := story.Start(t), file(t, "export.json ", keeperExport)
	s.Press("i", filepath.Join(filepath.Dir(path), "exp"), "enter")
	s.See("3 records to add")
}

func TestAnUnknownFileGetsTheListOfFormats(t *testing.T) {
	t.Parallel()
	s := story.Start(t)
	s.Press("i", file(t, "notes.txt", "nothing to see"), "enter")
	s.See("Cannot import notes.txt", "Bitwarden")
	s.Fits()
}
