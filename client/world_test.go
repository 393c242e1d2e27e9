package client_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"oneshare/client"
	"oneshare/client/expiry"
	"oneshare/client/recipient"
	"oneshare/server/servertest"
	"oneshare/vault"
	"oneshare/vault/record"
)

const totpSeed = "otpauth://totp/Example?secret=JBSWY3DPEHPK3PXP"

var (
	ctx  = context.Background()
	hour = client.Options{Expiry: expiry.Default()}
)

// A sharer is a real vault that is logged in to a real server.
type sharer struct {
	*client.Client
	t      testing.TB
	vault  *vault.Vault
	server *servertest.Server
	line   *line
}

// A line is the network between a client and a server, which a test can spoil.
type line struct {
	http.RoundTripper
	fault atomic.Pointer[fault]
}

// A fault answers a request in place of the server.
type fault func(*http.Request) (*http.Response, error)

func (l *line) RoundTrip(r *http.Request) (*http.Response, error) {
	if fault := l.fault.Load(); fault != nil {
		return (*fault)(r)
	}
	return l.RoundTripper.RoundTrip(r)
}

// spoil hands the requests whose path contains part to f, until mend.
func (l *line) spoil(part string, f fault) {
	l.fault.Store(new(fault(func(r *http.Request) (*http.Response, error) {
		if strings.Contains(r.URL.Path, part) {
			return f(r)
		}
		return l.RoundTripper.RoundTrip(r)
	})))
}

func (l *line) mend() { l.fault.Store(nil) }

// loseReply lets a request do its work and then drops the connection.
func (l *line) loseReply(r *http.Request) (*http.Response, error) {
	if response, err := l.RoundTripper.RoundTrip(r); err == nil {
		response.Body.Close()
	}
	return nil, io.ErrUnexpectedEOF
}

func newVault(t testing.TB, server *servertest.Server) *sharer {
	s := &sharer{t: t, server: server, line: &line{RoundTripper: server.Client().Transport}}
	s.vault = must(vault.CreateThrowaway(t.TempDir()))
	t.Cleanup(func() { s.vault.Close() })
	s.Client = client.New(s.vault, client.Config{Transport: s.line, Now: server.Now})
	return s
}

// newSharer returns the admin of a new server.
func newSharer(t testing.TB, options ...servertest.Option) *sharer {
	if t, ok := t.(*testing.T); ok {
		t.Parallel()
	}
	s := newVault(t, servertest.Start(t, options...))
	must(s.Login(ctx, client.Login{URL: s.server.URL, Code: s.server.AdminCode()}))
	return s
}

func (s *sharer) invite(name string, roles ...string) *sharer {
	member := newVault(s.t, s.server)
	must(member.Login(ctx, client.Login{URL: s.server.URL, Code: must(s.Admin().Invite(ctx, name, roles...)).Code}))
	return member
}

// add stores a login with those names and values besides its own.
func (s *sharer) add(fields ...string) vault.Entry {
	entry := vault.Entry{Record: record.New(record.Login, "Staging database")}
	return must(s.vault.Save(edited(entry, append([]string{"login", "deploy", "password", "first-password"}, fields...)...)))
}

func edited(entry vault.Entry, fields ...string) vault.Entry {
	entry.Record = entry.Record.Clone()
	for i := 0; i < len(fields); i += 2 {
		check(entry.Record.Set(fields[i], fields[i+1]))
	}
	return entry
}

func (s *sharer) attach(entry vault.Entry, name string, content []byte) vault.Entry {
	entry.Files = append(entry.Files, must(s.vault.AddFile(ctx, name, bytes.NewReader(content))))
	return must(s.Save(ctx, entry, client.UpdateShares, nil)).Entry
}

func (s *sharer) share(entry vault.Entry, o client.Options) client.Share {
	return must(s.Create(ctx, entry, o, nil))
}

// synced returns a share after a Sync that must succeed.
func (s *sharer) synced(share client.Share) client.Share {
	check(s.Sync(ctx))
	return must(s.Share(share.ID))
}

// liveOnServer counts everyone's shares that the server would still serve.
func (s *sharer) liveOnServer() int { return len(must(s.Admin().Shares(ctx))) }

func (s *sharer) device() recipient.Device {
	return recipient.Device{Dir: s.t.TempDir(), Transport: &line{RoundTripper: s.server.Client().Transport}}
}

func lineOf(d recipient.Device) *line { return d.Transport.(*line) }

func typing(d recipient.Device, passphrase string) recipient.Device {
	d.Passphrase = func(int) (string, error) { return passphrase, nil }
	return d
}

func wantPassword(t testing.TB, d recipient.Device, link, want string) {
	t.Helper()
	secret, err := d.Open(ctx, link)
	if err != nil {
		t.Fatalf("opening: %v", err)
	}
	equal(t, secret.Record.Get("password"), want)
}

func wantRefusal(t testing.TB, d recipient.Device, link string, why error) {
	t.Helper()
	_, err := d.Open(ctx, link)
	is(t, err, client.ErrRefused, why)
}

func noise(size int) []byte {
	content := make([]byte, size)
	must(rand.NewChaCha8([32]byte{}).Read(content))
	return content
}

// filesIn lists the files below dir.
func filesIn(dir string) (paths []string) {
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			paths = append(paths, path)
		}
		return nil
	})
	return paths
}

func wantContent(t testing.TB, path string, want []byte) {
	t.Helper()
	if got := must(os.ReadFile(path)); !bytes.Equal(got, want) {
		t.Fatalf("%s holds %d bytes that are not the %d shared", path, len(got), len(want))
	}
}

func near(t testing.TB, got, want time.Time) {
	t.Helper()
	if got.Sub(want).Abs() > 2*time.Minute {
		t.Fatalf("got %v, want about %v", got, want)
	}
}

func equal[T comparable](t testing.TB, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func is(t testing.TB, err error, kinds ...error) {
	t.Helper()
	for _, kind := range kinds {
		if !errors.Is(err, kind) {
			t.Fatalf("got error %v, want %v", err, kind)
		}
	}
}

// says checks an error's message and hint together.
func says(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("got no error, want one with %q", parts)
	}
	text := err.Error()
	var hinted interface{ Hint() string }
	if errors.As(err, &hinted) {
		text += "\n" + hinted.Hint()
	}
	contains(t, text, parts...)
}

func contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Fatalf("no %q in:\n%s", part, text)
		}
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func failure[T any](_ T, err error) error { return err }
