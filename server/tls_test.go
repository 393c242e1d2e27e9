package server_test

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"os"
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

func TestShareOverHTTP2(t *testing.T) {
	t.Parallel()
	w := start(t, servertest.TLS())
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: pool(must(os.ReadFile(w.CAFile)))}, Protocols: new(http.Protocols)}
	transport.Protocols.SetHTTP2(true)
	defer transport.CloseIdleConnections()
	w.site.http = &http.Client{Transport: transport}
	d := w.site.open(w.admin.at(w.site).share(newLink(3 << 20)))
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
