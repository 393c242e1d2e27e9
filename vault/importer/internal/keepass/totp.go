package keepass

import (
	"encoding/base32"
	"encoding/base64"
	"encoding/hex"
	"net/url"
	"strings"
)

// secretForms lists the ways that KeePass itself can hold a seed's bytes.
var secretForms = []struct {
	key    string
	decode func(string) ([]byte, error)
}{
	{"TimeOtp-Secret", func(s string) ([]byte, error) { return []byte(s), nil }},
	{"TimeOtp-Secret-Hex", func(s string) ([]byte, error) { return hex.DecodeString(strings.ReplaceAll(s, " ", "")) }},
	{"TimeOtp-Secret-Base64", base64.StdEncoding.DecodeString},
}

// takeSeeds removes the entry's TOTP strings, in the forms of KeePassXC,
// KeeOtp, KeeTrayTOTP and KeePass, and returns a seed for each.
func (e *entry) takeSeeds() []string {
	otp := e.take("otp")
	if query, err := url.ParseQuery(otp); err == nil && query.Has("key") && isPlainTOTP(query) {
		otp = uri(query.Get("key"), query.Get("size"), query.Get("step"), query.Get("otpHashMode"))
	}
	seeds := []string{otp}
	if seed := e.take("TOTP Seed"); seed != "" {
		period, rest, _ := strings.Cut(e.take("TOTP Settings"), ";")
		digits, _, _ := strings.Cut(rest, ";")
		seeds = append(seeds, uri(seed, digits, period, ""))
	}
	if seed := e.takeTimeOtp(); seed != "" {
		seeds = append(seeds, uri(seed, e.take("TimeOtp-Length"), e.take("TimeOtp-Period"), e.take("TimeOtp-Algorithm")))
	}
	return seeds
}

// isPlainTOTP rules out KeeOtp's counter-based codes and other key encodings.
func isPlainTOTP(query url.Values) bool {
	absentOr := func(key, want string) bool { return !query.Has(key) || strings.EqualFold(query.Get(key), want) }
	return absentOr("type", "totp") && absentOr("encoding", "base32")
}

// takeTimeOtp returns KeePass's own seed in base32. One that does not decode
// stays in the entry.
func (e *entry) takeTimeOtp() string {
	if seed := e.take("TimeOtp-Secret-Base32"); seed != "" {
		return seed
	}
	for _, form := range secretForms {
		text := e.take(form.key)
		raw, err := form.decode(text)
		if err != nil {
			e.Strings = append(e.Strings, pair{form.key, value{Text: text, ProtectInMemory: "True"}})
		} else if len(raw) > 0 {
			return base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString(raw)
		}
	}
	return ""
}

// uri leaves a seed bare unless it has settings to carry.
func uri(seed, digits, period, algorithm string) string {
	query := url.Values{}
	algorithm = strings.NewReplacer("HMAC", "", "-", "").Replace(strings.ToUpper(algorithm))
	for key, setting := range map[string]string{"digits": digits, "period": period, "algorithm": algorithm} {
		if setting != "" {
			query.Set(key, setting)
		}
	}
	if len(query) == 0 || strings.Contains(seed, "://") {
		return seed
	}
	query.Set("secret", strings.TrimRight(strings.ToUpper(strings.Join(strings.Fields(seed), "")), "="))
	return "otpauth://totp/?" + query.Encode()
}
