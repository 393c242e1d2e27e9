package server

import (
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"oneshare/server/internal/selfsigned"
	"oneshare/server/internal/store"
)

// tlsConfig returns nil for plain HTTP.
func (s *Server) tlsConfig(ctx context.Context, o ServeOptions) (*tls.Config, error) {
	files, selfSigned := o.CertFile != "" || o.KeyFile != "", len(o.SelfSignedFor) > 0
	switch {
	case files && o.ACME, files && selfSigned, o.ACME && selfSigned:
		return nil, errors.New("there is more than one source of certificates; choose files, ACME or a self-signed one")
	case files && (o.CertFile == "" || o.KeyFile == ""):
		return nil, errors.New("a certificate and its key go together; give both files")
	case files:
		pair := &certificateFiles{server: s, cert: o.CertFile, key: o.KeyFile}
		_, err := pair.get(nil)
		return &tls.Config{GetCertificate: pair.get}, err
	case o.ACME:
		return s.acmeConfig(o)
	case selfSigned:
		certificate, err := s.selfSigned(ctx, o.SelfSignedFor)
		return &tls.Config{Certificates: []tls.Certificate{certificate}}, err
	}
	return nil, nil
}

// certificateFiles follows a certificate that another program renews.
type certificateFiles struct {
	server    *Server
	cert, key string

	mu       sync.Mutex
	modified [2]time.Time
	current  *tls.Certificate
}

func (f *certificateFiles) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	var modified [2]time.Time
	for i, name := range []string{f.cert, f.key} {
		if info, err := os.Stat(name); err == nil {
			modified[i] = info.ModTime()
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.current != nil && modified == f.modified {
		return f.current, nil
	}
	f.modified = modified
	switch pair, err := tls.LoadX509KeyPair(f.cert, f.key); {
	case err == nil:
		f.current = &pair
	case f.current == nil:
		return nil, fmt.Errorf("cannot load the certificate: %w; give a PEM certificate chain and its key", err)
	default:
		f.server.log.Warn("keeping the old certificate", "error", err)
	}
	return f.current, nil
}

const selfSignedSetting = "self-signed-certificate"

// selfSigned keeps its certificate for as long as it can, since every new one
// brings the browser's warning back.
func (s *Server) selfSigned(ctx context.Context, hosts []string) (certificate tls.Certificate, err error) {
	err = s.store.Do(ctx, func(tx *store.Tx) (err error) {
		pem, now := tx.Setting(selfSignedSetting), time.Now()
		certificate, err = tls.X509KeyPair(pem, pem)
		if err == nil && now.After(certificate.Leaf.NotBefore) && now.Add(30*day).Before(certificate.Leaf.NotAfter) &&
			!slices.ContainsFunc(hosts, func(host string) bool { return certificate.Leaf.VerifyHostname(host) != nil }) {
			return nil
		}
		cert, key, err := selfsigned.New(hosts, now)
		if err != nil {
			return err
		}
		tx.SetSetting(selfSignedSetting, slices.Concat(cert, key))
		certificate, err = tls.X509KeyPair(cert, key)
		return err
	})
	if err == nil {
		s.log.Info("using a self-signed certificate", "sha256", fmt.Sprintf("%X", sha256.Sum256(certificate.Leaf.Raw)))
	}
	return certificate, err
}
