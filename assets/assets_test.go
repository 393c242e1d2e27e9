package assets_test

import (
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"oneshare/assets"
	"oneshare/server/servertest"
	"oneshare/vault/record"
)

func TestThePageIsSmallAndSelfContained(t *testing.T) {
	t.Parallel()
	const budget = 25_000
	server := servertest.Start(t)
	files, err := fs.ReadDir(assets.Page(), ".")
	check(t, err)
	total := 0
	for _, file := range files {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL+"/"+file.Name(), nil)
		check(t, err)
		request.Header.Set("Accept-Encoding", "gzip")
		response, err := server.Client().Do(request)
		check(t, err)
		body, err := io.ReadAll(response.Body)
		check(t, err)
		response.Body.Close()
		total += len(body)
		for name, want := range map[string]string{
			"Content-Encoding": "gzip", "Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "Content-Security-Policy": "default-src 'none'",
		} {
			if got := response.Header.Get(name); !strings.HasPrefix(got, want) || strings.Contains(got, "unsafe") {
				t.Errorf("%s has %s: %q, want %q", file.Name(), name, got, want)
			}
		}

		source, err := fs.ReadFile(assets.Page(), file.Name())
		check(t, err)
		if url := regexp.MustCompile(`(src=|href=|from |fetch\(|url\()"?(/|https?:)`).Find(source); url != nil {
			t.Errorf("%s has a URL that is not relative: %s", file.Name(), url)
		}
	}
	t.Logf("the page is %d bytes gzipped", total)
	if total > budget {
		t.Errorf("that is over its budget of %d", budget)
	}
}

type sample struct {
	Folder string
	Record record.Record
	Files  []struct{ Name, Content string }
}

func samples(t testing.TB) (all []sample) {
	t.Helper()
	check(t, json.Unmarshal(assets.Samples(), &all))
	return all
}

func TestSamplesAreVariedAndPlainlyFake(t *testing.T) {
	t.Parallel()
	// A test card's number, zeros, or a seed that spells "fake demo seed!".
	fake := regexp.MustCompile(`(?i)fake|^41{15}$|^0+$|secret=MZQWWZJAMRSW23ZAONSWKZBB`)
	types, files := map[string]bool{}, 0
	for _, sample := range samples(t) {
		types[sample.Record.Type] = true
		files += len(sample.Files)
		_, err := sample.Record.Encode()
		check(t, err)
		for _, row := range sample.Record.Rows() {
			if row.Secret && !fake.MatchString(row.Text) {
				t.Errorf("%s: %s could be taken for real", sample.Record.Title, row.Label)
			}
		}
	}
	if len(types) < 6 || !types[record.General] || files == 0 {
		t.Errorf("the samples have the types %v and %d files, want several, a legacy one and a file", types, files)
	}
}
