package server_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"testing"
	"time"

	"oneshare/server/api"
)

// The callers here speak the wire protocol themselves, so they can say what
// the client package never would. Random bytes stand for ciphertext.

const firefox = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"

func random(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}

// A site is where calls go.
type site struct {
	t    testing.TB
	url  string
	key  api.ServerKey
	http *http.Client
}

type answer struct {
	status int
	header http.Header
	body   []byte
}

// fetch takes headers as pairs of name and value. A refusal is its error.
func (s site) fetch(method, path string, body []byte, headers ...string) (answer, error) {
	r := must(http.NewRequest(method, s.url+path, bytes.NewReader(body)))
	r.Header.Set("User-Agent", firefox)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	response, err := s.http.Do(r)
	if err != nil {
		return answer{}, err
	}
	defer response.Body.Close()
	a := answer{status: response.StatusCode, header: response.Header}
	if a.body, err = io.ReadAll(response.Body); err != nil || a.status < 400 {
		return a, err
	}
	refusal := new(api.Refusal)
	if json.Unmarshal(a.body, refusal) != nil {
		return a, fmt.Errorf("status %d: %s", a.status, a.body)
	}
	return a, refusal
}

func (s site) get(path string, headers ...string) (answer, error) {
	return s.fetch(http.MethodGet, path, nil, headers...)
}

// A request is a sealed call, which can be sent again or altered.
type request struct {
	path     string
	headers  []string
	body     []byte
	envelope *api.Envelope
	// altered excuses a refusal that the envelope does not vouch for.
	altered bool
}

// head is the request on the wire up to, and without, the empty line.
func (r request) head() string {
	head := fmt.Sprintf("POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n", r.path, len(r.body))
	for i := 0; i < len(r.headers); i += 2 {
		head += r.headers[i] + ": " + r.headers[i+1] + "\r\n"
	}
	return head
}

func (s site) send(r request, reply any) error {
	a, err := s.fetch(http.MethodPost, r.path, r.body, r.headers...)
	if refusal, ok := errors.AsType[*api.Refusal](err); ok && !r.altered && !r.envelope.Vouches(refusal) {
		return fmt.Errorf("a refusal without a seal: %s", refusal.Message)
	} else if err != nil {
		return err
	}
	payload, err := r.envelope.OpenReply(a.body)
	if err != nil || reply == nil {
		return err
	}
	return json.Unmarshal(payload, reply)
}

type signer struct {
	site
	private *ecdsa.PrivateKey
	public  []byte
}

func (s site) signer() signer {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	return signer{s, key, must(key.PublicKey.Bytes())}
}

func (s signer) seal(path string, payload any) request {
	e := must(api.Seal(s.key, s.private, must(json.Marshal(payload))))
	r := must(e.Request(s.t.Context(), path))
	sealed := request{path: path, body: must(io.ReadAll(r.Body)), envelope: e}
	for name := range r.Header {
		sealed.headers = append(sealed.headers, name, r.Header.Get(name))
	}
	return sealed
}

type member struct{ signer }

func (s site) stranger() *member { return &member{s.signer()} }

func (s site) enrol(code string) *member {
	s.t.Helper()
	m := s.stranger()
	do(m, api.Enrol, api.Enrolment{Code: code})
	return m
}

// at is the same member calling another address.
func (m member) at(s site) *member { m.site = s; return &m }

func sealed[P, R any](m *member, call api.Call[P, R], params P) request {
	return m.seal(call.Path(), api.MemberRequest[P]{Action: string(call), MemberKey: m.public, Params: params})
}

func try[P, R any](m *member, call api.Call[P, R], params P) (reply R, err error) {
	err = m.send(sealed(m, call, params), &reply)
	return reply, err
}

func do[P, R any](m *member, call api.Call[P, R], params P) R {
	m.t.Helper()
	reply, err := try(m, call, params)
	if err != nil {
		m.t.Fatalf("%s: %v", call, err)
	}
	return reply
}

// A link is a share as its maker knows it.
type link struct {
	api.NewShare
	clientID []byte
	files    map[string][]byte
}

// newLink lasts an hour, and has files of the given plain sizes.
func newLink(fileSizes ...int64) *link {
	l := &link{clientID: random(64), files: map[string][]byte{}}
	l.NewShare = api.NewShare{ID: api.NewShareID(l.clientID), WrappedKey: random(60), Lifetime: api.For(time.Hour)}
	l.Data = random(700)
	for _, size := range fileSizes {
		l.Files = append(l.Files, l.newFile(size))
	}
	return l
}

func (l *link) newFile(size int64) api.NewFile {
	uid := rand.Text()
	l.files[uid] = random(int(api.StoredSize(size)))
	return api.NewFile{SealedFile: api.SealedFile{FileUID: uid, FileKey: random(60), Data: random(120)}, Size: size}
}

func (l *link) ids() api.ShareIDs { return api.ShareIDs{IDs: []api.ShareID{l.ID}} }

func (l *link) piece(u api.Upload, n int64) []byte {
	rest := l.files[u.FileUID][n*api.PieceSize:]
	return rest[:min(len(rest), api.PieceSize)]
}

func (s site) put(ticket string, n int64, piece []byte) error {
	return errOf(s.fetch(http.MethodPut, fmt.Sprint(api.PiecesPath, n), piece, "Authorization", "Ticket "+ticket))
}

func (s site) upload(l *link, uploads []api.Upload) {
	s.t.Helper()
	for _, u := range uploads {
		for n := u.Next; n*api.PieceSize < int64(len(l.files[u.FileUID])); n++ {
			check(s.t, s.put(u.Ticket, n, l.piece(u, n)))
		}
	}
}

// share creates l, with its uploads.
func (m *member) share(l *link) *link {
	m.t.Helper()
	progress := do(m, api.CreateShare, l.NewShare)
	if len(progress.Uploads) > 0 {
		m.upload(l, progress.Uploads)
		progress = do(m, api.CreateShare, l.NewShare)
	}
	equal(m.t, "status", progress.Share.Status, api.StatusGenerated)
	return l
}

func (m *member) state(l *link) api.Share {
	m.t.Helper()
	return do(m, api.GetShares, l.ids()).Shares[0]
}

// history words a share's receipts, such as "created opened reopened×3".
func (m *member) history(l *link) string {
	m.t.Helper()
	var text string
	for _, r := range do(m, api.ShareHistory, api.ShareRef{ID: l.ID}).Receipts {
		if text += " " + string(r.Kind); r.Count > 1 {
			text += fmt.Sprint("×", r.Count)
		}
	}
	return text[1:]
}

// A device holds a link.
type device struct {
	signer
	link *link
}

func (s site) device(l *link) *device { return &device{s.signer(), l} }

func (d device) at(s site) *device { d.site = s; return &d }

func sealedVisit[R any](d *device, call api.RecipientCall[R], r api.RecipientRequest) request {
	r.Action, r.ClientID = call.Action, d.link.clientID
	return d.seal(call.Path, r)
}

func visit[R any](d *device, call api.RecipientCall[R], r api.RecipientRequest) (reply R, err error) {
	err = d.send(sealedVisit(d, call, r), &reply)
	return reply, err
}

func (d *device) claim() (api.Secret, error) {
	return visit(d, api.GetSecret, api.RecipientRequest{PublicKey: d.public})
}

func (d *device) read() (api.Secret, error) { return visit(d, api.GetSecret, api.RecipientRequest{}) }

func (d *device) peek() (api.Glimpse, error) { return visit(d, api.Peek, api.RecipientRequest{}) }

// open binds l to a new device, and confirms that it has the key.
func (s site) open(l *link) *device {
	s.t.Helper()
	d := s.device(l)
	check(s.t, errOf(d.claim()))
	check(s.t, errOf(d.read()))
	return d
}

// record is what the device is given now.
func (d *device) record() api.SecretRecord {
	d.t.Helper()
	secret, err := visit(d, api.GetSecret, api.RecipientRequest{Refresh: true})
	check(d.t, err)
	return secret.Records[0]
}

// readsWhole checks that the device gets the link's record and every file.
func (d *device) readsWhole() {
	d.t.Helper()
	record := d.record()
	if !bytes.Equal(record.Data, d.link.Data) || len(record.Files) != len(d.link.Files) {
		d.t.Fatal("the record is not the one that was shared")
	}
	for i, f := range record.Files {
		a, err := d.get(api.FilesPath + f.Ticket)
		check(d.t, err)
		want := d.link.Files[i]
		if !bytes.Equal(a.body, d.link.files[want.FileUID]) || !bytes.Equal(f.FileKey, want.FileKey) || !bytes.Equal(f.Data, want.Data) {
			d.t.Errorf("file %d is not the one that was shared", i)
		}
	}
}
