package vault

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

func bySize(b *testing.B, run func(b *testing.B, count int)) {
	for _, count := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) { run(b, count) })
	}
}

func filled(b *testing.B, count int) *Vault {
	v := throwaway(b)
	fill(b, v, count)
	return v
}

func BenchmarkList(b *testing.B) {
	bySize(b, func(b *testing.B, count int) {
		for v := filled(b, count); b.Loop(); {
			must(v.List())
		}
	})
}

func BenchmarkFind(b *testing.B) {
	bySize(b, func(b *testing.B, count int) {
		for v := filled(b, count); b.Loop(); {
			must(v.Find("staging service 1234"))
		}
	})
}

func BenchmarkSearch(b *testing.B) {
	bySize(b, func(b *testing.B, count int) {
		all := must(filled(b, count).List())
		for _, query := range []string{"s", "stg 123"} {
			b.Run(query, func(b *testing.B) {
				for b.Loop() {
					Search(all, query)
				}
			})
		}
	})
}

func BenchmarkAddAll(b *testing.B) {
	bySize(b, func(b *testing.B, count int) {
		for entries := logins(count); b.Loop(); {
			b.StopTimer()
			v := throwaway(b)
			b.StartTimer()
			check(b, v.AddAll(b.Context(), entries, must(v.Version()), nil))
		}
	})
}

func BenchmarkAddFile(b *testing.B) {
	const size = 100 << 20
	v := throwaway(b)
	b.SetBytes(size)
	b.ReportAllocs()
	for b.Loop() {
		f := must(v.AddFile(b.Context(), "large", io.LimitReader(zeros{}, size)))
		b.StopTimer()
		v.DiscardFiles(f)
		b.StartTimer()
	}
}

// BenchmarkShareCommand is the vault's part in one run of share create.
func BenchmarkShareCommand(b *testing.B) {
	setup := filled(b, 10_000)
	session := must(setup.NewSessionValue(testSession))
	check(b, setup.Close())
	for b.Loop() {
		v, id := must(ResumeWith(setup.Dir(), session)), newID()
		must(v.Find("staging service 1234"))
		must(v.SigningKey())
		check(b, put(v, id, strings.Repeat("pending ", 150)))
		check(b, put(v, id, strings.Repeat("created ", 100)))
		check(b, v.Close())
	}
}

func BenchmarkUnlock(b *testing.B) {
	for dir := withPassword(b).Dir(); b.Loop(); {
		check(b, must(Unlock(dir, testPassword)).Close())
	}
}
