// Package sheet reads delimited text as people's tools save it.
//
// It does not use encoding/csv, which rewrites line ends inside a cell, knows
// neither a lone CR nor backslash escapes, and with LazyQuotes alters values.
package sheet

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"oneshare/vault/importer/internal/draft"
)

// MaxColumns bounds a row, not counting empty cells at its end. It leaves room
// for a name and a value for every field that a record can have.
const MaxColumns = 2048

const quoteHint = `write a cell that holds a quote as "a ""quoted"" word", or export the file again`

// A Sheet is text together with one way of reading it.
type Sheet struct {
	// Head has the first rows, or those before an error, to tell the format by.
	Head []Row

	text      string
	delimiter byte
	// Backslash makes \" and \\ escapes inside quotes. Any other backslash
	// stands for itself.
	Backslash bool
	// Padded requires a space after every delimiter, and drops it.
	Padded bool
}

// A Row is a line of cells, not all of them blank.
type Row struct {
	// Number counts from 1 and includes blank rows, as a spreadsheet does.
	Number int
	// Cells has no empty cell at its end.
	Cells []string
	// Width counts those empty cells too.
	Width int
	// Quoted reports whether the first cell was in quotes.
	Quoted bool
}

// Where locates the row for people.
func (r Row) Where() string { return "row " + strconv.Itoa(r.Number) }

// Cell returns the i-th cell, which is empty past the end of a short row.
func (r Row) Cell(i int) string {
	if i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// Filled counts the cells that are not blank.
func (r Row) Filled() (n int) {
	for _, cell := range r.Cells {
		if strings.TrimSpace(cell) != "" {
			n++
		}
	}
	return n
}

// Readings returns text with each delimiter that it might use: only one if it
// starts with a spreadsheet's "sep=" line.
func Readings(text string, headRows int) []Sheet {
	if end := strings.IndexAny(text, "\r\n"); end >= 0 {
		line := strings.TrimPrefix(text[:end], `"`)
		if len(line) > 4 && strings.EqualFold(line[:4], "sep=") && line[4] < 0x80 && strings.Trim(line[5:], "\" "+line[4:5]) == "" {
			s := scanner{rest: text[end:]}
			s.endLine()
			return []Sheet{newSheet(s.rest, line[4], headRows)}
		}
	}
	var sheets []Sheet
	for _, delimiter := range []byte(",;\t|") {
		sheets = append(sheets, newSheet(text, delimiter, headRows))
	}
	return sheets
}

func newSheet(text string, delimiter byte, headRows int) Sheet {
	s := Sheet{text: text, delimiter: delimiter}
	for row, err := range s.Rows() {
		if err != nil || len(s.Head) == headRows {
			break
		}
		s.Head = append(s.Head, row)
	}
	return s
}

// Rows yields the rows in order, and stops after an error.
func (s Sheet) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		scan := scanner{Sheet: s, rest: s.text}
		for scan.rest != "" {
			row, err := scan.row()
			if err != nil {
				yield(row, err)
				return
			}
			if row.Filled() > 0 && !yield(row, nil) {
				return
			}
		}
	}
}

// Width returns the most cells in a row of Head.
func (s Sheet) Width() (width int) {
	for _, row := range s.Head {
		width = max(width, row.Width)
	}
	return width
}

// Check reads the whole sheet, so that a damaged or oversized one is refused
// before any record is built.
func (s Sheet) Check() error {
	rows := -1 // a header is no entry
	for _, err := range s.Rows() {
		if err != nil {
			return err
		}
		if rows++; rows > draft.MaxEntries {
			return draft.ErrTooMany
		}
	}
	return nil
}

type scanner struct {
	Sheet
	rest   string
	number int
	cells  []string
}

func (s *scanner) row() (Row, error) {
	s.number++
	s.cells = s.cells[:0]
	row := Row{Number: s.number, Quoted: s.rest[0] == '"'}
	for {
		cell, err := s.cell()
		if err != nil {
			return row, err
		}
		if cell != "" {
			if row.Width >= MaxColumns {
				return row, draft.Refuse(draft.AgainHint, "row %d has more than the limit of %d columns", s.number, MaxColumns)
			}
			for len(s.cells) < row.Width {
				s.cells = append(s.cells, "")
			}
			s.cells = append(s.cells, cell)
		}
		row.Width++
		if s.endLine() {
			row.Cells = slices.Clone(s.cells)
			return row, nil
		}
		s.rest = s.rest[1:]
		if s.Padded && !s.skip(" ") && !s.atLineEnd() {
			return row, draft.Refuse(draft.AgainHint, "row %d has no space after a delimiter", s.number)
		}
	}
}

// cell reads up to the next delimiter or line end. A quote that does not start
// the cell stands for itself.
func (s *scanner) cell() (string, error) {
	if s.skip(`"`) {
		return s.quoted()
	}
	start := s.rest
	for !s.atCellEnd() {
		s.rest = s.rest[1:]
	}
	return start[:len(start)-len(s.rest)], nil
}

func (s *scanner) quoted() (string, error) {
	special := `"`
	if s.Backslash {
		special = `"\`
	}
	var cell strings.Builder
	for {
		at := strings.IndexAny(s.rest, special)
		if at < 0 {
			return "", draft.Refuse("the file may be cut short; "+quoteHint, "row %d opens a quote that never closes", s.number)
		}
		cell.WriteString(s.rest[:at])
		s.rest = s.rest[at:]
		switch {
		case s.skip(`""`), s.skip(`\"`):
			cell.WriteByte('"')
		case s.skip(`\\`), s.skip(`\`):
			cell.WriteByte('\\')
		default:
			s.rest = strings.TrimLeft(s.rest[1:], " ")
			if !s.atCellEnd() {
				return "", draft.Refuse(quoteHint, "row %d has text after a closing quote", s.number)
			}
			return cell.String(), nil
		}
	}
}

func (s *scanner) skip(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *scanner) atLineEnd() bool { return s.rest == "" || s.rest[0] == '\n' || s.rest[0] == '\r' }

func (s *scanner) atCellEnd() bool { return s.atLineEnd() || s.rest[0] == s.delimiter }

func (s *scanner) endLine() bool {
	return s.rest == "" || s.skip("\n") || s.skip("\r\n") || s.skip("\r\r\n") || s.skip("\r")
}
