package server

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"time"

	"oneshare/server/api"
)

// A ticket lets its bearer upload or download one file for a while. It is
//
//	base64url(expiry(8) ‖ nonce(8) ‖ file id ‖ HMAC(purpose ‖ all of that))
//
// so issuing one writes nothing, and any replica can check it.
type purpose struct {
	name string
	life time.Duration
}

var (
	downloading = purpose{"download", 10 * time.Minute}
	uploading   = purpose{"upload", uploadIdle}
)

const ticketHead = 8 + 8

var ticketEncoding = base64.RawURLEncoding.Strict()

func (s *Server) issueTicket(p purpose, file string, now api.Time) string {
	body := make([]byte, ticketHead, ticketHead+len(file)+sha256.Size)
	binary.BigEndian.PutUint64(body, uint64(after(now, p.life)))
	rand.Read(body[8:])
	body = append(body, file...)
	return ticketEncoding.EncodeToString(append(body, s.ticketMAC(p, body)...))
}

// checkTicket returns the id of the ticket's file.
func (s *Server) checkTicket(p purpose, ticket string) (file string, err error) {
	raw, err := ticketEncoding.DecodeString(ticket)
	if err != nil || len(raw) < ticketHead+sha256.Size {
		return "", errTicket
	}
	body, mac := raw[:len(raw)-sha256.Size], raw[len(raw)-sha256.Size:]
	if !hmac.Equal(mac, s.ticketMAC(p, body)) || api.Time(binary.BigEndian.Uint64(body)) <= s.now() {
		return "", errTicket
	}
	return string(body[ticketHead:]), nil
}

func (s *Server) ticketMAC(p purpose, body []byte) []byte {
	mac := hmac.New(sha256.New, s.ticketKey)
	mac.Write([]byte(p.name + "\x00"))
	mac.Write(body)
	return mac.Sum(nil)
}
