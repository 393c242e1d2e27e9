package main

import "testing"

func TestDebianVersionsSortAsReleasesDo(t *testing.T) {
	for version, want := range map[string]string{
		"1.2.3": "1.2.3", "1.2.3-rc1": "1.2.3~rc1", "1.2.3-4-gabc1234-dirty": "1.2.3+4.gabc1234~dirty", "9abc123": "0~9abc123", "dev": "0~dev",
	} {
		if got := debianVersion(version); got != want {
			t.Errorf("debianVersion(%q) = %q, want %q", version, got, want)
		}
	}
}
