package record

import (
	"strings"
	"testing"
	"unicode"
)

func TestGeneratePassword(t *testing.T) {
	isSymbol := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	seen := map[string]bool{}
	for asked, length := range map[int]int{-1: MinPasswordLength, 24: 24, 1000: MaxPasswordLength} {
		for i := range 50 {
			symbols := i%2 == 0
			p := GeneratePassword(asked, symbols)
			mixed := strings.ContainsFunc(p, unicode.IsLower) && strings.ContainsFunc(p, unicode.IsUpper) && strings.ContainsFunc(p, unicode.IsDigit)
			if len(p) != length || !mixed || strings.ContainsFunc(p, isSymbol) != symbols || strings.ContainsAny(p, "0O1lI'\"\\ ") || seen[p] {
				t.Errorf("%d, %t gives %q", asked, symbols, p)
			}
			seen[p] = true
		}
	}
}
