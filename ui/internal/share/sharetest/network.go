package sharetest

import (
	"net/http" //nolint:depguard // only tests import this package
	"sync/atomic"

	"oneshare/client"
	"oneshare/ui/internal/app"
	"oneshare/ui/internal/story"
	"oneshare/vault"
)

// A Network is the way to a story's remote server, which a test can watch and
// hold up. The zero value passes everything.
type Network struct {
	calls atomic.Int64
	hold  atomic.Pointer[hold]
}

type hold struct {
	matches  func(*http.Request) bool
	released chan struct{}
}

// Remote is story.Remote through n.
func (n *Network) Remote() story.Option {
	return func(s *story.Story) {
		story.Remote()(s)
		story.Configure(func(c *app.Config) {
			c.Client = func(v *vault.Vault) *client.Client { return client.New(v, client.Config{Transport: n, Now: s.Now}) }
		})(s)
	}
}

// Hold keeps the matching requests from the server until release is called.
func (n *Network) Hold(matches func(*http.Request) bool) (release func()) {
	h := &hold{matches, make(chan struct{})}
	n.hold.Store(h)
	return func() { close(h.released) }
}

// Calls counts the requests so far.
func (n *Network) Calls() int64 { return n.calls.Load() }

// RoundTrip implements http.RoundTripper.
func (n *Network) RoundTrip(r *http.Request) (*http.Response, error) {
	n.calls.Add(1)
	if h := n.hold.Load(); h != nil && h.matches(r) {
		select {
		case <-h.released:
		case <-r.Context().Done():
			return nil, r.Context().Err()
		}
	}
	return http.DefaultTransport.RoundTrip(r)
}
