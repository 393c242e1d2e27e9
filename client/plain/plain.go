// Package plain keeps other people's text from acting on the terminal or the
// spreadsheet that shows it.
package plain

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns s as one harmless line. Each control character, line break and
// direction override becomes a visible sign, so that nothing is hidden.
func Line(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, active) {
		return s
	}
	var out strings.Builder
	for _, r := range s {
		switch {
		case !active(r):
			out.WriteRune(r)
		case r < ' ':
			out.WriteRune('␀' + r) // Unicode's picture of that control
		default:
			fmt.Fprintf(&out, "<U+%04X>", r)
		}
	}
	return out.String()
}

// Lines splits s at its line ends, turns tabs into spaces, and makes each line
// harmless like Line.
func Lines(s string) []string {
	s = strings.NewReplacer("\r\n", "\n", "\t", "    ").Replace(s)
	lines := strings.Split(strings.TrimSuffix(s, "\n"), "\n")
	for i, line := range lines {
		lines[i] = Line(line)
	}
	return lines
}

func active(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Cell returns s as a CSV cell that no spreadsheet takes for a formula.
func Cell(s string) string {
	s = Line(s)
	if first, _ := utf8.DecodeRuneInString(strings.TrimSpace(s)); strings.ContainsRune("=+-@＝＋－＠", first) {
		return "'" + s
	}
	return s
}
