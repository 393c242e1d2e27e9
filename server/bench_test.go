package server_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"oneshare/server"
	"oneshare/server/api"
	"oneshare/server/internal/store"
)

// A stock is a server whose shares are numbered, and all opened by one device.
type stock struct {
	*world
	device signer
	count  int
}

func (s *stock) holder(number int) *device {
	return &device{s.device, &link{clientID: binary.BigEndian.AppendUint64(make([]byte, 56), uint64(number))}}
}

// add writes n shares straight into the store, and returns the first's number.
func (s *stock) add(b *testing.B, n int, life time.Duration, opened bool) (first int) {
	const batch = 50000
	now, content := api.At(s.Now()), store.Content{Data: random(700)}
	if !opened {
		content.WrappedKey = random(60)
	}
	first, s.count = s.count, s.count+n
	for from := first; from < s.count; from += batch {
		check(b, s.Store().Write(b.Context(), func(tx *store.Tx) error {
			owner := tx.MemberByKey(s.admin.public)
			for i := from; i < min(from+batch, s.count); i++ {
				share := &store.Share{Owner: owner.Seq}
				share.ID, share.Status = api.NewShareID(s.holder(i).link.clientID), api.StatusGenerated
				share.Created, share.Expires = now, now+api.Time(life.Milliseconds())
				tx.AddShare(share, &content)
				tx.Audit(api.AuditEvent{Time: now, Kind: "share.created", Member: owner.Name, Share: share.ID})
				if opened {
					tx.Bind(share, s.device.public, "Firefox on Linux", now)
				}
			}
			return nil
		}))
	}
	check(b, s.Store().Tidy(b.Context()))
	return first
}

// sweeping gives the sweeper a backlog, and reports how fast it clears it
// under the load. It must still be at work when the load ends.
func (s *stock) sweeping(b *testing.B) func() (stop func()) {
	backlog := 2 * b.N
	s.add(b, backlog, day, false)
	overdue := func() (n int) {
		check(b, s.Store().Do(b.Context(), func(tx *store.Tx) error { n = len(tx.OverdueShares(api.At(s.Now()), backlog)); return nil }))
		return n
	}
	return func() func() {
		ctx, cancel := context.WithCancel(b.Context())
		stopped := make(chan error)
		s.Advance(day)
		go func() { stopped <- s.Sweep(ctx) }()
		return func() {
			cancel()
			if err := <-stopped; err != nil && !errors.Is(err, context.Canceled) {
				b.Error(err)
			}
			left := overdue()
			if left == 0 && b.N >= 1000 {
				b.Error("the sweeper ran out of work")
			}
			b.ReportMetric(float64(backlog-left)/b.Elapsed().Seconds(), "swept/s")
			s.sweep()
		}
	}
}

// BenchmarkCalls sends pre-signed calls, each once, over 16 loopback
// connections to a server on SQLite. Each run adds shares, so give it a count:
// -benchtime 10000x.
func BenchmarkCalls(b *testing.B) {
	for _, stored := range []int{10_000, 1_000_000} {
		b.Run(fmt.Sprint("stored=", stored), func(b *testing.B) {
			w := start(b)
			s := &stock{world: w, device: w.site.signer()}
			s.add(b, stored, api.MaxLifetime, true)

			read := func(d *device) request { return sealedVisit(d, api.GetSecret, api.RecipientRequest{}) }
			claim := func(d *device) request {
				return sealedVisit(d, api.GetSecret, api.RecipientRequest{PublicKey: d.public})
			}
			reads := func(b *testing.B) []job {
				return presign(b.N, func(int) []request { return []request{read(s.holder(rand.IntN(stored)))} })
			}
			creates := func(b *testing.B) []job {
				return presign(b.N, func(int) []request {
					l := newLink()
					l.Lifetime = api.For(api.MaxLifetime)
					return []request{sealed(w.admin, api.CreateShare, l.NewShare)}
				})
			}
			opens := func(b *testing.B, calls func(*device) []request) []job {
				first, order := s.add(b, b.N, api.MaxLifetime, false), rand.Perm(b.N)
				return presign(b.N, func(i int) []request { return calls(s.holder(first + order[i])) })
			}
			alone := func() func() { return func() {} }

			b.Run("read", func(b *testing.B) { load(b, w.URL, reads(b), alone) })
			b.Run("create", func(b *testing.B) { load(b, w.URL, creates(b), alone) })
			b.Run("open", func(b *testing.B) {
				load(b, w.URL, opens(b, func(d *device) []request { return []request{claim(d)} }), alone)
			})
			b.Run("open-and-erase-key", func(b *testing.B) {
				load(b, w.URL, opens(b, func(d *device) []request { return []request{claim(d), read(d)} }), alone)
			})
			b.Run("read-while-sweeping", func(b *testing.B) { load(b, w.URL, reads(b), s.sweeping(b)) })
			b.Run("create-while-sweeping", func(b *testing.B) { load(b, w.URL, creates(b), s.sweeping(b)) })
		})
	}
}

// BenchmarkOpenCreateClose is the embedded server's part of one command.
func BenchmarkOpenCreateClose(b *testing.B) {
	config := server.Config{Dir: b.TempDir()}
	s := open(b, config)
	owner := inProcess(b, s)
	for b.Loop() {
		check(b, s.Close())
		s = must(server.Open(b.Context(), config))
		check(b, s.EnrolOwner(b.Context(), owner.public))
		owner.site = inProcessSite(b, s)
		owner.share(newLink())
	}
	check(b, s.Close())
}

// shareLarge shares a file of that size, four pieces at a time as the client does.
func (m *member) shareLarge(size int64) *link {
	l, piece := newLink(0), random(api.PieceSize)
	l.Files[0].Size = size
	ticket := do(m, api.CreateShare, l.NewShare).Uploads[0].Ticket
	var group errgroup.Group
	group.SetLimit(4)
	for n, left := int64(0), api.StoredSize(size); left > 0; n, left = n+1, left-api.PieceSize {
		group.Go(func() error { return m.put(ticket, n, piece[:min(left, api.PieceSize)]) })
	}
	check(m.t, group.Wait())
	return m.share(l)
}

func (d *device) downloadLarge() {
	response, err := d.http.Get(d.record().Files[0].URL)
	check(d.t, err)
	defer response.Body.Close()
	n, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, response.Body, make([]byte, 256<<10))
	check(d.t, err)
	equal(d.t, "size", n, api.StoredSize(d.link.Files[0].Size))
}

// BenchmarkFile moves 100 MiB through the in-process transport.
func BenchmarkFile(b *testing.B) {
	const size = 100 << 20
	b.Run("up", func(b *testing.B) {
		owner := inProcess(b, open(b, server.Config{Dir: b.TempDir()}))
		b.SetBytes(size)
		for b.Loop() {
			owner.shareLarge(size)
		}
	})
	b.Run("down", func(b *testing.B) {
		owner := inProcess(b, open(b, server.Config{Dir: b.TempDir()}))
		d := owner.open(owner.shareLarge(size))
		b.SetBytes(size)
		for b.Loop() {
			d.downloadLarge()
		}
	})
}

// BenchmarkFileMemory reports the peak memory of a server process that takes a
// 1 GiB file and gives it out again. It reads that from Linux's /proc.
func BenchmarkFileMemory(b *testing.B) {
	for name, c := range map[string]func(*testing.B) settings{
		"SQLite":     func(b *testing.B) settings { return settings{Dir: b.TempDir()} },
		"PostgreSQL": func(b *testing.B) settings { return settings{Database: freshPostgres(b)} },
	} {
		b.Run(name, func(b *testing.B) {
			p := spawn(b, c(b), nil)
			admin := p.site().enrol(p.AdminCode)
			for b.Loop() {
				admin.open(admin.shareLarge(1 << 30)).downloadLarge()
			}
			status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
			check(b, err)
			peak := bytes.Fields(regexp.MustCompile(`VmHWM:.*`).Find(status))[1]
			b.ReportMetric(must(strconv.ParseFloat(string(peak), 64))/1024, "peak-MiB")
		})
	}
}
