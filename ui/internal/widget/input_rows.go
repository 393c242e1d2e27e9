package widget

import (
	"slices"
	"unicode/utf8"

	"oneshare/ui/internal/look"
)

// A row is the part of an Input's text that one row of the screen shows.
type row struct {
	start, end int
	// wrapped is true if its line goes on in the next row.
	wrapped bool
}

// next is where the following row starts, which is past the text if none does.
func (r row) next() int {
	if r.wrapped {
		return r.end
	}
	return r.end + 1
}

func (r row) holds(at int) bool { return r.start <= at && at < r.next() }

// rowsOf wraps the line that holds an offset, after a space where it can.
// Masked text wraps only at the edge, which hides where its spaces are.
func (in *Input) rowsOf(at int) (rows []row) {
	start, end := in.line(at)
	used, afterSpace := 0, start
	for i := start; i < end && in.wrap > 0; {
		cells, size := in.measure(i)
		if used+cells > in.wrap && i > start {
			if afterSpace > start {
				i = afterSpace
			}
			rows, start, used = append(rows, row{start, i, true}), i, 0
			continue
		}
		if in.text[i] == ' ' && !in.Masked {
			afterSpace = i + 1
		}
		used, i = used+cells, i+size
	}
	return append(rows, row{start: start, end: end})
}

// measure returns the cells and the bytes of the character at an offset.
func (in *Input) measure(at int) (cells, size int) {
	c, size := utf8.DecodeRuneInString(in.text[at:])
	if ' ' <= c && c <= '~' {
		return 1, size
	}
	return look.Width(in.shown(in.text[at : at+size])), size
}

func holding(rows []row, at int) int {
	return slices.IndexFunc(rows, func(r row) bool { return r.holds(at) })
}

func (in *Input) rowAt(at int) row {
	rows := in.rowsOf(at)
	return rows[holding(rows, at)]
}

// rowsAround returns at most height rows, the earliest that include an offset.
// It wraps only the lines that they come from.
func (in *Input) rowsAround(at, height int) []row {
	rows := in.rowsOf(at)
	for holding(rows, at) < height-1 && rows[0].start > 0 {
		rows = append(in.rowsOf(rows[0].start-1), rows...)
	}
	rows = rows[max(holding(rows, at)-max(height, 1)+1, 0):]
	for len(rows) < height && rows[len(rows)-1].end < len(in.text) {
		rows = append(rows, in.rowsOf(rows[len(rows)-1].next())...)
	}
	return rows[:min(len(rows), max(height, 1))]
}

// moveTo takes the caret from its row to the same column of another.
func (in *Input) moveTo(to, from row) bool {
	column := look.Width(in.shown(in.text[from.start:in.at]))
	for in.at = to.start; in.at < to.end; {
		cells, size := in.measure(in.at)
		if column -= cells; column < 0 || !to.holds(in.at+size) {
			break
		}
		in.at += size
	}
	return true
}
