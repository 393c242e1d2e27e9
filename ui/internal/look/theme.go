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

var (
	violet = hue("#6639d6", "56", "#a08cff", "141", "5")
	blue   = hue("#0b66c3", "25", "#56a8f5", "75", "6")
	green  = hue("#17753a", "28", "#45bd72", "71", "2")
	amber  = hue("#955c00", "130", "#dba133", "178", "3")
	red    = hue("#c5212e", "160", "#f8706b", "203", "1")
	grey   = hue("#666b76", "242", "#8b909c", "245", "8")
)

// hue is a colour for light and for dark terminals, each in full and among 256
// colours, and then among 16, which the terminal's own theme adapts.
func hue(light, light256, dark, dark256, among16 string) lipgloss.TerminalColor {
	return lipgloss.CompleteAdaptiveColor{
		Light: lipgloss.CompleteColor{TrueColor: light, ANSI256: light256, ANSI: among16},
		Dark:  lipgloss.CompleteColor{TrueColor: dark, ANSI256: dark256, ANSI: among16},
	}
}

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

// Label is anyone's text as the name of an input, after a pointer, in a column
// of that width.
func Label(text string, focused bool, width int) string {
	if text = Text(text, width-4); !focused {
		text = Muted(text)
	}
	return Fit(Row(text, focused), width)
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
