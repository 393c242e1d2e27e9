package keeper

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/jsondoc"
	"oneshare/vault/importer/internal/sheet"
	"oneshare/vault/record"
)

// The columns of a Keeper CSV, which has no header.
const (
	folderColumn = iota
	titleColumn
	loginColumn
	passwordColumn
	urlColumn
	notesColumn
	sharedColumn
	firstPair
)

var (
	address     = regexp.MustCompile(`^$|^[\w.-]+\.[A-Za-z]{2,}(?:[:/]\S*)?$|^(?:\d{1,3}(?:\.\d{1,3}){3}|localhost)(?:[:/]\S*)?$`)
	permissions = regexp.MustCompile(`(?:#edit|#reshare)+$`)
)

// IsCSV reports whether a sheet's first rows have Keeper's columns. With no
// header to go by, most must fit, and one of those must reach the notes column
// or have a full address.
func IsCSV(head []sheet.Row) bool {
	rows, fitting, convincing := 0, 0, false
	for _, row := range head {
		switch {
		case isHeader(row):
			return true
		case isTitle(row):
			continue
		case fits(row):
			fitting++
			convincing = convincing || row.Width > notesColumn || strings.Contains(row.Cell(urlColumn), "://")
		case rows == 0 && row.Width > urlColumn && row.Filled() == row.Width:
			return false // some other header
		}
		rows++
	}
	return convincing && fitting*3 >= rows*2
}

// Claims reports whether the sheet is Keeper's although the row of that number
// reads like a header, as a login of "user" and "password" does.
func Claims(head []sheet.Row, header int) bool {
	at := slices.IndexFunc(head, func(row sheet.Row) bool { return row.Number == header })
	isData := func(row sheet.Row) bool { return row.Filled() > 2 && fits(row) }
	return isHeader(head[at]) || fits(head[at]) && slices.ContainsFunc(head[:at], isData) && IsCSV(head)
}

// NotesBy reports whether the sheet is Keeper's and reaches its notes column by
// the row of that number. What another delimiter finds there is part of a cell.
func NotesBy(head []sheet.Row, number int) bool {
	reaches := func(row sheet.Row) bool { return row.Number <= number && len(row.Cells) > notesColumn && fits(row) }
	return slices.ContainsFunc(head, reaches) && IsCSV(head)
}

func fits(row sheet.Row) bool {
	url := row.Cell(urlColumn)
	return strings.Contains(url, "://") || row.Cell(titleColumn) != "" && address.MatchString(url)
}

func isTitle(row sheet.Row) bool { return len(row.Cells) <= titleColumn }

// isHeader reports whether someone has added Keeper's column names as a row.
func isHeader(row sheet.Row) bool {
	is := func(column int, key string) bool { return draft.Key(row.Cell(column)) == key }
	return is(folderColumn, "folder") && is(titleColumn, "title") && is(loginColumn, "login") &&
		is(passwordColumn, "password") && is(sharedColumn, "sharedfolder")
}

// ReadCSV reads a sheet by Keeper's column order.
func ReadCSV(b *draft.Batch, s sheet.Sheet) error {
	if err := s.Check(); err != nil {
		return err
	}
	for row, err := range s.Rows() {
		switch {
		case err != nil, isHeader(row):
		case isTitle(row):
			err = b.Skip(row.Where(), "", "it has nothing but its first cell")
		default:
			err = b.Add(readRow(b, row))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readRow(b *draft.Batch, row sheet.Row) *draft.Draft {
	d := draft.New(row.Where(), rowType(row), row.Cell(titleColumn))
	shared := permissions.ReplaceAllString(row.Cell(sharedColumn), "")
	if shared != row.Cell(sharedColumn) {
		b.LeaveOut("sharing permissions")
	}
	d.Folder = folderPath(shared, row.Cell(folderColumn))
	d.Add("login", "", row.Cell(loginColumn))
	d.Add("password", "", row.Cell(passwordColumn))
	d.Add("url", "", row.Cell(urlColumn))
	d.Record.Notes = row.Cell(notesColumn)
	seen := numbering{}
	for i := firstPair; i < len(row.Cells); i += 2 {
		name, text := row.Cell(i), row.Cell(i+1)
		switch slot := seen.parse(name); {
		case name == "$type" || name == "$record_uid":
		case slot.Type == "":
			d.Guess(name, text)
			if text == "" && name != "" {
				d.Warn("the field named in column %d has no value, and is left out", i+1)
			}
		default:
			addTyped(d, slot, text)
		}
	}
	return d
}

func rowType(row sheet.Row) string {
	named, hasUID := "", false
	for i := firstPair; i < len(row.Cells); i += 2 {
		switch row.Cell(i) {
		case "$type":
			named = row.Cell(i + 1)
		case "$record_uid":
			hasUID = true
		}
	}
	if hasUID {
		return recordType(named)
	}
	return recordType(cmp.Or(named, record.Login))
}

// addTyped takes the value of a type that has parts either as JSON or as text.
func addTyped(d *draft.Draft, slot record.Slot, text string) {
	if record.KindOf(slot.Type).Parts[0].Key != "" {
		if v, err := jsondoc.Parse(text); err == nil && (v.IsObject() || v.IsArray()) {
			d.Field(record.Field{Type: slot.Type, Label: slot.Label, Value: jsondoc.Values(v)})
			return
		}
	}
	d.Add(slot.Type, slot.Label, text)
}
