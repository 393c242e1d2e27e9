package server_test

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"oneshare/server"
	"oneshare/server/servertest"
)

func pool(pem []byte) *x509.CertPool {
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(pem)
	return roots
}

func handshake(address string, config *tls.Config) (*x509.Certificate, error) {
	c, err := tls.Dial("tcp", address, config)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	return c.ConnectionState().PeerCertificates[0], nil
}

func TestShareOverTLS(t *testing.T) {
	t.Parallel()
	w := start(t, servertest.TLS())
	w.site.http.Transport.(*http.Transport).ForceAttemptHTTP2 = true
	d := w.site.open(w.admin.share(newLink(3 << 20)))
	d.readsWhole()
	if url := d.record().Files[0].URL; !strings.HasPrefix(url, w.URL+"/") {
		t.Errorf("file URL %s", url)
	}
}

func TestGivenCertificatesAreFollowed(t *testing.T) {
	t.Parallel()
	cert, key := servertest.Certificate(t)
	address, _ := serve(t, open(t, server.Config{Dir: t.TempDir()}), server.ServeOptions{CertFile: cert, KeyFile: key})
	old := &tls.Config{RootCAs: pool(must(os.ReadFile(cert)))}
	check(t, errOf(handshake(address, old)))

	newCert, newKey := servertest.Certificate(t)
	replace := func(from, to string) {
		check(t, os.Chtimes(from, time.Time{}, time.Now().Add(time.Hour)))
		check(t, os.Rename(from, to))
	}
	replace(newCert, cert)
	check(t, errOf(handshake(address, old))) // half a renewal changes nothing
	replace(newKey, key)
	check(t, errOf(handshake(address, &tls.Config{RootCAs: pool(must(os.ReadFile(cert)))})))
}

func TestBadCertificateOptionsAreRefused(t *testing.T) {
	t.Parallel()
	s := open(t, server.Config{Dir: t.TempDir(), PublicURL: "https://127.0.0.1"})
	cert, key := servertest.Certificate(t)
	for want, options := range map[string]server.ServeOptions{
		"give both files":  {CertFile: cert},
		"cannot load":      {CertFile: key, KeyFile: cert},
		"more than one":    {CertFile: cert, KeyFile: key, SelfSignedFor: []string{"localhost"}},
		"ACME needs a pub": {ACME: true, ACMEDirectory: "https://" + servertest.FreeAddress(t)},
	} {
		if err := s.Serve(t.Context(), listen(), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestSelfSignedCertificateIsKeptWhileItFits(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	served := func(hosts ...string) [sha256.Size]byte {
		s := open(t, server.Config{Dir: dir})
		address, stop := serve(t, s, server.ServeOptions{SelfSignedFor: hosts})
		defer stop()
		leaf := must(handshake(address, &tls.Config{InsecureSkipVerify: true}))
		for _, host := range hosts {
			check(t, leaf.VerifyHostname(host))
		}
		equal(t, "can sign others", leaf.IsCA, false)
		return sha256.Sum256(leaf.Raw)
	}
	first := served("127.0.0.1", "laptop.local")
	equal(t, "after a restart", served("127.0.0.1"), first)
	if served("192.0.2.7") == first {
		t.Error("a new address got the old certificate")
	}
}

// background runs a program until the test ends, and waits until it listens.
func background(t *testing.T, cmd *exec.Cmd, address string) (stop func()) {
	cmd.Stdout, cmd.Stderr = t.Output(), t.Output()
	check(t, cmd.Start())
	stop = func() {
		_ = cmd.Process.Kill() // it may have been stopped already
		_ = cmd.Wait()
	}
	t.Cleanup(stop)
	servertest.Await(t, cmd.Path, func() error {
		c, err := net.Dial("tcp", address)
		if err == nil {
			c.Close()
		}
		return err
	})
	return stop
}

func TestACME(t *testing.T) {
	t.Parallel()
	const host = "share.example.com"
	pebble, names := servertest.Tool(t, "pebble"), servertest.Tool(t, "pebble-challtestsrv")
	address, directory, management := servertest.FreeAddress(t), servertest.FreeAddress(t), servertest.FreeAddress(t)
	dns, dnsManagement := servertest.FreeAddress(t), servertest.FreeAddress(t)
	// This name server answers every question with 127.0.0.1.
	background(t, exec.Command(names, "-dns01", dns, "-management", dnsManagement, "-defaultIPv6", "", "-http01", "", "-https01", "", "-tlsalpn01", ""), dnsManagement)

	cert, key := servertest.Certificate(t)
	_, port, _ := net.SplitHostPort(address)
	config := filepath.Join(t.TempDir(), "pebble.json")
	check(t, os.WriteFile(config, fmt.Appendf(nil,
		`{"pebble": {"listenAddress": %q, "managementListenAddress": %q, "certificate": %q, "privateKey": %q, "httpPort": %s, "tlsPort": %[5]s}}`,
		directory, management, cert, key, port), 0o600))
	authority := exec.Command(pebble, "-config", config, "-dnsserver", dns)
	authority.Env = append(os.Environ(), "PEBBLE_VA_NOSLEEP=1", "PEBBLE_WFE_NONCEREJECT=0")
	stopAuthority := background(t, authority, directory)
	var root answer
	servertest.Await(t, "the authority's root", func() (err error) {
		client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: pool(must(os.ReadFile(cert)))}}}
		root, err = site{url: "https://" + management, http: client}.get("/roots/0")
		return err
	})
	browser := &tls.Config{ServerName: host, RootCAs: pool(root.body)}

	c := settings{Dir: t.TempDir(), PublicURL: "https://" + host, Listen: address, ACMEDirectory: "https://" + directory + "/dir"}
	run := func() (*process, site) {
		cmd := exec.Command(must(os.Executable()))
		cmd.Env = append(os.Environ(), "SSL_CERT_FILE="+cert)
		p := spawn(t, c, cmd)
		s := p.site()
		s.url, s.http = "https://"+address, &http.Client{Transport: &http.Transport{TLSClientConfig: browser, DisableKeepAlives: true}}
		return p, s
	}
	p, s := run()
	d := s.open(s.enrol(p.AdminCode).share(newLink(100)))
	if _, err := handshake(address, &tls.Config{ServerName: "other.example.com", InsecureSkipVerify: true}); err == nil {
		t.Error("served a host other than the public URL's")
	}

	// The certificate is kept, so a restart needs no authority.
	p.stop()
	stopAuthority()
	_, s = run()
	d.at(s).readsWhole()
}
