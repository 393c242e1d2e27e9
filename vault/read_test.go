package vault

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"
)

func TestList(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	if got := must(v.List()); len(got) != 0 {
		t.Fatalf("a new vault lists %v", got)
	}
	e := saveWithFile(t, v, "apple", "a.txt", "content")
	must(v.SaveAll([]Entry{login("", "Zebra"), login("", "Éclair"), login("Work", "Banana"), login("", "fig")}))
	all := must(v.List())
	want := Summary{UID: e.UID, Title: "apple", Type: "login", Login: "deploy@example.com", URL: "https://example.com/sign-in", Files: 1}
	if titles(all) != "apple, Banana, Éclair, fig, Zebra" || all[0] != want || all[1].Folder != "Work" {
		t.Errorf("got %+v", all)
	}
	fill(t, v, 4*batchSize)
	if all = must(v.List()); len(slices.Compact(all)) != 5+4*batchSize {
		t.Errorf("listed %d entries", len(all))
	}
}

func TestFind(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	saved := must(v.SaveAll([]Entry{
		login("", "Mail"), login("Work/Infra", "Mail"), login("Work", "CI/CD token"), login("Büro", "Straße"), login("", "100% 'sure'"),
	}))
	for query, want := range map[string]int{
		saved[1].UID: 1, "/mail": 0, "work/infra/MAIL": 1, "/Work/Infra/Mail": 1, "ci/cd token": 2, "Work/CI/CD token": 2,
		"STRASSE": 3, "bu\u0308ro/straße": 3, " 100% 'sure' ": 4,
	} {
		if got, err := v.Find(query); err != nil || got.UID != saved[want].UID {
			t.Errorf("%q finds %q: %v", query, got.Record.Title, err)
		}
	}
	for _, query := range []string{"", "/", "Mai", "Infra/Mail", "Work", "CD token", "%", "\xff", strings.Repeat("a/", 5000)} {
		wantError(t, errorOf(v.Find(query)), ErrNotFound)
	}
	ambiguous, ok := errors.AsType[*AmbiguousError](errorOf(v.Find("mail")))
	if !ok || len(ambiguous.Candidates) != 2 || ambiguous.Candidates[1].Folder != "Work/Infra" {
		t.Errorf("got %+v", ambiguous)
	}
}

func TestEachSeesOneSnapshot(t *testing.T) {
	t.Parallel()
	v := throwaway(t)
	fill(t, v, 20)
	visits := 0
	check(t, v.Each(func(e Entry) error {
		visits++
		return errors.Join(v.Delete(e.UID, e.Revision), errorOf(v.Save(login("", "New"))))
	}))
	if visits != 20 {
		t.Errorf("visited %d entries", visits)
	}
	// The visitor's failure is its own, and not blamed on the vault's folder.
	if err := v.Each(func(Entry) error { return fs.ErrPermission }); err.Error() != fs.ErrPermission.Error() {
		t.Errorf("got %v", err)
	}
}

func TestSearch(t *testing.T) {
	t.Parallel()
	all := []Summary{
		{Title: "Bank", Login: "stan"},
		{Title: "Café Zürich", URL: "https://coffee.example.com"},
		{Title: "Instagram"},
		{Title: "Old staging", Folder: "Archive"},
		{Title: "Shop data"},
		{Title: "Staging database", Folder: "Work/Infra", Login: "deploy"},
		{Title: "Staging"},
		{Title: "Почта\x00\xff"},
	}
	for query, want := range map[string]string{
		"sta":         "Staging database, Staging, Old staging, Instagram, Bank, Shop data",
		"STAGING":     "Staging, Staging database, Old staging",
		"stgdb":       "Staging database",
		"infra stag":  "Staging database",
		"cafe zurich": "Café Zürich",
		"coffee":      "Café Zürich",
		"deploy":      "Staging database",
		"ПОЧ":         "Почта\x00\xff",
		"staging zzz": "",
		" ":           titles(all),
	} {
		if got := titles(Search(all, query)); got != want {
			t.Errorf("%q finds %q, want %q", query, got, want)
		}
	}
}

func FuzzSearch(f *testing.F) {
	f.Add("Café Zürich", "é z")
	f.Add("a\x00\xff", "\xff")
	f.Fuzz(func(t *testing.T, title, query string) {
		all := []Summary{{Title: title}}
		if len(Search(all, query)) > 1 || len(Search(all, title)) != 1 {
			t.Errorf("%q does not find itself once", title)
		}
	})
}
