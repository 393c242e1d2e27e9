package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"strings"

	"golang.org/x/crypto/acme"
	"golang.org/x/crypto/acme/autocert"

	"oneshare/server/internal/store"
)

// acmeConfig answers the TLS-ALPN-01 challenge, which needs no second port.
func (s *Server) acmeConfig(o ServeOptions) (*tls.Config, error) {
	host := s.public.Hostname()
	if s.public.Scheme != "https" || !strings.Contains(host, ".") || parseAddress(host).IsValid() {
		return nil, errors.New("ACME needs a public URL with https and a domain name; give one such as https://share.example.com")
	}
	directory := cmp.Or(o.ACMEDirectory, autocert.DefaultACMEDirectory)
	manager := &autocert.Manager{
		Prompt:     autocert.AcceptTOS,
		HostPolicy: autocert.HostWhitelist(host),
		Email:      o.ACMEEmail,
		Client:     &acme.Client{DirectoryURL: directory},
		Cache:      acmeCache{s.store, "acme " + directory + " "},
	}
	return manager.TLSConfig(), nil
}

// orderCertificate spares the first visitor the wait, and tells the operator at
// once if the authority refuses.
func (s *Server) orderCertificate(config *tls.Config) {
	certificate, err := config.GetCertificate(&tls.ClientHelloInfo{
		ServerName:   s.public.Hostname(),
		CipherSuites: []uint16{tls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256}, // asks for the kind that browsers use
	})
	if err != nil {
		s.log.Error("no certificate yet; check that the public URL's host leads to this listener on port 443", "error", err)
		return
	}
	s.log.Info("certificate ready", "expires", certificate.Leaf.NotAfter)
}

// acmeCache keeps the account, certificates and open challenges where every
// replica finds them. The prefix keeps authorities apart.
type acmeCache struct {
	store  *store.Store
	prefix string
}

func (c acmeCache) Get(ctx context.Context, name string) (data []byte, err error) {
	err = c.store.Do(ctx, func(tx *store.Tx) error {
		if data = tx.Setting(c.prefix + name); data == nil {
			return autocert.ErrCacheMiss
		}
		return nil
	})
	return data, err
}

func (c acmeCache) Put(ctx context.Context, name string, data []byte) error {
	return c.store.Write(ctx, func(tx *store.Tx) error {
		tx.SetSetting(c.prefix+name, data)
		return nil
	})
}

func (c acmeCache) Delete(ctx context.Context, name string) error { return c.Put(ctx, name, nil) }
