package draft

import (
	"slices"
	"strings"
	"unicode"
)

// Key reduces a name to its letters and digits in lower case, so that
// "Login Name", "login_name" and " LOGINNAME " are one.
func Key(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

var (
	secretStems = []string{
		"pass", "pwd", "secret", "hidden", "token", "key", "answer", "recovery", "backup", "seed", "otp", "2fa", "mfa",
		"cvv", "cvc", "iban", "private", "security", "credential", "account", "cardnumber", "ccnum", "licen",
		"kennwort", "contraseña", "senha", "wachtwoord",
	}
	secretEnds = []string{"pin", "puk", "code", "codes", "ssn", "pw", "number"}
	plainEnds  = []string{"name", "type", "holder", "zipcode", "postalcode", "postcode", "phonenumber"}
)

// soundsSecret reports whether a field with this label is better masked. It
// errs on the side of masking.
func soundsSecret(label string) bool {
	key := strings.TrimRight(Key(label), "0123456789")
	ends := func(end string) bool { return strings.HasSuffix(key, end) }
	holds := func(stem string) bool { return strings.Contains(key, stem) }
	return !slices.ContainsFunc(plainEnds, ends) && (slices.ContainsFunc(secretEnds, ends) || slices.ContainsFunc(secretStems, holds))
}

// Lines splits text at any kind of line end.
func Lines(text string) []string {
	return strings.Split(UnixLines(text), "\n")
}

// UnixLines turns every line end into a line feed.
func UnixLines(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
}

// CardExpiry writes a month and a year as MM/YYYY, or whichever is there.
func CardExpiry(month, year string) string {
	if month == "" || year == "" {
		return month + year
	}
	if len(month) == 1 {
		month = "0" + month
	}
	if len(year) == 2 {
		year = "20" + year
	}
	return month + "/" + year
}

// host is more lenient than net/url, since exports hold addresses that do not
// parse. Dropping what follows a colon keeps a password out of it even so.
func host(address string) string {
	if _, rest, ok := strings.Cut(address, "://"); ok {
		address = rest
	}
	if end := strings.IndexAny(address, "/?#"); end >= 0 {
		address = address[:end]
	}
	address = strings.TrimSpace(address[strings.LastIndexByte(address, '@')+1:])
	if ipv6, _, ok := strings.Cut(address, "]"); ok && strings.HasPrefix(ipv6, "[") {
		return ipv6[1:]
	}
	address, _, _ = strings.Cut(address, ":")
	return strings.TrimPrefix(address, "www.")
}
