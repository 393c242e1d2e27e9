package vault

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"testing"
)

// The fixtures in testdata/format1 stand for users' vaults and backups: every
// later version must open them, so they are never made again.
func TestFormat1(t *testing.T) {
	t.Parallel()
	copied, restored := t.TempDir(), t.TempDir()
	check(t, os.CopyFS(copied, os.DirFS(filepath.Join("testdata", "format1", "home"))))
	check(t, Restore(t.Context(), filepath.Join("testdata", "format1", "backup"), restored, testPassword, false))
	for _, dir := range []string{copied, restored} {
		v := closing(t, must(Unlock(dir, testPassword)))
		if got := titles(must(v.List())); got != "Old router, Staging database, Straße" || len(must(everything(v))) != 3 {
			t.Fatalf("listed %s", got)
		}
		e := must(v.Find("work/infra/STAGING database"))
		if e.Revision != 2 || e.Origin != "row 7" || e.Modified.IsZero() || e.Record.Get("password") != "password of Staging database" ||
			e.Files[0].Name != "ca.pem" || must(contentOf(v, e.Files[0])) != "not a real certificate\n" {
			t.Errorf("got %+v", e)
		}
		if !must(v.Find("Old router")).Record.Legacy() || must(v.Find("STRASSE")).Record.Extra["unknown"] != "kept" {
			t.Error("a record changed")
		}
		shares := must(v.Documents("share", true))
		if len(shares) != 2 || string(shares[0].Body) != "live" || shares[0].Files[0] != e.Files[0].ID || !shares[1].Archived {
			t.Errorf("got %+v", shares)
		}
		if got := hex.EncodeToString(must(must(v.SigningKey()).PublicKey.Bytes())[:9]); got != "045979eebce244a12f" {
			t.Errorf("the signing key starts with %s", got)
		}
		must(v.Save(e))
	}
}
