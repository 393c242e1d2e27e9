package plain_test

import (
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"oneshare/client/plain"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		"naïve 日本語 שלום 👩‍💻":       "naïve 日本語 שלום 👩‍💻",
		"\x1b]52;c;eA==\a":         "␛]52;c;eA==␇",
		"two\r\nlines":             "two␍␊lines",
		"\u009b2J\x7f":             "<U+009B>2J<U+007F>",
		"txt.\u202eexe":            "txt.<U+202E>exe",
		"raw \x9b byte\u2028below": "raw \ufffd byte<U+2028>below",
	} {
		if got := plain.Line(text); got != want {
			t.Errorf("Line(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestLines(t *testing.T) {
	got := plain.Lines("a\tb\r\n\nc\rd\n")
	if want := []string{"a    b", "", "c␍d"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCellStartsNoFormula(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "a=b": "a=b", "=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1", "\t=1": "␉=1",
	} {
		if got := plain.Cell(text); got != want {
			t.Errorf("Cell(%q) = %q, want %q", text, got, want)
		}
	}
}

func FuzzLine(f *testing.F) {
	f.Add("\x1b[2J\xff\u202e")
	f.Fuzz(func(t *testing.T, text string) {
		line := plain.Line(text)
		if !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) || plain.Line(line) != line {
			t.Fatalf("Line(%q) = %q", text, line)
		}
	})
}
