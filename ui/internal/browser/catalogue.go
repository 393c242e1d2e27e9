package browser

import (
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/screen"
	"oneshare/vault"
)

// A catalogue is the list of records. Reading and searching it happen in the
// background, one of each at a time, and only the latest request is answered:
// that is why no vault is large enough to hold up a key.
type catalogue struct {
	// all and shown are replaced, never changed, as background work reads them.
	all, shown []vault.Summary
	version    int64
	loaded     bool
	err        error

	reading, readAgain     bool
	searching, searchAgain bool
	// want is a record to select as soon as it has been read.
	want string
	// keep is the argument of the search that is waiting its turn.
	keep string
}

type reading struct {
	all     []vault.Summary
	version int64
}

// poll reloads if any process has changed the records.
func (b *browser) poll() tea.Cmd {
	if b.reading {
		return nil
	}
	return screen.Do(b.env, "", b.env.Vault.Version, func(version int64, err error) tea.Cmd {
		if b.reading || err == nil && b.err == nil && version == b.version {
			return nil
		}
		return b.reload()
	})
}

func (b *browser) reload() tea.Cmd {
	if b.readAgain = b.reading; b.reading {
		return nil
	}
	b.reading = true
	v := b.env.Vault
	return screen.Do(b.env, "", func() (r reading, err error) {
		// The version comes first, so that a change in between is seen again.
		if r.version, err = v.Version(); err == nil {
			r.all, err = v.List()
		}
		return r, err
	}, func(r reading, err error) tea.Cmd {
		if b.reading = false; b.readAgain {
			return b.reload()
		}
		b.all, b.version, b.err, b.loaded = r.all, r.version, err, true
		keep := b.want
		if selected, _ := b.selected(); keep == "" {
			keep = selected.UID
		}
		b.detail.stale = true
		return b.search(keep)
	})
}

// show selects a record that has just been saved.
func (b *browser) show(uid string) tea.Cmd {
	b.want = uid
	return b.reload()
}

// search applies the folder and the filter, and then selects the record to
// keep, or with none the best match.
func (b *browser) search(keep string) tea.Cmd {
	if b.searchAgain = b.searching; b.searching {
		b.keep = keep
		return nil
	}
	if !b.narrowed() {
		return b.found(b.all, keep)
	}
	b.searching = true
	all, folder, query := b.all, b.folder, b.filter.Value()
	return screen.Do(b.env, "", func() ([]vault.Summary, error) {
		if folder != "" {
			all = slices.DeleteFunc(slices.Clone(all), func(s vault.Summary) bool { return !within(s.Folder, folder) })
		}
		return vault.Search(all, query), nil
	}, func(shown []vault.Summary, _ error) tea.Cmd {
		if b.searching = false; b.searchAgain {
			return b.search(b.keep)
		}
		return b.found(shown, keep)
	})
}

func (b *browser) found(shown []vault.Summary, keep string) tea.Cmd {
	b.shown = shown
	if keep == "" {
		b.cursor.Index = 0
	} else if i := slices.IndexFunc(shown, func(s vault.Summary) bool { return s.UID == keep }); i >= 0 {
		b.cursor.Index = i
	} else if keep == b.want && b.narrowed() {
		b.filter.Set("")
		b.folder = ""
		return b.search(keep)
	}
	if !b.reading {
		b.want = ""
	}
	b.cursor.Clamp(len(shown))
	return b.follow()
}

func within(folder, root string) bool {
	rest, ok := strings.CutPrefix(folder, root)
	return ok && (rest == "" || rest[0] == '/')
}
