package api

import (
	"bytes"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
)

const (
	pointSize        = 65 // an uncompressed P-256 point
	keySize          = 32
	transmissionSize = pointSize + 12 + keySize + 16
)

// ServerKey is the P-256 key that callers encrypt to.
type ServerKey struct {
	// ID is 100 or more; lower ids are Keeper's.
	ID int `json:"id"`
	// PublicKey is the uncompressed point in unpadded base64url.
	PublicKey string `json:"publicKey"`
}

// NewServerKey describes key for callers.
func NewServerKey(id int, key *ecdh.PublicKey) ServerKey {
	return ServerKey{ID: id, PublicKey: base64.RawURLEncoding.EncodeToString(key.Bytes())}
}

// Fingerprint is a short form of the key for people to compare.
func (k ServerKey) Fingerprint() string {
	sum := sha256.Sum256([]byte(k.PublicKey))
	return fmt.Sprintf("%x-%x-%x-%x", sum[:4], sum[4:8], sum[8:12], sum[12:16])
}

// An Envelope is one signed call, encrypted under a fresh transmission key.
// The caller makes it with Seal and the server reads it with Open; the reply
// travels back under the same key.
type Envelope struct {
	keyID        int
	transmission []byte // ephemeral point ‖ GCM(SHA-256(ECDH x), transmission key)
	body         []byte // GCM(transmission key, JSON)
	signature    []byte // ECDSA in DER over transmission ‖ body
	key          [keySize]byte
	aead         cipher.AEAD
}

// Seal encrypts payload to the server and signs the result.
func Seal(to ServerKey, signer *ecdsa.PrivateKey, payload []byte) (*Envelope, error) {
	point, err := decodeBase64(to.PublicKey)
	if err != nil {
		return nil, fmt.Errorf("server key: %w", err)
	}
	server, err := ecdh.P256().NewPublicKey(point)
	if err != nil {
		return nil, errors.New("server key: not a P-256 point")
	}
	ephemeral, err := ecdh.P256().GenerateKey(rand.Reader)
	if err != nil {
		return nil, err
	}
	wrap, err := agree(ephemeral, server)
	if err != nil {
		return nil, err
	}
	var key [keySize]byte
	rand.Read(key[:])
	e := &Envelope{keyID: to.ID, key: key, aead: newGCM(key)}
	e.transmission = wrap.Seal(ephemeral.PublicKey().Bytes(), nil, key[:], nil)
	e.body = e.aead.Seal(nil, nil, payload, nil)
	digest := e.Digest()
	e.signature, err = ecdsa.SignASN1(rand.Reader, signer, digest[:])
	return e, err
}

// Request is the POST that carries e to url.
func (e *Envelope) Request(ctx context.Context, url string) (*http.Request, error) {
	r, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(e.body))
	if err != nil {
		return nil, err
	}
	r.Header.Set("Content-Type", "application/octet-stream")
	r.Header.Set("PublicKeyId", strconv.Itoa(e.keyID))
	r.Header.Set("TransmissionKey", base64.StdEncoding.EncodeToString(e.transmission))
	r.Header.Set("Authorization", "Signature "+base64.StdEncoding.EncodeToString(e.signature))
	return r, nil
}

// ErrWrongServerKey means that a request was encrypted to another server key.
var ErrWrongServerKey = errors.New("the request is not encrypted to this server's key")

// Open decrypts a request. The payload is unauthenticated until SignedBy has
// confirmed who sent it.
func Open(keyID int, key *ecdh.PrivateKey, header http.Header, body []byte) (e *Envelope, payload []byte, err error) {
	e = &Envelope{keyID: keyID, body: body}
	if e.transmission, err = decodeBase64(header.Get("TransmissionKey")); err != nil || len(e.transmission) != transmissionSize {
		return nil, nil, errors.New("the TransmissionKey header is missing or malformed")
	}
	signature, found := strings.CutPrefix(header.Get("Authorization"), "Signature ")
	if e.signature, err = decodeBase64(signature); err != nil || !found {
		return nil, nil, errors.New("the Authorization header is missing or malformed")
	}
	if header.Get("PublicKeyId") != strconv.Itoa(keyID) {
		return nil, nil, ErrWrongServerKey
	}
	ephemeral, err := ecdh.P256().NewPublicKey(e.transmission[:pointSize])
	if err != nil {
		return nil, nil, errors.New("the TransmissionKey header holds no P-256 point")
	}
	wrap, err := agree(key, ephemeral)
	if err != nil {
		return nil, nil, err
	}
	transmissionKey, err := wrap.Open(nil, nil, e.transmission[pointSize:], nil)
	if err != nil {
		return nil, nil, ErrWrongServerKey
	}
	e.key = [keySize]byte(transmissionKey)
	e.aead = newGCM(e.key)
	if payload, err = e.aead.Open(nil, nil, body, nil); err != nil {
		return nil, nil, errors.New("the request body does not decrypt")
	}
	return e, payload, nil
}

// SignedBy reports whether the holder of publicKey, an uncompressed P-256
// point, signed e.
func (e *Envelope) SignedBy(publicKey []byte) bool {
	key, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), publicKey)
	if err != nil {
		return false
	}
	digest := e.Digest()
	return ecdsa.VerifyASN1(key, digest[:], e.signature)
}

// Digest is the hash of the signed bytes. It identifies a request, so a
// replay has the same digest even if its signature was re-encoded.
func (e *Envelope) Digest() (digest [sha256.Size]byte) {
	h := sha256.New()
	h.Write(e.transmission)
	h.Write(e.body)
	h.Sum(digest[:0])
	return digest
}

// SealReply encrypts the server's answer to e.
func (e *Envelope) SealReply(payload []byte) []byte {
	return e.aead.Seal(nil, nil, payload, nil)
}

// OpenReply decrypts the answer to e. Success proves that it came from the
// holder of the server key.
func (e *Envelope) OpenReply(body []byte) ([]byte, error) {
	payload, err := e.aead.Open(nil, nil, body, nil)
	// The request is under the same key, and anyone could echo it.
	if err != nil || bytes.Equal(body, e.body) {
		return nil, errors.New("the reply does not decrypt")
	}
	return payload, nil
}

// Vouch returns a copy of r with a Seal, as the answer to e.
func (e *Envelope) Vouch(r Refusal) *Refusal {
	r.Seal = e.seal(&r)
	return &r
}

// Vouches reports whether the holder of the server key gave r's Code and
// Reason in answer to e, exactly as e was signed.
func (e *Envelope) Vouches(r *Refusal) bool { return r != nil && hmac.Equal(r.Seal, e.seal(r)) }

// seal covers the signature, or spoiling that in transit would earn a sealed
// refusal that the caller takes for their own.
func (e *Envelope) seal(r *Refusal) []byte {
	key, err := hkdf.Key(sha256.New, e.key[:], nil, "oneshare refusal", keySize)
	if err != nil {
		panic(err) // only a wrong key length fails
	}
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(string(r.Code) + "\x00" + string(r.Reason) + "\x00"))
	mac.Write(e.signature)
	return mac.Sum(nil)
}

// Format keeps the transmission key out of logs.
func (Envelope) Format(f fmt.State, _ rune) { fmt.Fprint(f, "[redacted]") }

func agree(private *ecdh.PrivateKey, public *ecdh.PublicKey) (cipher.AEAD, error) {
	x, err := private.ECDH(public)
	if err != nil {
		return nil, err
	}
	return newGCM(sha256.Sum256(x)), nil
}

// newGCM lays a message out as nonce(12) ‖ ciphertext ‖ tag(16).
func newGCM(key [keySize]byte) cipher.AEAD {
	block, err := aes.NewCipher(key[:])
	if err != nil {
		panic(err) // only a wrong key length fails
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		panic(err) // only a block other than AES fails
	}
	return aead
}
