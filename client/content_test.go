package client_test

import (
	"strings"
	"testing"

	"oneshare/client"
	"oneshare/client/expiry"
	"oneshare/vault"
	"oneshare/vault/record"
)

func values(r record.Record) string {
	var texts []string
	for _, row := range r.Rows() {
		texts = append(texts, row.Text)
	}
	return strings.Join(texts, " ")
}

func TestOnlyWhatWasChosenIsShared(t *testing.T) {
	s := newSharer(t)
	entry := s.add("oneTimeCode", totpSeed, "secret:API key", "api-key", "host.hostName", "db", "host.port", "5432", "notes", "a-note")
	entry = s.attach(s.attach(entry, "a.txt", []byte("a")), "b.txt", []byte("b"))
	for _, c := range []struct {
		only           string
		totp           bool
		values, notice string
		files          int
	}{
		{"", false, "deploy first-password api-key db 5432 a-note", "left out", 2},
		{"", true, "deploy first-password " + totpSeed + " api-key db 5432 a-note", "included", 2},
		{"Password, api key", false, "first-password api-key", "left out", 0},
		{"oneTimeCode,notes", false, totpSeed + " a-note", "included", 0},
		{"host.hostName,B.TXT", false, "db", "left out", 1},
		{"files", false, "", "left out", 2},
	} {
		o := client.Options{Expiry: expiry.Default(), TOTP: c.totp, Only: strings.FieldsFunc(c.only, func(r rune) bool { return r == ',' })}
		preview := must(client.Preview(entry, o))
		secret := must(s.device().Open(ctx, s.share(entry, o).Link()))
		equal(t, values(secret.Record), c.values)
		equal(t, string(must(secret.Record.Encode())), string(must(preview.Record.Encode())))
		equal(t, [2]int{len(secret.Files), len(preview.Files)}, [2]int{c.files, c.files})
		contains(t, strings.Join(preview.Notices, " "), "TOTP seed is "+c.notice)
	}
}

func TestWhatTheSharerIsNotShownStaysBehind(t *testing.T) {
	r := must(record.Parse([]byte(`{"type":"login","title":"T","history":["old-password"],"fields":[
		{"type":"password","value":["pw"],"previous":"old-password"},{"type":"cardRef","value":["other-uid"]}],
		"custom":[{"type":"text","label":"2FA","value":["` + totpSeed + `"]}]}`)))
	preview := must(client.Preview(vault.Entry{Record: r}, hour))
	shared := string(must(preview.Record.Encode()))
	for _, private := range []string{"old-password", "other-uid", "otpauth"} {
		equal(t, strings.Contains(shared, private), false)
	}
	contains(t, strings.Join(preview.Notices, " "), "other records are left out", "TOTP seed is left out")
}

func TestAChoiceDoesNotWidenWithEdits(t *testing.T) {
	s := newSharer(t)
	entry, device := s.add(), s.device()
	entry.Record.Custom = []record.Field{
		{Type: record.HiddenField, Label: "key", Value: []any{"staging"}},
		{Type: record.HiddenField, Label: "key", Value: []any{"production"}},
	}
	entry = must(s.vault.Save(entry))
	link := s.share(entry, client.Options{Expiry: expiry.Default(), Only: []string{"login", "key"}}).Link()
	equal(t, values(must(device.Open(ctx, link)).Record), "deploy staging")

	// The second "key" takes over the name of the first.
	entry = edited(entry, "url", "https://example.com", "login", totpSeed)
	entry.Record.Custom = entry.Record.Custom[1:]
	s.attach(entry, "new.txt", []byte("new"))
	secret := must(device.Open(ctx, link))
	equal(t, values(secret.Record), "")
	equal(t, len(secret.Files), 0)
}
