package assets_test

import (
	"bytes"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"oneshare/client"
	"oneshare/server/servertest"
	"oneshare/vault/record"
)

// openWithSDK is a new device each time. It returns what that printed.
func (s *scene) openWithSDK(link string) (stdout, stderr string, err error) {
	s.t.Helper()
	node := servertest.Tool(s.t, "node")
	if _, err := os.Stat(".tools/node_modules/@keeper-security"); err != nil {
		const missing = "Keeper's SDK is not installed; run npm ci in assets/.tools"
		if os.Getenv("ONESHARE_REQUIRE_TOOLS") == "1" {
			s.t.Fatal(missing)
		}
		s.t.Skip(missing)
	}
	address, err := url.Parse(link)
	check(s.t, err)
	var out, problems strings.Builder
	cmd := exec.CommandContext(s.t.Context(), node, ".tools/sdk.js")
	cmd.Env = []string{"NODE_EXTRA_CA_CERTS=" + s.server.CAFile}
	cmd.Stdin = strings.NewReader(literal(s.t, map[string]any{"token": address.Fragment, "port": address.Port(), "key": s.server.Key()}))
	cmd.Stdout, cmd.Stderr = &out, &problems
	err = cmd.Run()
	return out.String(), problems.String(), err
}

func TestKeepersSDKOpensALinkOnOneDevice(t *testing.T) {
	t.Parallel()
	s, content := newScene(t, servertest.TLS()), noiseOf(segment)
	share := s.shareLogin(s.file("key.bin", content))

	stdout, stderr, err := s.openWithSDK(share.Link())
	if err != nil {
		t.Fatalf("%v\n%s", err, stderr)
	}
	var got struct {
		Record record.Record
		Files  map[string][]byte
	}
	check(t, json.Unmarshal([]byte(stdout), &got))
	equal(t, "the title", got.Record.Title, "Staging database")
	equal(t, "the password", got.Record.Get("password"), password)
	equal(t, "the file's being whole", bytes.Equal(got.Files["key.bin"], content), true)

	stdout, stderr, err = s.openWithSDK(share.Link())
	if err == nil || stdout != "" || !strings.Contains(stderr, "other_device") {
		t.Errorf("a second device got %q (%v), want a refusal:\n%s", stdout, err, stderr)
	}
	equal(t, "the refusals", s.expect(share, client.Opened).Refused, 1)
}

func TestKeepersSDKLeavesAPassphraseLinkUnused(t *testing.T) {
	t.Parallel()
	s := newScene(t, servertest.TLS())
	share := s.share(s.save(), client.Options{Passphrase: "acid-lunar"})
	if _, stderr, err := s.openWithSDK(share.Link()); err == nil || !strings.Contains(stderr, "passphrase_required") {
		t.Errorf("got %v, want a refusal:\n%s", err, stderr)
	}
	equal(t, "the wrong passphrases", s.expect(share, client.Generated).WrongPassphrases, 0)
}
