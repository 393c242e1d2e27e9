package columns

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/sheet"
	"oneshare/vault/record"
)

// A row is a line being read. Each cell is emptied as it is taken, and what
// remains at the end becomes custom fields, so no cell can be lost.
type row struct {
	*draft.Draft
	table *Table
	cells []string
	// skip is the reason, if any, that the row is not a record.
	skip string
}

func (t *Table) readRow(b *draft.Batch, line sheet.Row) error {
	r := &row{Draft: draft.New(line.Where(), record.Login, ""), table: t, cells: line.Cells}
	for key := range strings.FieldsSeq(t.Layout.bookkeeping) {
		if text := strings.ToLower(r.take(key)); text != "" && text != "0" && text != "false" {
			b.LeaveOut("column " + t.label(t.at[key][0]))
		}
	}
	if t.Layout.prepare != nil {
		t.Layout.prepare(r)
	}
	r.readParts()
	if r.skip != "" {
		return b.Skip(r.Where, r.Record.Title, r.skip)
	}
	r.readRest()
	return b.Add(r.Draft)
}

func (r *row) readParts() {
	v := vocabulary
	url := r.take(v.url...)
	if site := r.peek("site"); url == "" && strings.Contains(site, ".") && !strings.Contains(site, " ") {
		url = r.take("site")
	}
	if r.Record.Title == "" {
		r.Record.Title = r.take(v.title...)
	}
	if r.Folder == "" {
		r.Folder = r.take(v.folder...)
	}
	r.Add("login", "", r.take(v.login...))
	r.Add("password", "", r.take(v.password...))
	r.Add("url", "", url)
	r.TOTP("", r.take(v.totp...))
	if notes := r.take(v.notes...); notes != "" {
		r.Notes(notes)
	}
}

func (r *row) readRest() {
	r.Add("email", "", r.take("email"))
	t := r.table
	for _, i := range t.sorted {
		switch {
		case i >= len(r.cells) || r.cells[i] == "":
		case t.label(i) == "":
			r.addUnnamed(i)
		default:
			r.Guess(t.label(i), r.cells[i])
		}
	}
	if len(r.cells) > len(t.keys) {
		r.Warn("it has more cells than the header, kept as hidden fields; check that no value was split at a delimiter")
	}
	for i := len(t.keys); i < len(r.cells); i++ {
		r.addUnnamed(i)
	}
}

func (r *row) addUnnamed(column int) {
	r.Add(record.HiddenField, "Column "+strconv.Itoa(column+1), r.cells[column])
}

func (t *Table) label(column int) string { return strings.Trim(t.header.Cells[column], " \t\u00a0\"") }

// cell returns the first filled cell under any of the keys, or nil.
func (r *row) cell(keys ...string) *string {
	for _, key := range keys {
		for _, i := range r.table.at[key] {
			if i < len(r.cells) && r.cells[i] != "" {
				return &r.cells[i]
			}
		}
	}
	return nil
}

func (r *row) peek(key string) string { return *cmp.Or(r.cell(key), new(string)) }

func (r *row) take(keys ...string) (text string) {
	if cell := r.cell(keys...); cell != nil {
		text, *cell = *cell, ""
	}
	return text
}

// drop takes a cell if it holds one of the texts, in any case.
func (r *row) drop(key string, texts ...string) bool {
	is := func(text string) bool { return strings.EqualFold(text, r.peek(key)) }
	return slices.ContainsFunc(texts, is) && r.take(key) != ""
}

// become gives the record another type, before any field is added, and takes
// the columns that the shape has a place for.
func (r *row) become(shape draft.Shape) {
	r.Record = record.New(shape.Type, r.Record.Title)
	for _, i := range r.table.sorted {
		if i < len(r.cells) && r.Put(shape.Targets[r.table.keys[i]], r.cells[i]) {
			r.cells[i] = ""
		}
	}
}
