package server_test

import (
	"testing"
	"time"

	"oneshare/server/api"
)

// capture sends a request, and returns a function that sends it again.
func (s site) capture(r request) (replay func() error) {
	s.t.Helper()
	check(s.t, s.send(r, nil))
	return func() error { return s.send(r, nil) }
}

func TestReplayedSharersCallsChangeNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		l := newLink()
		create := w.site.capture(sealed(w.admin, api.CreateShare, l.NewShare))
		d := w.site.open(l)
		update := w.site.capture(sealed(w.admin, api.UpdateShare, api.ShareUpdate{ID: l.ID, Revision: 2, Content: newLink().Content}))
		l.Data = random(900)
		do(w.admin, api.UpdateShare, api.ShareUpdate{ID: l.ID, Revision: 3, Content: l.Content})
		before := w.admin.state(l)
		w.Advance(time.Minute)
		check(t, create())
		check(t, update())
		equal(t, "state", w.admin.state(l), before)
		d.readsWhole()

		revoke := w.site.capture(sealed(w.admin, api.RevokeShares, l.ids()))
		before, trail := w.admin.state(l), w.audit(api.AuditQuery{})
		w.Restart()
		for _, replay := range []func() error{create, update, revoke} {
			check(t, replay())
		}
		equal(t, "state", w.admin.state(l), before)
		equal(t, "audit", w.audit(api.AuditQuery{}), trail)
		refused(t, errOf(d.read()), api.Revoked)
	})
}

func TestCreateThatArrivesAfterItsRevokeDoesNotLand(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		l := newLink()
		do(w.admin, api.RevokeShares, l.ids())
		equal(t, "status", do(w.admin, api.CreateShare, l.NewShare).Share.Status, api.StatusRevoked)
		refused(t, errOf(w.site.device(l).claim()), api.Unknown)
		// Revoking an id bars nobody else from it.
		w.sharer("other").share(l)
	})
}

func TestReplayDoesNotPublishAnUpload(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		l := newLink(10)
		offer := sealed(w.admin, api.CreateShare, l.NewShare)
		var progress api.ShareProgress
		check(t, w.site.send(offer, &progress))
		w.site.upload(l, progress.Uploads)
		refused(t, w.site.send(offer, nil), api.Conflict)
		equal(t, "status", w.admin.state(l).Status, api.StatusUploading)
	})
}

func TestRefusedWriteIsNotRunOnceItWouldSucceed(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		m, l := w.invite("newcomer"), newLink()
		create, addRole := sealed(m, api.CreateShare, l.NewShare), sealed(m, api.AddRole, api.Named{Name: "mine"})
		refused(t, w.site.send(create, nil), api.ByPolicy)
		refused(t, w.site.send(addRole, nil), api.NotAdmin)
		do(w.admin, api.SetMemberRoles, api.MemberRoles{Name: "newcomer", Roles: []string{api.AdminRole}})
		refused(t, w.site.send(create, nil), api.Conflict)
		refused(t, w.site.send(addRole, nil), api.Conflict)
		m.share(l)
	})
}

func TestReplayedAdminCallsChangeNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		w.sharer("staff")
		a, staff := w.admin, api.Named{Name: "staff"}
		replays := []func() error{
			a.capture(sealed(a, api.AddRole, api.Named{Name: "temp"})),
			a.capture(sealed(a, api.RemoveRole, api.Named{Name: "temp"})),
			a.capture(sealed(a, api.SetRole, api.RoleChange{Name: "staff", Change: api.PolicyChange{Admin: new(true)}})),
			a.capture(sealed(a, api.SetMemberRoles, api.MemberRoles{Name: "staff", Roles: []string{api.AdminRole}})),
			a.capture(sealed(a, api.InviteMember, api.MemberRoles{Name: "guest"})),
			a.capture(sealed(a, api.RevokeRoleShares, staff)),
			a.capture(sealed(a, api.RemoveMember, staff)),
			a.capture(sealed(a, api.SetAuditRetention, api.Retention{Keep: api.For(24 * time.Hour)})),
		}
		// Undo them all, so that each would bite again.
		w.setRole("staff", api.PolicyChange{Admin: new(false)})
		do(a, api.SetAuditRetention, api.Retention{})
		do(a, api.RemoveMember, api.Named{Name: "guest"})
		m := w.invite("staff", "staff")
		d := w.site.open(m.share(newLink()))
		trail := w.audit(api.AuditQuery{})

		w.Restart()
		for _, replay := range replays {
			refused(t, replay(), api.Conflict)
		}
		equal(t, "audit", w.audit(api.AuditQuery{}), trail)
		refused(t, errOf(try(m, api.ListRoles, api.None{})), api.NotAdmin)
		d.readsWhole()
	})
}

func TestReplayedEnrolmentDoesNotReadmit(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		m, code := w.site.stranger(), do(w.admin, api.InviteMember, api.MemberRoles{Name: "guest"}).Code
		enrol := w.site.capture(sealed(m, api.Enrol, api.Enrolment{Code: code}))
		check(t, enrol())
		do(w.admin, api.RemoveMember, api.Named{Name: "guest"})
		refused(t, enrol(), api.BadCode)
	})
}

func TestReplayedRecipientsCallsCountOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		l, proof := withPassphrase(newLink())
		d, other := w.site.device(w.admin.share(l)), w.site.device(l)
		wrong := sealedVisit(d, api.GetSecret, api.RecipientRequest{PublicKey: d.public, Proof: random(32)})
		intrusion, read := sealedVisit(other, api.Peek, api.RecipientRequest{}), sealedVisit(d, api.GetSecret, api.RecipientRequest{})
		for range api.PassphraseTries {
			refused(t, d.send(wrong, nil), api.PassphraseWrong)
		}
		check(t, d.guess(proof))
		check(t, errOf(d.read()))
		for range 3 {
			check(t, d.send(read, nil))
			refused(t, d.send(intrusion, nil), api.OtherDevice)
		}
		equal(t, "history", w.admin.history(l), "created wrong_passphrase opened reopened other_device")
	})
}
