package onepassword

import (
	"cmp"
	"time"

	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/jsondoc"
	"oneshare/vault/record"
)

// field reads one field of a section. Its value is an object whose one key
// says what kind it is.
func (r *reader) field(d *draft.Draft, shape draft.Shape, section string, field jsondoc.Value) {
	label := cmp.Or(field.Get("title").Str, section)
	if file := field.Get("file"); file.IsObject() {
		r.attach(d, file)
	}
	for kind, value := range jsondoc.Members(field.Get("value")) {
		text := valueText(kind, value)
		switch {
		case kind == "file":
			r.attach(d, value)
		case kind == "address":
			addAddress(d, label, value)
		case kind == "sshKey":
			addKeyPair(d, value)
		case kind == "totp" && d.Record.First(record.TOTPField) == "":
			d.TOTP("", text)
		case d.Put(shape.Targets[field.Get("id").Str], text):
		case fieldTypes[kind] == record.TextField:
			d.Text(label, text)
		default:
			d.Add(cmp.Or(fieldTypes[kind], record.HiddenField), label, text)
		}
	}
}

func valueText(kind string, value jsondoc.Value) string {
	text := jsondoc.Text(value)
	switch {
	case kind == "email" && value.IsObject():
		return value.Get("email_address").Str
	case kind == "date" && value.Num != 0:
		return time.Unix(value.Int(), 0).UTC().Format(time.DateOnly)
	case kind == "monthYear" && value.Num != 0 && len(text) == len("YYYYMM"):
		return draft.CardExpiry(text[4:], text[:4])
	}
	return text
}

func addAddress(d *draft.Draft, label string, value jsondoc.Value) {
	address := map[string]any{}
	for key, part := range jsondoc.Members(value) {
		if key == "street" {
			key = "street1"
		}
		if text := jsondoc.Text(part); text != "" {
			address[key] = text
		}
	}
	d.Field(record.Field{Type: "address", Label: label, Value: []any{address}})
}

func addKeyPair(d *draft.Draft, value jsondoc.Value) {
	pair := map[string]any{
		"privateKey": cmp.Or(value.Get("privateKey").Str, value.Get("metadata.privateKey").Str),
		"publicKey":  value.Get("metadata.publicKey").Str,
	}
	d.Field(record.Field{Type: "keyPair", Value: []any{pair}})
	d.Text("Fingerprint", value.Get("metadata.fingerprint").Str)
}
