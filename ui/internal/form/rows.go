package form

import (
	"fmt"
	"slices"
	"strings"

	"oneshare/ui/internal/widget"
	"oneshare/vault"
	"oneshare/vault/record"
)

// A place is where one piece of text belongs in an entry.
type place struct {
	// Field is one of record.Names, or a name of the form's own for a field
	// that it adds. It is empty for the title, notes and folder, which Key names.
	Field string `json:"field,omitempty"`
	// Type and Label make the field if the record does not have it.
	Type  string `json:"type,omitempty"`
	Label string `json:"label,omitempty"`
	Value int    `json:"value,omitempty"`
	Key   string `json:"key,omitempty"`
}

func (p place) field() record.Field { return record.Field{Type: p.Type, Label: p.Label} }

var (
	titlePlace  = place{Key: "title"}
	notesPlace  = place{Key: "notes"}
	folderPlace = place{Key: "folder"}
)

// A row is one input of the form.
type row struct {
	place
	caption string
	part    record.Part
	// custom rows can be removed. A slot is a field of the record's type.
	custom, slot bool
	// was is the stored text. Only a row whose text differs is ever written.
	was   string
	input widget.Input
	err   error
}

func newRow(p place, caption string, part record.Part, text string) *row {
	r := &row{place: p, caption: caption, part: part, was: text}
	r.input.Multiline = part.Format == record.FormatMultiline || strings.Contains(text, "\n")
	r.input.Placeholder = map[record.Format]string{
		record.FormatDate: "year-month-day",
		record.FormatBool: "yes or no",
		record.FormatTOTP: "setup key or otpauth:// link",
	}[part.Format]
	switch {
	case p == folderPlace:
		r.input.Placeholder = "none, or a path such as Work/Servers"
	case p.Type == "password":
		r.input.Placeholder = "type one, or generate one with ctrl+g"
	}
	r.input.Set(text)
	return r
}

func (r *row) changed() bool { return r.input.Value() != r.was }

// generates reports whether a random password suits the row.
func (r *row) generates() bool { return r.Type == "password" || r.Type == record.HiddenField }

// rowsOf lays out an entry: its title, its fields and the slots of its type
// that it lacks, its custom fields, its notes and its folder.
func rowsOf(entry vault.Entry) []*row {
	r, names := entry.Record, entry.Record.Names()
	rows := []*row{newRow(titlePlace, "Title", record.Part{}, r.Title)}
	var fields []*row
	for i, f := range r.Fields {
		fields = append(fields, fieldRows(names[i], f, false)...)
	}
	for _, slot := range record.TypeOf(r.Type).Slots {
		if !slices.ContainsFunc(r.Fields, func(f record.Field) bool { return f.Type == slot.Type && (slot.Label == "" || f.Label == slot.Label) }) {
			for _, missing := range fieldRows("+"+slot.Type+":"+slot.Label, record.Field{Type: slot.Type, Label: slot.Label}, false) {
				missing.slot = true
				fields = append(fields, missing)
			}
		}
	}
	rows = append(rows, fields...)
	for i, f := range r.Custom {
		rows = append(rows, fieldRows(names[len(r.Fields)+i], f, true)...)
	}
	return append(rows,
		newRow(notesPlace, "Notes", record.Part{Format: record.FormatMultiline}, r.Notes),
		newRow(folderPlace, "Folder", record.Part{}, entry.Folder))
}

// fieldRows returns a row for each part of each value. What it leaves out, a
// link to another record or a key that no Kind has, stays as it is.
func fieldRows(name string, f record.Field, custom bool) (rows []*row) {
	if f.Reference() {
		return nil
	}
	kind := record.KindOf(f.Type)
	for i := range max(len(f.Value), 1) {
		parts := kind.Parts
		if i < len(f.Value) && parts[0].Key != "" && f.Text(i, "") != "" {
			if _, isObject := f.Value[i].(map[string]any); !isObject {
				parts = []record.Part{{Secret: slices.ContainsFunc(parts, func(p record.Part) bool { return p.Secret })}}
			}
		}
		for _, part := range parts {
			caption := f.Caption()
			if part.Key != "" && custom && f.Label != "" {
				caption += " · " + part.Label
			} else if part.Key != "" {
				caption = part.Label
			}
			if i > 0 {
				caption += fmt.Sprint(" ", i+1)
			}
			part.Secret = part.Secret || f.HoldsTOTP()
			r := newRow(place{name, f.Type, f.Label, i, part.Key}, caption, part, f.Text(i, part.Key))
			r.custom = custom
			rows = append(rows, r)
		}
	}
	return rows
}

// build returns the entry with the form's changes, or the first row that
// cannot be stored.
func (f *form) build() (vault.Entry, *row) {
	entry := f.base
	entry.Record, entry.Files = entry.Record.Clone(), slices.Clone(f.files)
	rec := &entry.Record
	fields := map[string]*record.Field{}
	for i, name := range rec.Names() {
		fields[name] = rec.At(i)
	}
	var added []*row
	for _, r := range f.rows {
		switch text := r.input.Value(); {
		case !r.changed():
		case r.place == titlePlace:
			rec.Title = text
		case r.place == notesPlace:
			rec.Notes = text
		case r.place == folderPlace:
			entry.Folder = text
		default:
			if fields[r.Field] == nil {
				fields[r.Field], added = new(r.field()), append(added, r)
			}
			if r.err = fields[r.Field].SetText(r.Value, r.Key, text); r.err != nil {
				return entry, r
			}
		}
	}
	var custom []record.Field
	for i, name := range f.base.Record.Names()[len(rec.Fields):] {
		if !slices.Contains(f.removed, name) {
			custom = append(custom, rec.Custom[i])
		}
	}
	rec.Custom = custom
	for _, r := range added {
		if r.slot {
			rec.Fields = append(rec.Fields, *fields[r.Field])
		} else {
			rec.Custom = append(rec.Custom, *fields[r.Field])
		}
	}
	return entry, nil
}
