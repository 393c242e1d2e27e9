package record

import (
	"crypto/rand"
	"math/big"
	"slices"
	"strings"
)

// The bounds and the usual choice for a generated password's length.
const (
	MinPasswordLength     = 8
	DefaultPasswordLength = 24
	MaxPasswordLength     = 128
)

// GeneratePassword returns a random password with at least one lower-case
// letter, capital and digit, and one symbol if asked. It leaves out characters
// that look alike or end a quoted string. The length is clamped to its bounds.
func GeneratePassword(length int, symbols bool) string {
	classes := []string{"abcdefghijkmnopqrstuvwxyz", "ABCDEFGHJKLMNPQRSTUVWXYZ", "23456789"}
	if symbols {
		classes = append(classes, "#%*+-.:=?@^_~")
	}
	alphabet := strings.Join(classes, "")
	password := make([]byte, min(max(length, MinPasswordLength), MaxPasswordLength))
	missing := func(class string) bool { return !strings.ContainsAny(string(password), class) }
	for slices.ContainsFunc(classes, missing) {
		for i := range password {
			n, _ := rand.Int(rand.Reader, big.NewInt(int64(len(alphabet)))) // rand.Reader never fails
			password[i] = alphabet[n.Int64()]
		}
	}
	return string(password)
}
