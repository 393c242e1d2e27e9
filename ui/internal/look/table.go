package look

import (
	"strings"
	"time"
)

// A Column is part of a Table.
type Column struct {
	Title string
	// Width is its least width, and Grow its share of what the columns leave over.
	Width, Grow int
	// From is the width of the narrowest table that shows it.
	From int
}

// A Table lines up cells, and drops columns to fit.
type Table []Column

// Header is the row of titles, indented by a Pointer.
func (t Table) Header(width int) string {
	titles := make([]string, len(t))
	for i, c := range t {
		titles[i] = Muted(c.Title)
	}
	return t.Row(width, false, titles...)
}

// Row is a Pointer and one safe cell for each column.
func (t Table) Row(width int, selected bool, cells ...string) string {
	const gap = "  "
	spare, grow := width, 0 // the Pointer takes the first column's gap
	for _, c := range t {
		if width >= c.From {
			spare, grow = spare-len(gap)-c.Width, grow+c.Grow
		}
	}
	var shown []string
	for i, c := range t {
		if width >= c.From {
			shown = append(shown, Fit(cells[i], c.Width+max(spare, 0)*c.Grow/max(grow, 1)))
		}
	}
	return Pointer(selected) + strings.Join(shown, gap)
}

// Cell is anyone's text for a Table, emphasised in the selected row.
func Cell(text string, selected bool) string {
	const widest = 200
	if text = Text(text, widest); selected {
		return Selected(text)
	}
	return text
}

// When words t in now's zone, as briefly as is clear at now. Zero is a dash.
func When(t, now time.Time) string {
	switch t = t.In(now.Location()); {
	case t.IsZero():
		return "–"
	case t.Format(time.DateOnly) == now.Format(time.DateOnly):
		return t.Format("15:04")
	case t.Sub(now).Abs() < 183*24*time.Hour:
		return t.Format("2 Jan 15:04")
	}
	return t.Format("2 Jan 2006")
}
