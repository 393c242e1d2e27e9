package columns

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strings"

	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/sheet"
)

// HeadRows is how far down a header is looked for.
const HeadRows = 20

// maxTitleCells is the most that a title above the header may fill.
const maxTitleCells = 4

// entity matches only the escapes that an HTML encoder writes.
var entity = regexp.MustCompile(`&(?:amp|lt|gt|quot|apos|#\d{2,6}|#x[[:xdigit:]]{2,5});`)

// A Table is a sheet whose header is known.
type Table struct {
	Layout *Layout

	sheet  sheet.Sheet
	header sheet.Row
	keys   []string
	// at lists the columns of each key, and sorted all of them by key, so
	// that records do not depend on the order of columns.
	at     map[string][]int
	sorted []int
}

// Find looks for a header, and returns nil if data comes first. If the user
// has chosen a layout, one known column is enough.
func Find(s sheet.Sheet, chosen *Layout) *Table {
	for _, row := range s.Head {
		if slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.Contains(cell, "://") }) {
			if row.Filled() > 2 {
				break
			}
			continue
		}
		keys := keysOf(row.Cells)
		for i := range Layouts {
			if Layouts[i].matches(keys) {
				return newTable(s, cmp.Or(chosen, &Layouts[i]), row, keys)
			}
		}
		if row.Filled() > maxTitleCells {
			break
		}
	}
	for _, row := range s.Head {
		if keys := keysOf(row.Cells); chosen != nil && row.Filled() > 1 {
			if has(keys, slices.Concat(vocabulary.title, vocabulary.login, vocabulary.password)) {
				return newTable(s, chosen, row, keys)
			}
			break
		}
	}
	return nil
}

// HeaderRow returns the header's row number.
func (t *Table) HeaderRow() int { return t.header.Number }

func newTable(s sheet.Sheet, layout *Layout, header sheet.Row, keys []string) *Table {
	t := &Table{Layout: layout, sheet: s, header: header, keys: keys, at: map[string][]int{}}
	for i, key := range keys {
		t.at[key] = append(t.at[key], i)
		t.sorted = append(t.sorted, i)
	}
	slices.SortStableFunc(t.sorted, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return t
}

// Read reads the rows below the header.
func (t *Table) Read(b *draft.Batch, decodeEntities bool) error {
	s, err := t.dialect(b)
	if err != nil {
		return err
	}
	escaped := 0
	for line, err := range s.Rows() {
		switch {
		case err != nil:
		case line.Number == t.header.Number:
		case line.Number < t.header.Number:
			err = b.Skip(line.Where(), "", "it is above the header")
		case t.repeatsHeader(line):
			err = b.Skip(line.Where(), "", "it repeats the header")
		default:
			if (t.Layout.entities || decodeEntities) && slices.ContainsFunc(line.Cells, hasEntity) {
				escaped++
			}
			if decodeEntities {
				unescape(line.Cells)
			}
			err = t.readRow(b, line)
		}
		if err != nil {
			return err
		}
	}
	if escaped > 0 && !decodeEntities {
		b.Warn("text such as &amp; is kept as written (rows: %d); some LastPass exports write it for &, and --decode-entities reads it so", escaped)
	}
	return nil
}

// dialect returns the way of reading that fits every row. KeePass quotes each
// cell, so a bare header means that a spreadsheet has saved the file since.
func (t *Table) dialect(b *draft.Batch) (sheet.Sheet, error) {
	if !t.Layout.backslash {
		return t.sheet, t.sheet.Check()
	}
	escaped := t.sheet
	escaped.Backslash = true
	if t.header.Quoted && escaped.Check() == nil {
		return escaped, nil
	}
	b.Warn("the file is not quoted as KeePass writes it, so backslashes are kept as they are; check values that hold a backslash or a quote")
	return t.sheet, t.sheet.Check()
}

func (t *Table) repeatsHeader(line sheet.Row) bool {
	return slices.EqualFunc(line.Cells, t.header.Cells, func(a, b string) bool {
		return strings.TrimPrefix(a, "\ufeff") == b
	})
}

func hasEntity(cell string) bool { return strings.Contains(cell, "&") && entity.MatchString(cell) }

func unescape(cells []string) {
	for i, cell := range cells {
		cells[i] = entity.ReplaceAllStringFunc(cell, html.UnescapeString)
	}
}
