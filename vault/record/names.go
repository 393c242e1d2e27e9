package record

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// NotesName names a record's notes wherever a field can be named.
const NotesName = "notes"

// aliases are the everyday words for some field types.
var aliases = map[string]string{
	"username": "login", "user": "login", "website": "url",
	"totp": TOTPField, "otp": TOTPField, "pin": "pinCode",
}

// Names returns a distinct name for each of Fields and then Custom: its label,
// or else its type, with "#2" and so on after a repeat.
func (r Record) Names() []string {
	taken := map[string]bool{NotesName: true}
	var names []string
	for _, f := range slices.Concat(r.Fields, r.Custom) {
		base := cmp.Or(f.Label, f.Type, "field")
		name := base
		for n := 2; taken[strings.ToLower(name)]; n++ {
			name = base + "#" + strconv.Itoa(n)
		}
		taken[strings.ToLower(name)] = true
		names = append(names, name)
	}
	return names
}

// Find resolves a name, in any letter case, to a field's index in Names and
// the key of one part of it, or the empty key for all of it. It takes, in this
// order: one of Names; a caption; a type or an everyday word for one; a part,
// as "host.port" or "port".
func (r Record) Find(name string) (index int, key string, ok bool) {
	fields := slices.Concat(r.Fields, r.Custom)
	is := func(s string) bool { return strings.EqualFold(s, name) }
	names := r.Names()
	if i := slices.IndexFunc(names, is); i >= 0 {
		return i, "", true
	}
	if i := slices.IndexFunc(fields, func(f Field) bool { return is(f.Caption()) }); i >= 0 {
		return i, "", true
	}
	alias, aliased := aliases[strings.ToLower(name)]
	if i := slices.IndexFunc(fields, func(f Field) bool { return is(f.Type) || aliased && f.Type == alias }); i >= 0 {
		return i, "", true
	}
	for i, f := range fields {
		for _, part := range KindOf(f.Type).Parts {
			if part.Key != "" && (is(part.Key) || is(part.Label) || is(names[i]+"."+part.Key)) {
				return i, part.Key, true
			}
		}
	}
	return 0, "", false
}

// At returns the field that has that index in Names.
func (r *Record) At(index int) *Field {
	if index < len(r.Fields) {
		return &r.Fields[index]
	}
	return &r.Custom[index-len(r.Fields)]
}

// Get returns the text of the first value that Find names, or the notes or
// the title. It is empty if there is none.
func (r Record) Get(name string) string {
	if strings.EqualFold(name, NotesName) {
		return r.Notes
	}
	if i, key, ok := r.Find(name); ok {
		return r.At(i).Text(0, key)
	}
	if strings.EqualFold(name, "title") {
		return r.Title
	}
	return ""
}

// First returns the text of the first filled field of a type, such as "login".
func (r Record) First(fieldType string) string {
	for _, fields := range [][]Field{r.Fields, r.Custom} {
		for _, f := range fields {
			if f.Type == fieldType && !f.Empty() {
				return f.Text(0, "")
			}
		}
	}
	return ""
}

// Set stores text as the first value of the field that Find names, or as the
// notes. A name that matches nothing adds a field: one of the record's type
// that it lacked, a custom one of a field type ("password", or "secret:API key"
// with a label), or else custom text with that label. Emptying a custom field
// removes it. A date or a field with parts may also be given as its JSON.
func (r *Record) Set(name, text string) error {
	if strings.TrimSpace(name) == "" {
		return errors.New("a field needs a name")
	}
	if strings.EqualFold(name, NotesName) {
		r.Notes = text
		return nil
	}
	next := *r
	next.Fields, next.Custom = slices.Clone(r.Fields), slices.Clone(r.Custom)
	i, key, ok := next.Find(name)
	if !ok {
		i, key = next.add(name)
	}
	f := next.At(i)
	if v, ok := f.stored(text); ok && key == "" {
		f.Value = slices.Concat([]any{v}, f.Value[min(1, len(f.Value)):])
	} else if err := f.SetText(0, key, text); err != nil {
		return err
	}
	if custom := i - len(next.Fields); custom >= 0 && next.Custom[custom].Empty() {
		next.Custom = slices.Delete(next.Custom, custom, custom+1)
	}
	*r = next
	return nil
}

// stored reads text as a value in its stored form, where it can be nothing
// else. Fewer than 11 digits are more likely 20270105 or seconds than a day
// early in 1970.
func (f Field) stored(text string) (v any, ok bool) {
	parts := KindOf(f.Type).Parts
	switch {
	case text == f.Text(0, "") || !utf8.ValidString(text):
		return nil, false
	case parts[0].Key != "":
		object, ok := decodeObject([]byte(text))
		return object, ok && slices.ContainsFunc(parts, func(p Part) bool { return object[p.Key] != nil })
	case parts[0].Format == FormatDate:
		millis, err := strconv.ParseInt(text, 10, 64)
		return json.Number(strconv.FormatInt(millis, 10)), err == nil && (millis >= 1e10 || millis <= -1e10)
	}
	return nil, false
}

// add makes the field that name asks for, unless "type:label" names one that
// is there, and returns where it is.
func (r *Record) add(name string) (index int, key string) {
	blank := New(r.Type, "")
	if i, key, ok := blank.Find(name); ok {
		r.Fields = append(r.Fields, blank.Fields[i])
		return len(r.Fields) - 1, key
	}
	f := Field{Type: TextField, Label: name}
	prefix, label, _ := strings.Cut(name, ":")
	if fieldType, ok := lookupKind(prefix); ok {
		f = Field{Type: fieldType, Label: label}
	}
	same := func(old Field) bool { return old.Type == f.Type && strings.EqualFold(old.Label, f.Label) }
	if i := slices.IndexFunc(slices.Concat(r.Fields, r.Custom), same); i >= 0 {
		return i, ""
	}
	r.Custom = append(r.Custom, f)
	return len(r.Fields) + len(r.Custom) - 1, ""
}

func lookupKind(name string) (fieldType string, ok bool) {
	if alias, ok := aliases[strings.ToLower(name)]; ok {
		return alias, true
	}
	if strings.EqualFold(name, "hidden") {
		return HiddenField, true
	}
	for fieldType := range kinds {
		if strings.EqualFold(fieldType, name) {
			return fieldType, true
		}
	}
	return "", false
}
