package keys

import (
	"encoding/base64"
	"errors"
	"net/url"
	"strings"
)

const (
	tokenLength = 43
	// maxLink bounds the text that ParseLink searches, in bytes.
	maxLink = 8 << 10
)

// errLink never quotes the text, which may be most of a token.
var errLink = errors.New("this link is incomplete: it must start with http and end in # and 43 letters and digits")

// Link returns the link to t's share on the server with that public URL.
func (t Token) Link(publicURL string) string {
	return strings.TrimRight(publicURL, "/") + "/#" + t.text()
}

// ParseLink finds a link in text. It ignores what mail and chat apps add
// around one, such as brackets, a full stop or a tracking query.
func ParseLink(text string) (publicURL string, t Token, err error) {
	start := strings.Index(text, "http")
	if start < 0 || len(text) > maxLink {
		return "", Token{}, errLink
	}
	address, fragment, _ := strings.Cut(text[start:], "#")
	u, err := url.Parse(address)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || len(fragment) < tokenLength {
		return "", Token{}, errLink
	}
	raw, err := base64.RawURLEncoding.DecodeString(fragment[:tokenLength])
	if err != nil || len(raw) != len(t.Key) {
		return "", Token{}, errLink
	}
	base := url.URL{Scheme: u.Scheme, Host: u.Host, Path: strings.TrimRight(u.Path, "/")}
	return base.String(), Token{Key(raw)}, nil
}
