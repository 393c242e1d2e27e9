package ui_test

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"oneshare/client"
	"oneshare/client/expiry"
	"oneshare/client/recipient"
	"oneshare/ui/internal/story"
	"oneshare/vault"
	"oneshare/vault/record"
)

const (
	password = "fake-Tr4mpoline"
	seed     = "otpauth://totp/Example?secret=MZQWWZJAMRSW23ZAONSWKZBB"
	// privateKey has everything that a text input is tempted to tidy.
	privateKey = "-----BEGIN FAKE KEY-----\r\n\tabc  \x1b[31m\r\n-----END FAKE KEY-----\n"
)

func in(folder string, e vault.Entry) vault.Entry {
	e.Folder = folder
	return e
}

// office is a small vault. Its first record by title is the Admin console.
func office(t testing.TB) story.Option {
	return story.Records(
		in("Work", story.Entry(t, record.Login, "Admin console", "login", "ops@example.com", "password", password,
			"url", "https://admin.example.com", "oneTimeCode", seed, "notes", "Ask the on-call engineer before changing anything here.")),
		in("Work/Infra", story.Entry(t, "sshKeys", "Deploy key", "login", "deploy", "keyPair.privateKey", privateKey)),
		story.Entry(t, "wifiCredentials", "Guest Wi-Fi", "SSID", "guests", "password", "fake-guests"),
		in("Work/Infra", story.Entry(t, "databaseCredentials", "Staging database", "host", "db.example.com:5432", "login", "deploy", "password", "fake-staging")),
		in("Workshop", story.Entry(t, record.General, "Status page", "login", "status", "password", "fake-status")))
}

// shared gives the first record a live share, named for a contractor.
func shared(t testing.TB, share *client.Share) story.Option {
	return story.Before(func(s *story.Story) {
		var err error
		*share, err = s.Client.Create(t.Context(), s.Entries[0], client.Options{Expiry: expiry.Default(), Name: "contractor"}, nil)
		story.Check(t, err)
	})
}

// device returns what one recipient's device sees at a link, as often as asked.
func device(t testing.TB) func(link string) (record.Record, error) {
	d := recipient.Device{Dir: t.TempDir()}
	return func(link string) (record.Record, error) {
		secret, err := d.Open(t.Context(), link)
		if err != nil {
			return record.Record{}, err
		}
		return secret.Record, nil
	}
}

func stored(t testing.TB, s *story.Story, title string) vault.Entry {
	t.Helper()
	entry, err := s.Vault.Find(title)
	story.Check(t, err)
	return entry
}

// change edits a record as another process would.
func change(t testing.TB, s *story.Story, title, name, text string) {
	t.Helper()
	entry := stored(t, s, title)
	story.Check(t, entry.Record.Set(name, text))
	_, err := s.Vault.Save(entry)
	story.Check(t, err)
}

func copied(s *story.Story, want string) {
	s.Await("the clipboard to hold "+want, func() bool { return s.Clipboard() == want })
}

func file(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	story.Check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %#v, want %#v", got, want)
	}
}
