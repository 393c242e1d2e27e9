package widget

import (
	"strings"
	"unicode"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"
)

// An Input edits text and keeps every byte that the user does not touch, tabs
// and control characters too, which the inputs of the bubbles library rewrite.
// The zero value is an empty line.
type Input struct {
	Placeholder string
	Masked      bool
	// Multiline makes enter a line break, and lets up and down change row.
	Multiline bool

	text string
	at   int // the caret, as an offset in text
	wrap int // the width of a row when Lines last drew; zero wraps nothing
}

// Value is the exact text.
func (in *Input) Value() string { return in.text }

// Set replaces the text and puts the caret at its end.
func (in *Input) Set(text string) { in.text, in.at = text, len(text) }

// Update obeys an editing key and reports whether it was one. Up on the first
// row and down on the last are not, so that a form can take them.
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
		row := in.rowAt(in.at)
		return row.start > 0 && in.moveTo(in.rowAt(row.start-1), row)
	case "down":
		row := in.rowAt(in.at)
		return row.next() <= len(in.text) && in.moveTo(in.rowAt(row.next()), row)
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

func parts(r rune) bool  { return unicode.IsSpace(r) || r == '/' || r == '\\' }
func inWord(r rune) bool { return !parts(r) }

func (in *Input) wordStart() int {
	return len(strings.TrimRightFunc(strings.TrimRightFunc(in.text[:in.at], parts), inWord))
}
