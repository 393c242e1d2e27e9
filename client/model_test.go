package client_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"oneshare/client"
	"oneshare/client/expiry"
	"oneshare/client/recipient"
	"oneshare/vault"
)

func TestMain(m *testing.M) {
	// Seeded and quick unless the command line, which is parsed later, says otherwise.
	check(errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "25"), flag.Set("rapid.nofailfile", "true")))
	os.Exit(m.Run())
}

// A modelShare is what the rules say about one link.
type modelShare struct {
	id       client.ShareID
	link     string
	options  client.Options
	password string
	deadline time.Duration
	owner    *recipient.Device
	revoked  bool
}

// A model runs beside a real vault and server. Lifetimes end in half an hour
// and the clock moves in whole ones, so the test's own running time decides nothing.
type model struct {
	*sharer
	entry   vault.Entry
	devices []*recipient.Device
	shares  []*modelShare
	now     time.Duration
}

func TestOnlyTheFirstDeviceReadsAndNobodyAfterTheEnd(t *testing.T) {
	s := newSharer(t)
	rapid.Check(t, func(t *rapid.T) {
		m := &model{sharer: s, entry: s.add(), devices: []*recipient.Device{new(s.device()), new(s.device()), new(s.device())}}
		m.create(t)
		t.Repeat(map[string]func(*rapid.T){
			"create": m.create, "open": m.open, "open again": m.open, "reopen": m.reopen, "edit": m.edit,
			"revoke": m.revoke, "reissue": m.reissue, "restart": m.restart, "advance": m.advance, "sync": m.sync,
		})
		for _, share := range m.shares {
			for _, device := range m.devices {
				m.try(t, share, device)
			}
		}
		must(m.Delete(ctx, m.entry.UID, m.entry.Revision))
	})
}

func (m *model) ended(s *modelShare) bool { return s.revoked || m.now > s.deadline }

func (m *model) end(s *modelShare) { s.revoked = s.revoked || !m.ended(s) }

func (m *model) pick(t *rapid.T) *modelShare {
	return m.shares[len(m.shares)-1-rapid.IntRange(0, len(m.shares)-1).Draw(t, "share")]
}

func (m *model) track(share client.Share, o client.Options) {
	m.shares = append(m.shares, &modelShare{id: share.ID, link: share.Link(), options: o, password: m.entry.Record.Get("password"), deadline: m.now + o.Expiry.For})
}

func (m *model) create(t *rapid.T) {
	o := client.Options{
		Expiry:   expiry.Expiry{For: time.Duration(rapid.IntRange(0, 4).Draw(t, "hours"))*time.Hour + 30*time.Minute},
		FromOpen: rapid.Bool().Draw(t, "from open"), Snapshot: rapid.Bool().Draw(t, "snapshot"),
	}
	m.track(m.share(m.entry, o), o)
}

func (m *model) open(t *rapid.T) {
	m.try(t, m.pick(t), m.devices[rapid.IntRange(0, len(m.devices)-1).Draw(t, "device")])
}

func (m *model) reopen(t *rapid.T) {
	s := m.pick(t)
	m.try(t, s, cmp.Or(s.owner, m.devices[0]))
}

func (m *model) try(t *rapid.T, s *modelShare, device *recipient.Device) {
	var want error
	switch {
	case s.revoked:
		want = recipient.ErrRevoked
	case m.ended(s):
		want = recipient.ErrExpired
	case s.owner == nil:
		if s.owner = device; s.options.FromOpen {
			s.deadline = m.now + s.options.Expiry.For
		}
	case s.owner != device:
		want = recipient.ErrOtherDevice
	}
	secret, err := device.Open(ctx, s.link)
	if !errors.Is(err, want) {
		t.Fatalf("opening gave %v, want %v", err, want)
	}
	if err == nil && secret.Record.Get("password") != s.password {
		t.Fatalf("read %q, want %q", secret.Record.Get("password"), s.password)
	}
}

func (m *model) edit(t *rapid.T) {
	on := rapid.SampledFrom([]client.OnSave{client.UpdateShares, client.UpdateShares, client.LeaveShares, client.RevokeShares}).Draw(t, "on save")
	password := fmt.Sprint("password-", m.entry.Revision)
	check(m.Sync(ctx)) // whether an ended share became a snapshot shows in its reissue
	m.entry = must(m.Save(ctx, edited(m.entry, "password", password), on, nil)).Entry
	for _, s := range m.shares {
		switch {
		case m.ended(s):
		case on == client.RevokeShares:
			m.end(s)
		case on == client.LeaveShares:
			s.options.Snapshot = true
		case !s.options.Snapshot:
			s.password = password
		}
	}
}

func (m *model) revoke(t *rapid.T) {
	s := m.pick(t)
	must(m.Revoke(ctx, s.id))
	m.end(s)
}

func (m *model) reissue(t *rapid.T) {
	s := m.pick(t)
	m.track(must(m.Reissue(ctx, s.id, nil)), s.options)
	m.end(s)
}

func (m *model) restart(*rapid.T) {
	m.server.Restart()
	m.Client = client.New(m.vault, client.Config{Transport: m.line, Now: m.server.Now})
}

func (m *model) advance(t *rapid.T) {
	m.now += time.Hour
	m.server.Advance(time.Hour)
	if rapid.Bool().Draw(t, "sweep") {
		check(m.server.Sweep(ctx))
	}
}

func (m *model) sync(t *rapid.T) {
	check(m.Sync(ctx))
	for _, s := range m.shares {
		want := client.Generated
		switch {
		case s.revoked:
			want = client.Revoked
		case m.ended(s):
			want = client.Expired
		case s.owner != nil:
			want = client.Opened
		}
		if got := must(m.Share(s.id)).Status; got != want {
			t.Fatalf("the sharer sees %s, want %s", got, want)
		}
	}
}
