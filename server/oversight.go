package server

import (
	"cmp"
	"strconv"
	"time"

	"oneshare/server/api"
	"oneshare/server/internal/store"
)

const (
	retentionSetting = "audit-retention"
	day              = 24 * time.Hour
	defaultRetention = 365 * day
	maxRetention     = 3653 * day // ten years, however the leap days fall
)

func listAllShares(t *turn, p api.SharePage) (api.Shares, error) { return t.sharePage(0, p, adminView) }

func revokeAnyShares(t *turn, p api.ShareIDs) (api.Shares, error) {
	return t.batch(p.IDs, adminView, func(id api.ShareID) *store.Share {
		s := t.Share(id)
		if s != nil {
			t.revoke(s, api.ByAdmin)
		}
		return s
	})
}

func revokeRoleShares(t *turn, p api.Named) (ended api.Count, err error) {
	if _, err := t.findRole(p.Name); err != nil {
		return ended, err
	}
	for _, member := range t.RoleMembers(p.Name) {
		ended.Shares += t.revokeAll(member, api.ByAdmin)
	}
	return ended, nil
}

func listAudit(t *turn, q api.AuditQuery) (api.AuditPage, error) {
	limit := cmp.Or(q.Limit, api.MaxBatch)
	if limit < 0 || limit > api.MaxBatch {
		return api.AuditPage{}, badRequest("a page holds 1 to %d events", api.MaxBatch)
	}
	if !printable(q.Kind) || !printable(q.Member) || !printable(q.Share) {
		return api.AuditPage{}, badRequest("a filter is at most %d bytes of printable text", api.MaxName)
	}
	q.Limit = limit + 1
	events, next := page(t.AuditEvents(q), limit, func(e api.AuditEvent) int64 { return e.Seq })
	return api.AuditPage{Events: events, Next: next, Retention: t.retention()}, nil
}

// retention is zero if audit events are kept for ever.
func (t *turn) retention() api.Duration {
	keep, err := strconv.ParseInt(string(t.Setting(retentionSetting)), 10, 64)
	if err != nil {
		return api.For(defaultRetention)
	}
	return api.Duration(keep)
}

func setAuditRetention(t *turn, r api.Retention) (none api.None, err error) {
	detail := "for ever"
	if r.Keep != 0 {
		if detail = r.Keep.String(); r.Keep.Duration() < day || r.Keep.Duration() > maxRetention {
			return none, badRequest("audit events are kept from a day to ten years; give 0 to keep them for ever")
		}
	}
	t.SetSetting(retentionSetting, strconv.AppendInt(nil, int64(r.Keep), 10))
	t.audit(api.AuditEvent{Kind: "audit.retention_changed", Detail: detail})
	return none, nil
}
