package record

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func parse(t *testing.T, data string) Record {
	t.Helper()
	r, err := Parse([]byte(data))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func values(depth int) *rapid.Generator[any] {
	kinds := []*rapid.Generator[any]{
		rapid.String().AsAny(), rapid.Bool().AsAny(),
		rapid.Map(rapid.StringMatching(`-?[1-9][0-9]{0,25}(\.[0-9]{1,3})?`), func(s string) any { return json.Number(s) }),
	}
	if depth > 0 {
		kinds = append(kinds, rapid.SliceOfN(values(depth-1), 1, 3).AsAny(), rapid.MapOfN(rapid.String(), values(depth-1), 1, 3).AsAny())
	}
	return rapid.OneOf(kinds...)
}

func TestJSONRoundTrip(t *testing.T) {
	extra := rapid.OneOf(rapid.Just[map[string]any](nil), rapid.MapOfN(rapid.StringMatching(`x.*`), values(1), 1, 2))
	field := rapid.Custom(func(t *rapid.T) Field {
		return Field{
			Type: rapid.String().Draw(t, "type"), Label: rapid.String().Draw(t, "label"), Extra: extra.Draw(t, "extra"),
			Value: append([]any(nil), rapid.SliceOfN(values(2), 0, 3).Draw(t, "value")...),
		}
	})
	records := rapid.Custom(func(t *rapid.T) Record {
		return Record{
			Type:  rapid.SampledFrom([]string{Login, General, "madeUp"}).Draw(t, "type"),
			Title: "x" + rapid.StringN(0, 50, -1).Draw(t, "title"), Notes: rapid.String().Draw(t, "notes"), Extra: extra.Draw(t, "extra"),
			Fields: append([]Field(nil), rapid.SliceOfN(field, 0, 3).Draw(t, "fields")...),
			Custom: append([]Field(nil), rapid.SliceOfN(field, 0, 3).Draw(t, "custom")...),
		}
	})
	for seed := range 200 {
		want := records.Example(seed)
		data, err := want.Encode()
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if got := parse(t, string(data)); !reflect.DeepEqual(got, want) || !reflect.DeepEqual(got.Clone(), want) {
			t.Fatalf("seed %d: got %#v, want %#v", seed, got, want)
		}
	}
}

func TestParseIsLenientAboutShape(t *testing.T) {
	r := parse(t, `{"title": "<Old>", "notes": null, "fields": [{"type": "login", "value": "me"}, {"type": "url"}]}`)
	want := `{"custom":[],"fields":[{"type":"login","value":["me"]},{"type":"url","value":[]}],"notes":"","title":"<Old>","type":"general"}`
	if got, err := r.Encode(); string(got) != want || !r.Legacy() || r.Converted().Type != Login {
		t.Errorf("got %s, %v", got, err)
	}
	if converted := New(Note, "x").Converted(); converted.Type != Note {
		t.Errorf("a note became a %s", converted.Type)
	}
}

func TestParseRefusesWithoutQuoting(t *testing.T) {
	for _, data := range []string{
		``, `null`, `["hunter2"]`, `{"title": "hunter2"`, `{} {"hunter2": 1}`, `{}}`, `{} ]`, `{"title": ["hunter2"]}`,
		`{"fields": "hunter2"}`, `{"custom": ["hunter2"]}`, `{"fields": [{"label": 7, "value": "hunter2"}]}`, "{\"notes\": \"hunter2\xe9\"}",
	} {
		if _, err := Parse([]byte(data)); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gives %v", data, err)
		}
	}
}

func TestEncodeLimits(t *testing.T) {
	var deep any = "x"
	for range maxDepth {
		deep = []any{deep}
	}
	for want, r := range map[string]Record{
		"no title":        {Title: " \t"},
		"title is longer": {Title: strings.Repeat("x", MaxTitle+1)},
		"more than 1000":  {Title: "x", Custom: make([]Field, MaxFields+1)},
		"larger than":     {Title: "x", Notes: strings.Repeat("\x01", MaxSize/6)},
		"not UTF-8":       {Title: "x", Fields: []Field{{Value: []any{map[string]any{"key": "\xff"}}}}},
		"nested":          {Title: "x", Fields: []Field{{Value: []any{deep}}}},
	} {
		if _, err := r.Encode(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCloneSharesNothing(t *testing.T) {
	const data = `{"title": "x", "more": [{"a": 1}], "fields": [{"type": "host", "value": [{"port": "22"}]}]}`
	r := parse(t, data)
	clone := r.Clone()
	clone.Fields[0].Value[0].(map[string]any)["port"] = "23"
	clone.Extra["more"].([]any)[0].(map[string]any)["a"] = 2
	if !reflect.DeepEqual(r, parse(t, data)) {
		t.Errorf("the original became %+v", r)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(`{"type": "sshKeys", "title": "x", "fields": [{"type": "host", "value": [{"port": 22}, "a:1", null]}], "custom": [{"type": "date", "value": 1e99}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := Parse(data)
		if err != nil {
			return
		}
		for _, row := range r.Rows() {
			if _, _, ok := r.Find(row.Name); !ok && row.Name != NotesName {
				t.Errorf("the name %q finds nothing", row.Name)
			}
		}
		if first, err := r.Encode(); err == nil {
			if second, _ := parse(t, string(first)).Encode(); !bytes.Equal(first, second) {
				t.Errorf("%s became %s", first, second)
			}
		}
	})
}
