package widget

import (
	"strings"
	"unicode"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"oneshare/client/plain"
	"oneshare/ui/internal/look"
)

// An Input edits text and keeps every byte that the user does not touch, tabs
// and control characters too, which the inputs of the bubbles library rewrite.
// The zero value is an empty line.
type Input struct {
	Placeholder string
	Masked      bool
	// Multiline makes enter a line break, and lets up and down change line.
	Multiline bool

	text string
	at   int // the caret, as an offset in text
}

// Value is the exact text.
func (in *Input) Value() string { return in.text }

// Set replaces the text and puts the caret at its end.
func (in *Input) Set(text string) { in.text, in.at = text, len(text) }

// Update obeys an editing key and reports whether it was one. Up on the first
// line and down on the last are not, so that a form can take them.
func (in *Input) Update(k tea.KeyMsg) bool {
	if k.Paste || !k.Alt && (k.Type == tea.KeyRunes || k.Type == tea.KeySpace) {
		in.replace(in.at, in.at, in.typed(k))
		return true
	}
	start, end := in.line(in.at)
	_, before := utf8.DecodeLastRuneInString(in.text[:in.at])
	_, after := utf8.DecodeRuneInString(in.text[in.at:])
	switch k.String() {
	case "left", "ctrl+b":
		in.at -= before
	case "right", "ctrl+f":
		in.at += after
	case "ctrl+left", "alt+left", "alt+b":
		in.at = in.wordStart()
	case "ctrl+right", "alt+right", "alt+f":
		rest := strings.TrimLeftFunc(strings.TrimLeftFunc(in.text[in.at:], parts), inWord)
		in.at = len(in.text) - len(rest)
	case "home", "ctrl+a":
		in.at = start
	case "end", "ctrl+e":
		in.at = end
	case "backspace", "ctrl+h":
		in.replace(in.at-before, in.at, "")
	case "delete":
		in.replace(in.at, in.at+after, "")
	case "ctrl+w", "alt+backspace":
		in.replace(in.wordStart(), in.at, "")
	case "ctrl+u":
		in.replace(0, in.at, "")
	case "ctrl+k":
		in.replace(in.at, end, "")
	case "enter", "ctrl+j":
		if in.Multiline {
			in.replace(in.at, in.at, "\n")
		}
		return in.Multiline
	case "up":
		return start > 0 && in.moveTo(start-1, in.at-start)
	case "down":
		return end < len(in.text) && in.moveTo(end+1, in.at-start)
	default:
		return false
	}
	return true
}

func (in *Input) typed(k tea.KeyMsg) string {
	if k.Type == tea.KeySpace {
		return " "
	}
	// Terminals paste a line break as a carriage return.
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(k.Runes))
	if !in.Multiline && strings.Count(text, "\n") == 1 {
		return strings.TrimSuffix(text, "\n") // picked up with a whole line
	}
	return text
}

func (in *Input) replace(from, to int, text string) {
	in.text, in.at = in.text[:from]+text+in.text[to:], from+len(text)
}

// line returns the bounds of the line that holds an offset.
func (in *Input) line(at int) (start, end int) {
	if !in.Multiline {
		return 0, len(in.text)
	}
	rest, _, _ := strings.Cut(in.text[at:], "\n")
	return strings.LastIndexByte(in.text[:at], '\n') + 1, at + len(rest)
}

func (in *Input) moveTo(inLine, column int) bool {
	start, end := in.line(inLine)
	in.at = min(start+column, end)
	for in.at > start && in.at < end && !utf8.RuneStart(in.text[in.at]) {
		in.at--
	}
	return true
}

func parts(r rune) bool  { return unicode.IsSpace(r) || r == '/' || r == '\\' }
func inWord(r rune) bool { return !parts(r) }

func (in *Input) wordStart() int {
	return len(strings.TrimRightFunc(strings.TrimRightFunc(in.text[:in.at], parts), inWord))
}

// View draws the caret's line in at most width cells.
func (in *Input) View(width int, focused bool) string {
	start, end := in.line(in.at)
	switch {
	case in.text == "" && focused:
		return look.Caret("") + look.Muted(look.Text(in.Placeholder, width-1))
	case in.text == "":
		return look.Muted(look.Text(in.Placeholder, width))
	case !focused:
		return look.Cut(in.shown(head(in.text[start:end], width)), width)
	}
	_, size := utf8.DecodeRuneInString(in.text[in.at:end])
	caret := look.Caret(in.shown(in.text[in.at : in.at+size]))
	before, after := in.shown(tail(in.text[start:in.at], width)), in.shown(head(in.text[in.at+size:end], width))
	room := width - look.Width(caret) - min(look.Width(after), width/4)
	if over := look.Width(before) - room; over > 0 {
		before = "…" + ansi.TruncateLeft(before, over+2, "")
	}
	return look.Cut(before+caret+after, width)
}

// Lines draws at most height lines: those up to the caret if focused, and
// otherwise the first.
func (in *Input) Lines(width, height int, focused bool) []string {
	if !in.Multiline || in.text == "" {
		return []string{in.View(width, focused)}
	}
	all := strings.Split(in.text, "\n")
	current, top := -1, 0
	if focused {
		current = strings.Count(in.text[:in.at], "\n")
		top = max(current-height+1, 0)
	}
	var lines []string
	for i := top; i < min(top+height, len(all)); i++ {
		if i == current {
			lines = append(lines, in.View(width, true))
		} else {
			lines = append(lines, look.Cut(in.shown(head(all[i], width)), width))
		}
	}
	return lines
}

func (in *Input) shown(s string) string {
	if in.Masked {
		return strings.Repeat("•", utf8.RuneCountInString(s))
	}
	return plain.Line(s)
}

// head and tail keep more of s than width cells can show, and little more.
func head(s string, width int) string {
	return strings.ToValidUTF8(s[:min(len(s), 16*max(width, 1))], "\uFFFD")
}

func tail(s string, width int) string {
	return strings.ToValidUTF8(s[max(len(s)-16*max(width, 1), 0):], "\uFFFD")
}
