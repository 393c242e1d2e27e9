package console

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"

	"github.com/charmbracelet/x/ansi"

	"oneshare/client/plain"
)

// maxColumn is the most cells that a column takes on a terminal, the last aside.
const maxColumn = 64

// An Output writes results. It keeps its first error for Flush.
type Output struct {
	*bufio.Writer
	// Terminal is true if a person is reading, and Styled if escape sequences
	// of our own are understood.
	Terminal, Styled bool
	colour           bool
}

// NewOutput returns an Output that writes to w.
func NewOutput(w io.Writer) *Output {
	o := &Output{Writer: bufio.NewWriter(w)}
	if f, ok := w.(*os.File); ok {
		o.Terminal, o.Styled, o.colour = isTerminal(f), understandsEscapes(f), colourful(f)
	}
	return o
}

// Lines writes text that is known to be harmless.
func (o *Output) Lines(lines ...string) {
	for _, line := range lines {
		_, _ = o.WriteString(line + "\n")
	}
}

// Value writes one value and ends its line. A program gets its exact bytes.
func (o *Output) Value(text string) {
	if o.Terminal {
		o.Lines(plain.Lines(text)...)
	} else {
		o.Lines(strings.TrimSuffix(text, "\n"))
	}
}

// JSON writes v as StreamJSON does.
func (o *Output) JSON(v any) error {
	return o.StreamJSON(func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(v)
	})
}

// StreamJSON writes the JSON that write gives, or none if that fails. It
// escapes the characters that JSON allows bare and a terminal would obey.
func (o *Output) StreamJSON(write func(io.Writer) error) error {
	var data strings.Builder
	if err := write(&data); err != nil {
		return err
	}
	for _, r := range data.String() {
		if r >= unicode.MaxASCII && plain.Line(string(r)) != string(r) {
			_, _ = fmt.Fprintf(o, `\u%04x`, r)
		} else {
			_, _ = o.WriteRune(r)
		}
	}
	return nil
}

// CSV writes rows that no spreadsheet takes for formulas.
func (o *Output) CSV(rows [][]string) error {
	for _, row := range rows {
		for i, cell := range row {
			row[i] = plain.Cell(cell)
		}
	}
	return csv.NewWriter(o).WriteAll(rows)
}

// Table writes rows in columns under a header.
func (o *Output) Table(header []string, rows [][]string) {
	for i, line := range o.align(append([][]string{header}, rows...)) {
		if i == 0 && o.colour {
			line = bold.apply(line)
		}
		o.Lines(line)
	}
}

// A Pair is a labelled value, which may have several lines.
type Pair struct{ Label, Text string }

// Pairs writes each value that is not empty beside its label.
func (o *Output) Pairs(pairs []Pair) {
	var rows [][]string
	for _, pair := range pairs {
		if pair.Text == "" {
			continue
		}
		for _, line := range plain.Lines(pair.Text) {
			rows, pair.Label = append(rows, []string{pair.Label, line}), ""
		}
	}
	o.Lines(o.align(rows)...)
}

func (o *Output) align(rows [][]string) []string {
	widths := map[int]int{}
	for _, row := range rows {
		for i, cell := range row {
			if row[i] = plain.Line(cell); o.Terminal && i < len(row)-1 {
				row[i] = ansi.Truncate(row[i], maxColumn, "…")
			}
			widths[i] = max(widths[i], ansi.StringWidth(row[i]))
		}
	}
	lines := make([]string, len(rows))
	for n, row := range rows {
		var line strings.Builder
		gap := 0
		for i, cell := range row {
			if cell != "" {
				line.WriteString(strings.Repeat(" ", gap) + cell)
				gap = 0
			}
			gap += widths[i] - ansi.StringWidth(cell) + 2
		}
		lines[n] = line.String()
	}
	return lines
}
