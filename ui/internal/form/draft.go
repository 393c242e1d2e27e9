package form

import (
	"encoding/json"
	"errors"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/screen"
	"oneshare/vault"
)

// A draft is a form's changes apart from the entry that they were made to. It
// carries them onto a newer revision, or through a lock.
type draft struct {
	Edits    []edit       `json:"edits,omitempty"`
	Removed  []string     `json:"removed,omitempty"`
	Attached []vault.File `json:"attached,omitempty"`
	Detached []vault.File `json:"detached,omitempty"`
}

type edit struct {
	Place place  `json:"place"`
	Text  string `json:"text"`
}

func (d draft) empty() bool {
	return len(d.Edits)+len(d.Removed)+len(d.Attached)+len(d.Detached) == 0
}

func without(files, others []vault.File) []vault.File {
	return slices.DeleteFunc(slices.Clone(files), func(f vault.File) bool {
		return slices.ContainsFunc(others, func(other vault.File) bool { return other.ID == f.ID })
	})
}

func (f *form) draft() draft {
	d := draft{Removed: f.removed, Attached: without(f.files, f.base.Files), Detached: without(f.base.Files, f.files)}
	for _, r := range f.rows {
		if r.changed() {
			d.Edits = append(d.Edits, edit{r.place, r.input.Value()})
		}
	}
	return d
}

func (f *form) rebase(entry vault.Entry) {
	d := f.draft()
	f.load(entry)
	f.apply(d)
}

func (f *form) apply(d draft) {
	for _, name := range d.Removed {
		f.removeField(name)
	}
	// Text whose field is gone, or never was stored, gets a custom field.
	renamed := map[place]string{}
	for _, e := range d.Edits {
		p := e.Place
		if !slices.ContainsFunc(f.rows, func(r *row) bool { return r.place == p }) {
			value := place{Field: p.Field, Value: p.Value}
			if renamed[value] == "" {
				renamed[value] = f.rows[f.addField(p.field())].Field
			}
			p.Field, p.Value = renamed[value], 0
		}
		at := slices.IndexFunc(f.rows, func(r *row) bool { return r.place == p })
		if at < 0 { // the whole of a value that now has parts
			at = slices.IndexFunc(f.rows, func(r *row) bool { return r.Field == p.Field })
		}
		f.rows[at].input.Set(e.Text)
	}
	f.files = append(without(f.files, d.Detached), d.Attached...)
}

// contested names the rows that both the user and theirs have changed.
func (f *form) contested(theirs vault.Entry) (captions []string) {
	stored := map[place]string{}
	for _, r := range rowsOf(theirs) {
		stored[r.place] = r.was
	}
	for _, r := range f.rows {
		if now := stored[r.place]; r.changed() && now != r.was && now != r.input.Value() {
			captions = append(captions, r.caption)
		}
	}
	return captions
}

// The vault document that keeps an open form, encrypted, while the app is locked.
const draftKind, draftID = "draft", "form"

type shelved struct {
	Base  vault.Entry `json:"base"`
	Draft draft       `json:"draft"`
}

// Close shelves the changes if a lock or an exit interrupted them, as the user
// may only have stepped away. Otherwise it drops the files that no record took.
func (f *form) Close() {
	v, keep, attached, recovered := f.env.Vault, shelved{f.base, f.draft()}, f.attached, f.recovered
	if f.saving {
		attached = without(attached, f.files) // a record is taking them just now
	}
	shelve := f.env.Interrupted && !f.saving && !keep.Draft.empty()
	f.env.Finish(func() error {
		defer v.DiscardFiles(attached...)
		if !shelve && !recovered {
			return nil
		}
		err := v.Change(draftKind, []string{draftID}, func(d *vault.Document) (err error) {
			if d.Body, d.Files = nil, nil; !shelve {
				return nil
			}
			for _, file := range keep.Draft.Attached {
				d.Files = append(d.Files, file.ID)
			}
			d.Body, err = json.Marshal(keep)
			return err
		})
		if err == nil || !shelve {
			return nil // a draft that stays is only offered once more
		}
		// Not wrapped: the vault's hint would not bring the changes back.
		return errors.New("the record's unsaved changes are lost: " + err.Error())
	})
}

// Recover reopens the form that was interrupted, if there is one.
func Recover(env *screen.Env, saved Saved) tea.Cmd {
	return screen.Do(env, "", func() (s shelved, err error) {
		d, err := env.Vault.Document(draftKind, draftID)
		if err == nil {
			err = json.Unmarshal(d.Body, &s)
		}
		return s, err
	}, func(s shelved, err error) tea.Cmd {
		if err != nil {
			if !errors.Is(err, vault.ErrNotFound) {
				env.Fail(err)
			}
			return nil
		}
		f := &form{env: env, saved: saved, attached: s.Draft.Attached, recovered: true}
		f.load(s.Base)
		f.apply(s.Draft)
		env.Warn("These changes were interrupted, and are not saved yet")
		return env.Push(f)
	})
}
