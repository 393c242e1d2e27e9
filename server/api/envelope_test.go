package api_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"oneshare/server/api"
)

const payload = `{"clientId":"AAAA"}`

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// The keys are fixed so that the fuzzer's workers and its corpus agree.
var (
	serverKey = must(ecdh.P256().NewPrivateKey(bytes.Repeat([]byte{1}, 32)))
	signer    = must(ecdsa.ParseRawPrivateKey(elliptic.P256(), bytes.Repeat([]byte{2}, 32)))
	signerKey = must(signer.PublicKey.Bytes())
)

func seal(t testing.TB) (*api.Envelope, http.Header, []byte) {
	e := must(api.Seal(api.NewServerKey(100, serverKey.PublicKey()), signer, []byte(payload)))
	r := must(e.Request(t.Context(), "http://localhost/"))
	return e, r.Header, must(io.ReadAll(r.Body))
}

func TestEnvelopeRoundTrip(t *testing.T) {
	sent, header, body := seal(t)
	received, got, err := api.Open(100, serverKey, header, body)
	if err != nil || string(got) != payload || !received.SignedBy(signerKey) || received.Digest() != sent.Digest() {
		t.Fatalf("opened %q, %v", got, err)
	}
	reply := received.SealReply([]byte("answer"))
	if got, err := sent.OpenReply(reply); err != nil || string(got) != "answer" {
		t.Errorf("reply %q, %v", got, err)
	}
	other, _, _ := seal(t)
	if _, err := other.OpenReply(reply); err == nil {
		t.Error("a reply opened under another call's key")
	}
	if _, err := sent.OpenReply(body); err == nil {
		t.Error("an echo of the request passed for its reply")
	}
	if _, err := sent.OpenReply(nil); err == nil {
		t.Error("an empty reply opened")
	}
}

func TestSealVouchesForOneRefusalOfOneCall(t *testing.T) {
	sent, header, body := seal(t)
	answer := func() *api.Refusal {
		received, _, _ := api.Open(100, serverKey, header, body)
		return received.Vouch(api.Refusal{Code: api.AccessDenied, Reason: api.NotMember})
	}
	genuine := answer()
	if !sent.Vouches(genuine) {
		t.Fatal("the server's own refusal is not vouched for")
	}
	other, otherHeader, _ := seal(t)
	if other.Vouches(genuine) {
		t.Error("vouched for another call's refusal")
	}
	header.Set("Authorization", otherHeader.Get("Authorization"))
	for name, forged := range map[string]*api.Refusal{
		"no refusal":         nil,
		"no seal":            {Code: api.AccessDenied, Reason: api.NotMember},
		"another reason":     {Code: api.AccessDenied, Reason: api.Revoked, Seal: genuine.Seal},
		"another code":       {Code: api.Conflict, Reason: api.NotMember, Seal: genuine.Seal},
		"a spoilt signature": answer(),
	} {
		if sent.Vouches(forged) {
			t.Errorf("vouched for %s", name)
		}
	}
}

// This reads an envelope as docs/protocol.md lays it out, without api.Open.
func TestEnvelopeLayout(t *testing.T) {
	open := func(key, sealed []byte) []byte {
		return must(must(cipher.NewGCM(must(aes.NewCipher(key)))).Open(nil, sealed[:12], sealed[12:], nil))
	}
	_, header, body := seal(t)
	transmission := must(base64.StdEncoding.DecodeString(header.Get("TransmissionKey")))
	if len(transmission) != 125 || header.Get("PublicKeyId") != "100" {
		t.Fatalf("headers %v", header)
	}
	wrap := sha256.Sum256(must(serverKey.ECDH(must(ecdh.P256().NewPublicKey(transmission[:65])))))
	if got := open(open(wrap[:], transmission[65:]), body); string(got) != payload {
		t.Errorf("payload %q", got)
	}
	digest := sha256.Sum256(slices.Concat(transmission, body))
	signature := must(base64.StdEncoding.DecodeString(strings.TrimPrefix(header.Get("Authorization"), "Signature ")))
	if !ecdsa.VerifyASN1(&signer.PublicKey, digest[:], signature) {
		t.Error("the signature is not DER over the transmission key and the body")
	}
}

func TestEveryChangedByteIsRefused(t *testing.T) {
	_, header, body := seal(t)
	refused := func(part string, i int, header http.Header, body []byte) {
		if e, _, err := api.Open(100, serverKey, header, body); err == nil && e.SignedBy(signerKey) {
			t.Errorf("byte %d of the %s was changed unnoticed", i, part)
		}
	}
	flip := func(b []byte, i int) []byte { b = slices.Clone(b); b[i] ^= 1; return b }
	for i := range body {
		refused("body", i, header, flip(body, i))
		refused("cut body", i, header, body[:i])
	}
	for name, prefix := range map[string]string{"TransmissionKey": "", "Authorization": "Signature "} {
		raw := must(base64.StdEncoding.DecodeString(strings.TrimPrefix(header.Get(name), prefix)))
		for i := range raw {
			changed := header.Clone()
			changed.Set(name, prefix+base64.StdEncoding.EncodeToString(flip(raw, i)))
			refused(name, i, changed, body)
		}
	}
}

func TestOtherKeysAreRefused(t *testing.T) {
	_, header, body := seal(t)
	other := must(ecdh.P256().GenerateKey(rand.Reader))
	if _, _, err := api.Open(100, other, header, body); !errors.Is(err, api.ErrWrongServerKey) {
		t.Errorf("another server key: %v", err)
	}
	if _, _, err := api.Open(101, serverKey, header, body); !errors.Is(err, api.ErrWrongServerKey) {
		t.Errorf("another key id: %v", err)
	}
	e, _, _ := api.Open(100, serverKey, header, body)
	for _, key := range [][]byte{nil, {0}, make([]byte, 65), signerKey[:64], other.PublicKey().Bytes()} {
		if e.SignedBy(key) {
			t.Errorf("signed by %x", key)
		}
	}
	for _, point := range []string{"", "!", "AAAA"} {
		if _, err := api.Seal(api.ServerKey{ID: 100, PublicKey: point}, signer, nil); err == nil {
			t.Errorf("sealed to the key %q", point)
		}
	}
}

func FuzzEnvelope(f *testing.F) {
	_, header, body := seal(f)
	f.Add("100", header.Get("TransmissionKey"), header.Get("Authorization"), body)
	f.Add("100", header.Get("TransmissionKey"), "Signature ", []byte{})
	f.Add("7", strings.Repeat("A", 167), "Signature MAYCAQACAQA=", body)
	f.Fuzz(func(t *testing.T, id, transmission, authorization string, body []byte) {
		header := http.Header{"Publickeyid": {id}, "Transmissionkey": {transmission}, "Authorization": {authorization}}
		if e, got, err := api.Open(100, serverKey, header, body); err == nil {
			if signed := e.SignedBy(signerKey); string(got) != payload {
				t.Errorf("opened %q, which nobody sealed (signed: %v)", got, signed)
			}
		}
	})
}
