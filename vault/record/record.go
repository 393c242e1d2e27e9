// Package record is the plain content of a vault entry: Keeper's typed JSON,
// the one table of types that drives forms, views and importers, and the
// conversions between stored values and the text that people read and type.
//
// Whatever this package does not know, such as a new record type, field type
// or JSON key, it keeps whole.
package record

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

// Limits on one record.
const (
	// MaxSize bounds a record's JSON, in bytes.
	MaxSize = 512 << 10
	// MaxTitle bounds the title, in bytes.
	MaxTitle = 1024
	// MaxFields bounds Fields and Custom together.
	MaxFields = 1000
	// maxDepth bounds the nesting of a value.
	maxDepth = 32
)

// A Record is one secret, such as a login or a card.
type Record struct {
	Type   string
	Title  string
	Notes  string
	Fields []Field
	Custom []Field
	// Extra holds the JSON keys that this package does not know.
	Extra map[string]any
}

// A Field is a typed list of values.
type Field struct {
	Type  string
	Label string
	// Value holds what encoding/json decodes, with numbers as json.Number.
	Value []any
	// Extra holds the JSON keys that this package does not know.
	Extra map[string]any
}

// New returns a record with its type's fields, all empty.
func New(recordType, title string) Record {
	r := Record{Type: recordType, Title: title}
	for _, slot := range TypeOf(recordType).Slots {
		r.Fields = append(r.Fields, Field{Type: slot.Type, Label: slot.Label})
	}
	return r
}

// Legacy reports whether r is a General record, which predates record types.
func (r Record) Legacy() bool { return r.Type == "" || strings.EqualFold(r.Type, General) }

// Converted returns a legacy record as a login. The two have the same fields.
func (r Record) Converted() Record {
	if r.Legacy() {
		r.Type = Login
	}
	return r
}

// Clone returns a copy that shares no memory that can change.
func (r Record) Clone() Record {
	r.Fields, r.Custom, r.Extra = cloneFields(r.Fields), cloneFields(r.Custom), cloneObject(r.Extra)
	return r
}

func cloneFields(fields []Field) []Field {
	fields = slices.Clone(fields)
	for i, f := range fields {
		fields[i].Value, fields[i].Extra = cloneArray(f.Value), cloneObject(f.Extra)
	}
	return fields
}

func cloneArray(array []any) []any {
	array = slices.Clone(array)
	for i, v := range array {
		array[i] = cloneValue(v)
	}
	return array
}

func cloneObject(object map[string]any) map[string]any {
	object = maps.Clone(object)
	for key, v := range object {
		object[key] = cloneValue(v)
	}
	return object
}

func cloneValue(v any) any {
	switch v := v.(type) {
	case []any:
		return cloneArray(v)
	case map[string]any:
		return cloneObject(v)
	}
	return v
}

// Encode returns r's JSON if r is within the limits and can be stored without
// loss. Its errors never quote a value.
func (r Record) Encode() ([]byte, error) {
	switch {
	case strings.TrimSpace(r.Title) == "":
		return nil, errors.New("the record has no title; give it one")
	case len(r.Title) > MaxTitle:
		return nil, fmt.Errorf("the title is longer than %d bytes; shorten it", MaxTitle)
	case len(r.Fields)+len(r.Custom) > MaxFields:
		return nil, fmt.Errorf("the record has more than %d fields; split it", MaxFields)
	}
	texts := []any{r.Type, r.Title, r.Notes, r.Extra}
	for _, f := range slices.Concat(r.Fields, r.Custom) {
		texts = append(texts, f.Type, f.Label, f.Value, f.Extra)
	}
	if err := checkValue(texts, 0); err != nil {
		return nil, err
	}
	data, err := r.MarshalJSON()
	if err == nil && len(data) > MaxSize {
		return nil, fmt.Errorf("the record is larger than %d KiB; attach the long text as a file", MaxSize>>10)
	}
	return data, err
}

// checkValue refuses what JSON would silently alter.
func checkValue(v any, depth int) error {
	if depth > maxDepth {
		return fmt.Errorf("a value is nested more than %d deep; flatten it", maxDepth)
	}
	switch v := v.(type) {
	case string:
		if !utf8.ValidString(v) {
			return errors.New("a value is not UTF-8 text; attach binary data as a file")
		}
	case []any:
		for _, item := range v {
			if err := checkValue(item, depth+1); err != nil {
				return err
			}
		}
	case map[string]any:
		for key, item := range v {
			if err := errors.Join(checkValue(key, depth), checkValue(item, depth+1)); err != nil {
				return err
			}
		}
	}
	return nil
}
