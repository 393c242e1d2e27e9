package server_test

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"oneshare/server/servertest"
)

// An authority is pebble, the ACME test server, set up to vouch for one server.
type authority struct {
	t        *testing.T
	settings settings
	// caFile vouches for the authority's own API, and browser trusts what it issues.
	caFile  string
	browser *tls.Config
	stop    func()
}

func startAuthority(t *testing.T, validity time.Duration) *authority {
	const host = "share.example.com"
	pebble, names := servertest.Tool(t, "pebble"), servertest.Tool(t, "pebble-challtestsrv")
	free := func() string { return servertest.FreeAddress(t) }
	address, directory, management, dns, dnsManagement := free(), free(), free(), free(), free()
	// This name server answers every question with 127.0.0.1.
	background(t, exec.Command(names, "-dns01", dns, "-management", dnsManagement, "-defaultIPv6", "", "-http01", "", "-https01", "", "-tlsalpn01", ""), dnsManagement)

	cert, key := servertest.Certificate(t)
	_, port, _ := net.SplitHostPort(address)
	config := filepath.Join(t.TempDir(), "pebble.json")
	check(t, os.WriteFile(config, fmt.Appendf(nil, `{"pebble": {"listenAddress": %q, "managementListenAddress": %q,
		"certificate": %q, "privateKey": %q, "certificateValidityPeriod": %.0f, "httpPort": %s, "tlsPort": %[6]s}}`,
		directory, management, cert, key, validity.Seconds(), port), 0o600))
	cmd := exec.Command(pebble, "-config", config, "-dnsserver", dns)
	cmd.Env = append(os.Environ(), "PEBBLE_VA_NOSLEEP=1", "PEBBLE_WFE_NONCEREJECT=0")
	a := &authority{
		t: t, caFile: cert, stop: background(t, cmd, directory),
		settings: settings{Dir: t.TempDir(), PublicURL: "https://" + host, Listen: address, ACMEDirectory: "https://" + directory + "/dir"},
	}
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: pool(must(os.ReadFile(cert)))}}}
	servertest.Await(t, "the authority's root", func() error {
		root, err := site{url: "https://" + management, http: client}.get("/roots/0")
		a.browser = &tls.Config{ServerName: host, RootCAs: pool(root.body)}
		return err
	})
	return a
}

func (a *authority) spawn() (*process, site) {
	cmd := exec.Command(must(os.Executable()))
	cmd.Env = append(os.Environ(), "SSL_CERT_FILE="+a.caFile)
	p := spawn(a.t, a.settings, cmd)
	s := p.site()
	s.url, s.http = "https://"+p.Address, &http.Client{Transport: &http.Transport{TLSClientConfig: a.browser, DisableKeepAlives: true}}
	return p, s
}

func TestACMECertificateIsGotAndKept(t *testing.T) {
	t.Parallel()
	a := startAuthority(t, 90*day)
	p, s := a.spawn()
	d := s.open(s.enrol(p.AdminCode).share(newLink(100)))
	if _, err := handshake(p.Address, &tls.Config{ServerName: "other.example.com", InsecureSkipVerify: true}); err == nil {
		t.Error("served a host other than the public URL's")
	}
	p.stop()
	a.stop()
	_, s = a.spawn()
	d.at(s).readsWhole()
}

func TestACMECertificateIsRenewed(t *testing.T) {
	t.Parallel()
	p, _ := startAuthority(t, 8*time.Second).spawn()
	serials := map[string]bool{}
	servertest.Await(t, "a second certificate", func() error {
		// A slow machine may see one of them only after its short life.
		leaf, err := handshake(p.Address, &tls.Config{ServerName: "share.example.com", InsecureSkipVerify: true})
		if err != nil {
			return err
		}
		if serials[leaf.SerialNumber.String()] = true; len(serials) < 2 {
			return errors.New("still the first")
		}
		return nil
	})
}
