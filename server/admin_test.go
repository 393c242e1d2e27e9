package server_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"oneshare/server/api"
)

const day = 24 * time.Hour

// audit lists the kinds of the matching events, oldest first.
func (w *world) audit(q api.AuditQuery) string {
	w.site.t.Helper()
	var kinds []string
	for _, e := range slices.Backward(do(w.admin, api.ListAudit, q).Events) {
		kinds = append(kinds, e.Kind)
	}
	return strings.Join(kinds, " ")
}

func TestDefaultRoleCannotShareAndLaterRolesCan(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		m := w.invite("newcomer")
		_, err := try(m, api.CreateShare, newLink().NewShare)
		refused(t, err, api.ByPolicy)
		equal(t, "message", err.Error(), "One-Time Share is turned off for the role default; ask an admin")

		do(w.admin, api.AddRole, api.Named{Name: "staff"})
		for roles, want := range map[string]string{"staff": "ok", "staff default": "policy", "admin default": "policy", "": "policy"} {
			do(w.admin, api.SetMemberRoles, api.MemberRoles{Name: "newcomer", Roles: strings.Fields(roles)})
			equal(t, "with roles "+roles, outcome(errOf(try(m, api.CreateShare, newLink().NewShare))), want)
		}
	})
}

func TestStrictestPolicyIsEnforced(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		do(w.admin, api.AddRole, api.Named{Name: "brief"})
		do(w.admin, api.AddRole, api.Named{Name: "small"})
		w.setRole("brief", api.PolicyChange{MaxExpiry: new(api.For(time.Hour)), MaxFileSize: new(int64(1000))})
		w.setRole("small", api.PolicyChange{MaxExpiry: new(api.For(day)), MaxFileSize: new(int64(100))})
		m := w.invite("staff", "brief", "small")
		create := func(l *link) error { return errOf(try(m, api.CreateShare, l.NewShare)) }

		l := m.share(newLink(100))
		refused(t, create(newLink(1, 101)), api.ByPolicy)
		long, twice := newLink(), newLink()
		long.Lifetime++
		refused(t, create(long), api.ByPolicy)
		twice.Lifetime, twice.FromOpen = api.For(31*time.Minute), true
		refused(t, create(twice), api.ByPolicy)
		twice.Lifetime = api.For(30 * time.Minute)
		check(t, create(twice))

		w.setRole("small", api.PolicyChange{Files: new(false)})
		refused(t, create(newLink(1)), api.ByPolicy)
		refused(t, errOf(try(m, api.UpdateShare, api.ShareUpdate{ID: l.ID, Revision: 2, Content: l.Content})), api.ByPolicy)
		w.setRole("brief", api.PolicyChange{RequirePassphrase: new(true)})
		refused(t, create(newLink()), api.ByPolicy)
		guarded, _ := withPassphrase(newLink())
		check(t, create(guarded))
	})
}

func TestTurningSharingOff(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		m, uploading := w.sharer("staff"), newLink(10)
		d, bystander := w.site.open(m.share(newLink())), w.site.open(w.admin.share(newLink()))
		m.upload(uploading, do(m, api.CreateShare, uploading.NewShare).Uploads)

		info := do(w.admin, api.SetRole, api.RoleChange{Name: "staff", Change: api.PolicyChange{OneTimeShare: new(false)}})
		if info.ActiveShares != 2 || info.Members != 1 {
			t.Errorf("%+v", info)
		}
		refused(t, errOf(try(m, api.CreateShare, uploading.NewShare)), api.ByPolicy)
		refused(t, errOf(try(m, api.UpdateShare, api.ShareUpdate{ID: d.link.ID, Revision: 2, Content: newLink().Content})), api.ByPolicy)
		do(m, api.RevokeShares, uploading.ids())
		d.readsWhole()

		equal(t, "revoked", do(w.admin, api.RevokeRoleShares, api.Named{Name: "staff"}).Shares, 1)
		refused(t, errOf(d.read()), api.Revoked)
		equal(t, "cause", m.state(d.link).Cause, api.ByAdmin)
		bystander.readsWhole()
	})
}

func TestRoleRules(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		a := w.admin
		for _, name := range []string{"", " padded", "two\nlines", "\x1b[31m", "nul\x00", "\u202eevil", strings.Repeat("a", api.MaxName+1)} {
			refused(t, errOf(try(a, api.AddRole, api.Named{Name: name})), api.BadRequest)
			refused(t, errOf(try(a, api.InviteMember, api.MemberRoles{Name: name})), api.BadRequest)
		}
		const odd = `é'; DROP TABLE roles; -- ? $1 %`
		w.sharer(odd)
		refused(t, errOf(try(a, api.AddRole, api.Named{Name: odd})), api.Conflict)
		for _, name := range []string{odd, api.DefaultRole, api.AdminRole} {
			refused(t, errOf(try(a, api.RemoveRole, api.Named{Name: name})), api.Conflict)
		}
		refused(t, errOf(try(a, api.SetRole, api.RoleChange{Name: odd, Change: api.PolicyChange{MaxExpiry: new(api.Duration(-1))}})), api.BadRequest)
		refused(t, errOf(try(a, api.InviteMember, api.MemberRoles{Name: "guest", Roles: []string{"missing"}})), api.NotFound)
		equal(t, "roles", len(do(a, api.ListRoles, api.None{}).Roles), 3)
		do(a, api.RemoveMember, api.Named{Name: odd})
		do(a, api.RemoveRole, api.Named{Name: odd})
		equal(t, "roles", len(do(a, api.ListRoles, api.None{}).Roles), 2)
	})
}

func TestCodesWorkOnceAndExpire(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		invite := func(name string) string { return do(w.admin, api.InviteMember, api.MemberRoles{Name: name}).Code }
		enrol := func(code string) error { return errOf(try(w.site.stranger(), api.Enrol, api.Enrolment{Code: code})) }
		replaced, code, withdrawn, late, lateAdmin := invite("guest"), invite("guest"), invite("gone"), invite("late"), w.AdminCode()
		do(w.admin, api.RemoveMember, api.Named{Name: "gone"})
		for _, dead := range []string{replaced, withdrawn, ""} {
			refused(t, enrol(dead), api.BadCode)
		}
		counts := together(16, func(int) error { return enrol(" " + strings.ToLower(code) + "\n") })
		if counts["ok"] != 1 || counts["bad_code"] != 15 {
			t.Errorf("outcomes: %v", counts)
		}
		refused(t, errOf(try(w.admin, api.InviteMember, api.MemberRoles{Name: "guest"})), api.Conflict)

		roster := func() (text string) {
			for _, m := range do(w.admin, api.ListMembers, api.MemberPage{}).Members {
				text += fmt.Sprintf("%s%v:%v ", m.Name, m.Roles, m.Joined != 0)
			}
			return text
		}
		equal(t, "roster", roster(), "admin[admin]:true admin-2[admin]:false guest[default]:true late[default]:false ")
		w.Advance(day)
		refused(t, enrol(lateAdmin), api.BadCode)
		w.Advance(6 * day)
		refused(t, enrol(late), api.BadCode)
		w.sweep()
		equal(t, "roster", roster(), "admin[admin]:true guest[default]:true ")
	})
}

func TestOwnerEnrolsOnceAndCanShare(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		owner := w.site.stranger()
		refused(t, errOf(try(owner, api.WhoAmI, api.None{})), api.NotMember) // loopback earns nothing
		for range 2 {
			check(t, w.EnrolOwner(t.Context(), owner.public))
		}
		equal(t, "members", len(do(owner, api.ListMembers, api.MemberPage{}).Members), 2)
		owner.share(newLink())
		if w.EnrolOwner(t.Context(), random(65)) == nil {
			t.Error("enrolled something that is not a key")
		}
	})
}

func TestRemovingAMemberEndsTheirAccessAndShares(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		m := w.sharer("staff")
		d, unused := w.site.open(m.share(newLink())), m.share(newLink())
		equal(t, "owner as an admin sees it", do(w.admin, api.ListAllShares, api.SharePage{}).Shares[0].Member, "staff")
		equal(t, "ended", do(w.admin, api.RemoveMember, api.Named{Name: "staff"}).Shares, 2)
		refused(t, errOf(d.read()), api.Revoked)
		refused(t, errOf(w.site.device(unused).claim()), api.Revoked)
		refused(t, errOf(try(m, api.ListShares, api.SharePage{})), api.NotMember)
		// Whoever gets the name next gets nothing else.
		equal(t, "inherited shares", len(do(w.invite("staff"), api.GetShares, unused.ids()).Shares), 0)
	})
}

func TestLastAdminStays(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		a, me, off := w.admin, api.Named{Name: "admin"}, api.PolicyChange{Admin: new(false)}
		w.AdminCode() // an invitation is no admin yet
		refused(t, errOf(try(a, api.RemoveMember, me)), api.Conflict)
		refused(t, errOf(try(a, api.SetMemberRoles, api.MemberRoles{Name: me.Name, Roles: []string{api.DefaultRole}})), api.Conflict)
		refused(t, errOf(try(a, api.SetRole, api.RoleChange{Name: api.AdminRole, Change: off})), api.Conflict)
		refused(t, errOf(try(a, api.Enrol, api.Enrolment{Code: do(a, api.InviteMember, api.MemberRoles{Name: "guest"}).Code})), api.Conflict)

		deputy := w.sharer("deputy")
		w.setRole("deputy", api.PolicyChange{Admin: new(true)})
		counts := together(2, func(i int) error {
			return errOf(try([]*member{a, deputy}[i], api.RemoveMember, []api.Named{me, {Name: "deputy"}}[i]))
		})
		if counts["ok"] != 1 || counts["conflict"] != 1 {
			t.Errorf("two admins leaving at once: %v", counts)
		}
	})
}

func TestFormerAdminsInvitationsAreWithdrawn(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		invite := func(m *member, name string) string {
			return do(m, api.InviteMember, api.MemberRoles{Name: name, Roles: []string{api.AdminRole}}).Code
		}
		standing := []string{invite(w.admin, "successor"), w.AdminCode()}
		for name, unmake := range map[string]func(string){
			"removed":  func(name string) { do(w.admin, api.RemoveMember, api.Named{Name: name}) },
			"demoted":  func(name string) { do(w.admin, api.SetMemberRoles, api.MemberRoles{Name: name}) },
			"role off": func(name string) { w.setRole(name, api.PolicyChange{Admin: new(false)}) },
		} {
			deputy := w.sharer(name)
			w.setRole(name, api.PolicyChange{Admin: new(true)})
			code := invite(deputy, "way back")
			unmake(name)
			equal(t, name, outcome(errOf(try(w.site.stranger(), api.Enrol, api.Enrolment{Code: code}))), "bad_code")
		}
		for _, code := range standing {
			w.site.enrol(code)
		}
	})
}

func TestAuditTrail(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		m := w.sharer("staff")
		w.Advance(time.Hour)
		middle := api.At(w.Now())
		l := m.share(newLink())
		w.site.open(l)
		do(w.admin, api.RevokeAnyShares, l.ids())
		w.setRole("staff", api.PolicyChange{Files: new(false)})

		for q, want := range map[api.AuditQuery]string{
			{Kind: "role"}:                  "role.added role.changed",
			{Kind: "%"}:                     "",
			{Share: l.ID.Short()}:           "share.created share.opened share.revoked",
			{Member: "staff", Kind: "memb"}: "member.invited member.joined",
			{Since: middle}:                 "share.created share.opened share.revoked role.changed",
			{Until: middle - 1, Limit: 3}:   "role.added member.invited member.joined",
		} {
			equal(t, fmt.Sprintf("%+v", q), w.audit(q), want)
		}
		first := do(w.admin, api.ListAudit, api.AuditQuery{Limit: 1})
		equal(t, "detail", first.Events[0].Detail, "staff: files=off")
		if e := do(w.admin, api.ListAudit, api.AuditQuery{Limit: 1, Before: first.Next}).Events[0]; e.Actor != "admin" || e.Member != "staff" || e.Share != l.ID {
			t.Errorf("%+v", e)
		}
		refused(t, errOf(try(w.admin, api.ListAudit, api.AuditQuery{Limit: api.MaxBatch + 1})), api.BadRequest)
	})
}

func TestAuditRetention(t *testing.T) {
	onBoth(t, func(t *testing.T, w *world) {
		equal(t, "default", do(w.admin, api.ListAudit, api.AuditQuery{}).Retention, api.For(365*day))
		refused(t, errOf(try(w.admin, api.SetAuditRetention, api.Retention{Keep: api.For(time.Hour)})), api.BadRequest)
		do(w.admin, api.SetAuditRetention, api.Retention{})
		w.Advance(4000 * day)
		w.sweep()
		equal(t, "kept for ever", w.audit(api.AuditQuery{}), "member.invited member.joined audit.retention_changed")

		do(w.admin, api.SetAuditRetention, api.Retention{Keep: api.For(30 * day)})
		w.Advance(29 * day)
		w.sweep()
		equal(t, "kept for 30 days", w.audit(api.AuditQuery{}), "audit.retention_changed")
	})
}
