package look

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"

	"oneshare/client"
	"oneshare/client/plain"
)

// Width counts the cells of a line.
func Width(line string) int { return ansi.StringWidth(line) }

// Text makes anyone's text one harmless line of at most width cells.
func Text(s string, width int) string {
	// No cell needs this many bytes, and half a megabyte is slow to measure.
	if most := 32 * max(width, 1); len(s) > most {
		s = strings.ToValidUTF8(s[:most], "") + "…"
	}
	return Cut(plain.Line(s), width)
}

// Wrap makes anyone's text harmless lines of at most width cells.
func Wrap(s string, width int) []string {
	// ansi.Wrap lets a hyphen overhang the edge, which Break mends.
	return Break(ansi.Wrap(strings.Join(plain.Lines(s), "\n"), max(width, 2), ""), width)
}

// Tail is Text that loses its start instead, as suits a path.
func Tail(s string, width int) string {
	s = plain.Line(s)
	if over := Width(s) - width; over > 0 {
		return Cut("…"+ansi.TruncateLeft(s, over+2, ""), width)
	}
	return s
}

// Break is Wrap for a value in which every space counts.
func Break(s string, width int) []string {
	var lines []string
	for _, line := range plain.Lines(s) {
		lines = append(lines, strings.Split(ansi.Hardwrap(line, max(width, 2), true), "\n")...)
	}
	return lines
}

// Paragraph is Wrap in one ink.
func Paragraph(ink Ink, s string, width int) []string {
	lines := Wrap(s, width)
	for i := range lines {
		lines[i] = ink(lines[i])
	}
	return lines
}

// Note is a Paragraph that hangs from a glyph.
func Note(ink Ink, glyph, s string, width int) []string {
	lines := Paragraph(ink, s, width-2)
	for i := range lines {
		lines[i] = ink(glyph) + " " + lines[i]
		glyph = " "
	}
	return lines
}

// Problem words an error and, under it, its hint.
func Problem(err error, width int) []string {
	lines := Note(Bad, "✗", Sentence(err.Error()), width)
	if hint := client.HintOf(err); hint != "" {
		lines = append(lines, Note(Muted, "→", hint, width)...)
	}
	return lines
}

// Sentence gives s a capital, unless it starts with a path, a URL or a name.
func Sentence(s string) string {
	word, _, _ := strings.Cut(s, " ")
	first, size := utf8.DecodeRuneInString(s)
	if !unicode.IsLower(first) || word == "oneshare" || strings.ContainsAny(word, `./\_`) {
		return s
	}
	return string(unicode.ToUpper(first)) + s[size:]
}

// Count words a number of things, such as "1 record" or "2 records".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Cut shortens a line to width, ending it with an ellipsis.
func Cut(line string, width int) string {
	if width <= 0 {
		return ""
	}
	return ansi.Truncate(line, width, "…")
}

// Fit cuts or pads a line to exactly width.
func Fit(line string, width int) string {
	has := Width(line)
	if has > width {
		line = Cut(line, width)
		has = Width(line)
	}
	return line + spaces(width-has)
}

// Spread puts left and right at the ends of exactly width cells. Left gives way.
func Spread(left, right string, width int) string {
	if right == "" {
		return Fit(left, width)
	}
	return Fit(Fit(left, width-Width(right)-1)+" "+right, width)
}

func spaces(n int) string { return strings.Repeat(" ", max(n, 0)) }

// Quote is anyone's text as a short quotation for a sentence.
func Quote(s string) string { return `"` + Text(s, 40) + `"` }
