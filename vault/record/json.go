package record

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"unicode/utf8"
)

// Parse reads a typed record. A missing type means a legacy record, and a
// value that is not an array counts as an array of one. Its errors never
// quote the input.
func Parse(data []byte) (Record, error) {
	if !utf8.Valid(data) { // or the decoder would silently replace bytes of a secret
		return Record{}, errors.New("the record's JSON is not UTF-8 text; save it as UTF-8")
	}
	object, ok := decodeObject(data)
	if !ok {
		return Record{}, errors.New(`a record must be one JSON object, such as {"type": "login", "title": "Mail", "fields": []}`)
	}
	var r Record
	err := errors.Join(
		takeText(object, "type", &r.Type),
		takeText(object, "title", &r.Title),
		takeText(object, "notes", &r.Notes),
		takeFields(object, "fields", &r.Fields),
		takeFields(object, "custom", &r.Custom),
	)
	if r.Legacy() {
		r.Type = General
	}
	r.Extra = rest(object)
	return r, err
}

// decodeObject takes exactly one JSON object, and keeps its numbers as written.
func decodeObject(data []byte) (object map[string]any, ok bool) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err := decoder.Decode(&object)
	return object, err == nil && object != nil && len(bytes.TrimSpace(data[decoder.InputOffset():])) == 0
}

// UnmarshalJSON implements json.Unmarshaler with Parse.
func (r *Record) UnmarshalJSON(data []byte) (err error) {
	*r, err = Parse(data)
	return err
}

// MarshalJSON implements json.Marshaler. Equal records give equal bytes.
func (r Record) MarshalJSON() ([]byte, error) {
	return marshal(withExtra(r.Extra, map[string]any{
		"type":   r.Type,
		"title":  r.Title,
		"notes":  r.Notes,
		"fields": fieldObjects(r.Fields),
		"custom": fieldObjects(r.Custom),
	}))
}

func fieldObjects(fields []Field) []any {
	objects := make([]any, len(fields))
	for i, f := range fields {
		object := map[string]any{"type": f.Type, "value": append([]any{}, f.Value...)}
		if f.Label != "" {
			object["label"] = f.Label
		}
		objects[i] = withExtra(f.Extra, object)
	}
	return objects
}

func withExtra(extra, known map[string]any) map[string]any {
	if len(extra) == 0 {
		return known
	}
	object := maps.Clone(extra)
	maps.Copy(object, known)
	return object
}

func marshal(v any) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(v)
	return bytes.TrimSuffix(out.Bytes(), []byte("\n")), err
}

func take(object map[string]any, key string) any {
	v := object[key]
	delete(object, key)
	return v
}

func takeText(object map[string]any, key string, to *string) error {
	v := take(object, key)
	text, ok := v.(string)
	if v != nil && !ok {
		return fmt.Errorf("the record's %q must be a string", key)
	}
	*to = text
	return nil
}

func takeFields(object map[string]any, key string, to *[]Field) error {
	v := take(object, key)
	items, ok := v.([]any)
	if v != nil && !ok {
		return fmt.Errorf("the record's %q must be an array", key)
	}
	for _, item := range items {
		object, ok := item.(map[string]any)
		if !ok {
			return fmt.Errorf(`each of the record's %q must be an object, such as {"type": "login", "value": ["me"]}`, key)
		}
		var f Field
		if err := errors.Join(takeText(object, "type", &f.Type), takeText(object, "label", &f.Label)); err != nil {
			return err
		}
		switch value := take(object, "value").(type) {
		case nil:
		case []any:
			f.Value = append(f.Value, value...)
		default:
			f.Value = []any{value}
		}
		f.Extra = rest(object)
		*to = append(*to, f)
	}
	return nil
}

func rest(object map[string]any) map[string]any {
	if len(object) == 0 {
		return nil
	}
	return object
}
