// Package look draws: colours, text that keeps to its width, panes and boxes.
// Everything here is a pure function of its arguments.
//
// Functions that take other people's text say so, and make it harmless. The
// rest take lines that are already safe and may be styled.
package look

import (
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// The palette is all mid-tones, which read on light and on dark alike. Asking
// the terminal which it is would stall the first frame where none answers.
var (
	violet = lipgloss.CompleteColor{TrueColor: "#8470f5", ANSI256: "99", ANSI: "5"}
	blue   = lipgloss.CompleteColor{TrueColor: "#1f8ad1", ANSI256: "32", ANSI: "6"}
	green  = lipgloss.CompleteColor{TrueColor: "#1f9657", ANSI256: "29", ANSI: "2"}
	amber  = lipgloss.CompleteColor{TrueColor: "#bd7400", ANSI256: "166", ANSI: "3"}
	red    = lipgloss.CompleteColor{TrueColor: "#e5484d", ANSI256: "167", ANSI: "1"}
	grey   = lipgloss.CompleteColor{TrueColor: "#7f838e", ANSI256: "244", ANSI: "8"}
)

// The inks. NO_COLOR strips every one, bold too, so a state also needs a glyph
// or a word.
var (
	Bold     = ink(lipgloss.NewStyle().Bold(true))
	Accent   = ink(lipgloss.NewStyle().Foreground(violet))
	Selected = ink(lipgloss.NewStyle().Foreground(violet).Bold(true))
	Info     = ink(lipgloss.NewStyle().Foreground(blue))
	Good     = ink(lipgloss.NewStyle().Foreground(green))
	Warn     = ink(lipgloss.NewStyle().Foreground(amber))
	Bad      = ink(lipgloss.NewStyle().Foreground(red))
	Muted    = ink(lipgloss.NewStyle().Foreground(grey))

	reverse = ink(lipgloss.NewStyle().Reverse(true))
	pill    = ink(lipgloss.NewStyle().Foreground(violet).Bold(true).Reverse(true))
)

// An Ink styles one line that has no style of its own.
type Ink func(string) string

func ink(style lipgloss.Style) Ink {
	return func(s string) string {
		if s == "" {
			return ""
		}
		return style.Render(s)
	}
}

// Plain is the ink that changes nothing.
func Plain(s string) string { return s }

// Mask stands for a secret of any length.
const Mask = "••••••••••••"

// Colour reports whether styles reach the screen.
func Colour() bool { return lipgloss.ColorProfile() != termenv.Ascii }

// Pointer is the two cells before a row of a list.
func Pointer(selected bool) string {
	if selected {
		return Selected("▸ ")
	}
	return "  "
}

// Row is one row of a list: the pointer, then safe, unstyled text.
func Row(text string, selected bool) string {
	if selected {
		text = Selected(text)
	}
	return Pointer(selected) + text
}

// Check is a tick box, three cells wide.
func Check(on bool) string {
	if on {
		return Good("[x]")
	}
	return Muted("[ ]")
}

// Pill is one of a row of tabs or choices, two cells wider than its text.
func Pill(text string, active bool) string {
	switch {
	case !active:
		return Muted(" " + text + " ")
	case Colour():
		return pill(" " + text + " ")
	}
	return "[" + text + "]"
}

// Caret draws the text cursor on the character under it, which may be empty.
func Caret(under string) string {
	switch {
	case !Colour():
		return "▏" + under
	case under == "":
		return reverse(" ")
	}
	return reverse(under)
}

// Key is a key and what it does.
func Key(key, does string) string { return Selected(key) + " " + Muted(does) }
