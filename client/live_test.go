package client_test

import (
	"testing"

	"oneshare/client"
	"oneshare/client/expiry"
	"oneshare/client/recipient"
	"oneshare/vault"
	"oneshare/vault/record"
)

func TestAnEditReachesLiveSharesOnly(t *testing.T) {
	s := newSharer(t)
	entry, device := s.add(), s.device()
	opened, unopened := s.share(entry, hour), s.share(entry, hour)
	snapshot := s.share(entry, client.Options{Expiry: expiry.Default(), Snapshot: true})
	s.share(entry, client.Options{Expiry: expiry.Default(), Only: []string{"login"}})
	wantPassword(t, device, opened.Link(), "first-password")

	entry.Folder = "Work"
	equal(t, len(must(s.Affected(entry))), 0)
	entry = edited(entry, "password", "second-password")
	equal(t, len(must(s.Affected(entry))), 2)
	equal(t, len(must(s.Save(ctx, entry, client.UpdateShares, nil)).Shares), 2)

	wantPassword(t, device, opened.Link(), "second-password")
	wantPassword(t, device, unopened.Link(), "second-password")
	wantPassword(t, device, snapshot.Link(), "first-password")
}

func TestAnEditCarriesFiles(t *testing.T) {
	s := newSharer(t)
	entry, device := s.attach(s.add(), "old.txt", []byte("old")), s.device()
	link := s.share(entry, hour).Link()
	before := must(device.Open(ctx, link))

	entry.Files = nil
	s.attach(entry, "new.txt", []byte("new"))
	says(t, failure(before.Save(ctx, before.Files[0], t.TempDir(), nil)), `removed "old.txt"`)
	after := must(device.Open(ctx, link))
	equal(t, len(after.Files), 1)
	wantContent(t, must(after.Save(ctx, after.Files[0], t.TempDir(), nil)), []byte("new"))
}

func TestSharesThatWereLeftNeverCatchUp(t *testing.T) {
	s := newSharer(t)
	entry := s.add()
	share := s.share(entry, hour)
	entry = must(s.Save(ctx, edited(entry, "password", "rotated"), client.LeaveShares, nil)).Entry
	must(s.Save(ctx, edited(entry, "notes", "later"), client.UpdateShares, nil))
	equal(t, s.synced(share).Live, false)
	wantPassword(t, s.device(), share.Link(), "first-password")
}

func TestRotatingToShutSomeoneOutDuringAnOutage(t *testing.T) {
	s := newSharer(t)
	entry, device := s.add(), s.device()
	share := s.share(entry, hour)
	wantPassword(t, device, share.Link(), "first-password")

	s.server.Stop()
	saved, err := s.Save(ctx, edited(entry, "password", "rotated"), client.RevokeShares, nil)
	is(t, err, client.ErrUnreachable)
	equal(t, saved.Entry.Record.Get("password"), "rotated")
	equal(t, saved.Shares[0].Revoking, true)

	s.server.Restart()
	wantPassword(t, device, share.Link(), "first-password")
	check(s.Sync(ctx))
	wantRefusal(t, device, share.Link(), recipient.ErrRevoked)
}

func TestAConflictingEditLeavesSharesAlone(t *testing.T) {
	s := newSharer(t)
	entry := s.add()
	share := s.share(entry, hour)
	must(s.Save(ctx, edited(entry, "password", "theirs"), client.UpdateShares, nil))
	for _, on := range []client.OnSave{client.UpdateShares, client.LeaveShares, client.RevokeShares} {
		is(t, failure(s.Save(ctx, edited(entry, "password", "mine"), on, nil)), vault.ErrConflict)
	}
	equal(t, s.synced(share).Live, true)
	wantPassword(t, s.device(), share.Link(), "theirs")
}

func TestDeletingARecordRevokesItsShares(t *testing.T) {
	s := newSharer(t)
	entry := s.add()
	s.share(entry, hour)
	snapshot := s.share(entry, client.Options{Expiry: expiry.Default(), Snapshot: true})
	equal(t, len(must(s.Delete(ctx, entry.UID, entry.Revision))), 2)
	equal(t, s.liveOnServer(), 0)
	says(t, failure(s.Reissue(ctx, snapshot.ID, nil)), "has been deleted")
}

func TestSyncFinishesWhatACrashLeft(t *testing.T) {
	s := newSharer(t)
	kept, deleted := s.add(), s.add()
	keptShare, deletedShare := s.share(kept, hour), s.share(deleted, hour)
	must(s.vault.Save(edited(kept, "password", "second-password")))
	check(s.vault.Delete(deleted.UID, deleted.Revision))

	check(s.Sync(ctx))
	wantPassword(t, s.device(), keptShare.Link(), "second-password")
	wantRefusal(t, s.device(), deletedShare.Link(), recipient.ErrRevoked)
}

func TestARecordTurnedLegacyIsNeverPushed(t *testing.T) {
	s := newSharer(t)
	entry := s.add()
	share := s.share(entry, hour)
	entry = edited(entry, "password", "legacy-password")
	entry.Record.Type = record.General
	contains(t, must(s.Save(ctx, entry, client.UpdateShares, nil)).Shares[0].Behind, "legacy")

	is(t, failure(s.Reissue(ctx, share.ID, nil)), client.ErrLegacy)
	check(s.Sync(ctx))
	wantPassword(t, s.device(), share.Link(), "first-password")
}
