// Package jsondoc reads JSON exports leniently: in the file's key order, and
// with a null or a value of the wrong kind counting as nothing.
package jsondoc

import (
	"encoding/json"
	"errors"
	"iter"
	"strings"

	"github.com/tidwall/gjson"

	"oneshare/vault/importer/internal/draft"
)

// A Value is any part of a document.
type Value = gjson.Result

// Parse checks a whole document. Its errors give a line and quote nothing.
func Parse(text string) (Value, error) {
	if tooDeep(text) {
		return Value{}, draft.ErrTooDeep
	}
	if gjson.Valid(text) {
		return gjson.Parse(text), nil
	}
	at := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(struct{}))); ok {
		at = min(at, int(syntax.Offset))
	}
	if at == len(text) {
		return Value{}, draft.Refuse(draft.AgainHint, "the JSON is cut short or damaged at its end")
	}
	return Value{}, draft.Refuse(draft.AgainHint, "the JSON is not valid on line %d", 1+strings.Count(text[:at], "\n"))
}

func tooDeep(text string) bool {
	depth, inString := 0, false
	for i := 0; i < len(text) && depth <= draft.MaxDepth; i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case inString:
			if c == '\\' {
				i++
			}
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
	}
	return depth > draft.MaxDepth
}

// Members yields an object's keys and values, repeated keys included.
func Members(v Value) iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if v.IsObject() {
			v.ForEach(func(key, value Value) bool { return yield(key.Str, value) })
		}
	}
}

// Items yields an array's values, numbered from 1.
func Items(v Value) iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		if n := 0; v.IsArray() {
			v.ForEach(func(_, value Value) bool { n++; return yield(n, value) })
		}
	}
}

// CheckCount refuses an array of entries that is past the limit.
func CheckCount(entries Value) error {
	if entries.Get("#").Int() > draft.MaxEntries {
		return draft.ErrTooMany
	}
	return nil
}

// Text returns a string's content, nothing for a null or an empty container,
// and anything else as JSON on one line.
func Text(v Value) string {
	switch {
	case v.Type == gjson.String || v.Type == gjson.Null:
		return v.Str
	case v.Type == gjson.JSON && strings.Trim(v.Raw, "[]{} \t\r\n") == "":
		return ""
	case v.Type == gjson.JSON:
		return v.Get("@ugly").Raw
	}
	return v.Raw
}

// Values returns v as a field's values: an array's items, or else v alone.
func Values(v Value) []any {
	var decoded any
	decoder := json.NewDecoder(strings.NewReader(v.Raw))
	decoder.UseNumber()
	if decoder.Decode(&decoded) != nil || decoded == nil {
		return nil
	}
	if array, ok := decoded.([]any); ok {
		return array
	}
	return []any{decoded}
}
