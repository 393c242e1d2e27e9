package assets_test

import (
	"bytes"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"oneshare/client"
	"oneshare/server"
	"oneshare/server/servertest"
	"oneshare/vault/record"
)

// node runs Node.js in dir, trusting the server. It returns what that printed.
func (s *scene) node(dir, script, stdin string) (stdout, stderr string, err error) {
	s.t.Helper()
	var out, problems strings.Builder
	cmd := exec.CommandContext(s.t.Context(), servertest.Tool(s.t, "node"), script)
	cmd.Dir, cmd.Env = dir, []string{"NODE_EXTRA_CA_CERTS=" + s.server.CAFile}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &problems
	err = cmd.Run()
	return out.String(), problems.String(), err
}

// nodeModules returns the folder that holds the SDK.
func nodeModules(t testing.TB) string {
	t.Helper()
	dir, err := filepath.Abs(".tools/node_modules")
	check(t, err)
	if _, err := os.Stat(dir); err != nil {
		const missing = "Keeper's SDK is not installed; run npm ci in assets/.tools"
		if os.Getenv("ONESHARE_REQUIRE_TOOLS") == "1" {
			t.Fatal(missing)
		}
		t.Skip(missing)
	}
	return dir
}

// openWithSDK is a new device each time.
func (s *scene) openWithSDK(link string) (stdout, stderr string, err error) {
	s.t.Helper()
	address, err := url.Parse(link)
	check(s.t, err)
	request := map[string]any{"token": address.Fragment, "port": address.Port(), "key": s.server.Key()}
	return s.node(filepath.Dir(nodeModules(s.t)), "sdk.js", literal(s.t, request))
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

func TestTheManualsScriptOpensALinkTwice(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../docs/receiving.md")
	check(t, err)
	_, script, _ := strings.Cut(string(manual), "```js\n")
	script, _, _ = strings.Cut(script, "```")
	dir := t.TempDir()
	check(t, os.WriteFile(filepath.Join(dir, "open.mjs"), []byte(script), 0o600))
	check(t, os.Symlink(nodeModules(t), filepath.Join(dir, "node_modules")))

	underAPath := func(s *servertest.Server) {
		servertest.Configure(func(c *server.Config) { c.PublicURL = s.URL + "/share" })(s)
	}
	s := newScene(t, servertest.TLS(), underAPath)
	s.login(s.server.URL + "/share")
	link := s.shareLogin().Link()
	for range 2 {
		if stdout, stderr, err := s.node(dir, "open.mjs", link+"\n"); err != nil || !strings.Contains(stdout, password) {
			t.Fatalf("got %q (%v), want the record:\n%s", stdout, err, stderr)
		}
	}
}
