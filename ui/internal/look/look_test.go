package look

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
	"pgregory.net/rapid"
)

// The property tests are seeded, unless -rapid.seed says otherwise.
func init() { _ = flag.Set("rapid.seed", "1") }

func TestAnyTextKeepsToItsFrame(t *testing.T) {
	defer lipgloss.SetColorProfile(lipgloss.ColorProfile())
	lipgloss.SetColorProfile(termenv.TrueColor)
	lipgloss.SetHasDarkBackground(true)
	rapid.Check(t, func(t *rapid.T) {
		pieces := rapid.SampledFrom([]string{"a", "word", " ", "-", "\n", "\t", "\x1b[2J", "漢字", "🔐", "é", "e\u0301", "\u202e", "ש", "\xff", "👩‍👧", "❤️"})
		text := strings.Join(rapid.SliceOfN(pieces, 0, 80).Draw(t, "text"), "")
		width := rapid.IntRange(20, 90).Draw(t, "width")
		inner := BoxWidth(rapid.IntRange(8, 60).Draw(t, "box"), width)
		for _, line := range append(append(Wrap(text, inner), Break(text, inner)...), Text(text, inner), Tail(text, inner)) {
			if Width(line) > inner || strings.ContainsAny(line, "\x1b\n\t\u202e") {
				t.Fatalf("%q is not a harmless line of %d cells", line, inner)
			}
		}
		back := Pane{Title: text}.Draw(Break(text, width-4), width, 12)
		for _, line := range Over(back, Box(text, []string{Text(text, inner)}, inner), width) {
			if Width(line) != width {
				t.Fatalf("%q is %d cells wide, not %d", line, Width(line), width)
			}
		}
	})
}

func TestEveryHueCanBeReadOnItsBackground(t *testing.T) {
	luminance := func(colour string) float64 {
		r, g, b := termenv.ConvertToRGB(termenv.TrueColor.Color(colour)).LinearRgb()
		return 0.2126*r + 0.7152*g + 0.0722*b + 0.05
	}
	for _, h := range []lipgloss.TerminalColor{violet, blue, green, amber, red, grey} {
		c := h.(lipgloss.CompleteAdaptiveColor)
		for background, shades := range map[string]lipgloss.CompleteColor{"#ffffff": c.Light, "#1e1e1e": c.Dark} {
			for _, shade := range []string{shades.TrueColor, shades.ANSI256} {
				a, b := luminance(shade), luminance(background)
				if contrast := math.Max(a/b, b/a); contrast < 4.5 {
					t.Errorf("%s on %s has a contrast of %.1f", shade, background, contrast)
				}
			}
		}
	}
}
