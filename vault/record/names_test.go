package record

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
)

const server = `{"type": "databaseCredentials", "title": "Staging", "notes": "rotate monthly",
	"fields": [
		{"type": "text", "label": "type", "value": ["PostgreSQL"]},
		{"type": "host", "value": [{"hostName": "::1", "port": "5432"}]},
		{"type": "login", "value": ["deploy"]},
		{"type": "password", "value": [" pass\tword "]}],
	"custom": [
		{"type": "password", "value": ["second"]},
		{"type": "text", "label": "Notes", "value": ["a field"]},
		{"type": "date", "label": "Rotated", "value": [1799107200123]},
		{"type": "keyPair", "value": [{"publicKey": "pub", "privateKey": "priv", "comment": "c"}]},
		{"type": "madeUp", "value": [{"a": 1}, "otpauth://totp/x?secret=GEZDGNBVGY3TQOJQ"]}]}`

func TestNamesAndGet(t *testing.T) {
	r := parse(t, server)
	if got := strings.Join(r.Names(), " "); got != "type host login password password#2 Notes#2 Rotated keyPair madeUp" {
		t.Errorf("the names are %s", got)
	}
	for name, want := range map[string]string{
		"PASSWORD": " pass\tword ", "password#2": "second", "username": "deploy", "Database type": "PostgreSQL",
		"host": "[::1]:5432", "host.port": "5432", "private key": "priv", "rotated": "2027-01-05",
		"notes": "rotate monthly", "notes#2": "a field", "title": "Staging", "nothing": "", "": "",
	} {
		if got := r.Get(name); got != want {
			t.Errorf("%q gives %q, want %q", name, got, want)
		}
	}
	if r.First("password") != " pass\tword " || r.First("url") != "" {
		t.Error("First took the wrong field")
	}
}

func TestRows(t *testing.T) {
	r := parse(t, server)
	var got []string
	for _, row := range r.Rows() {
		got = append(got, fmt.Sprintf("%s=%.8s%s", row.Label, row.Text, map[bool]string{true: " (secret)"}[row.Secret]))
	}
	want := []string{
		"Database type=PostgreS", "Host=[::1]:54", "Login=deploy", "Password= pass\two (secret)", "Password=second (secret)",
		"Notes=a field", "Rotated=2027-01-", "Public key=pub", "Private key=priv (secret)", "Key pair · comment=c (secret)",
		`madeUp={"a":1}`, "madeUp=otpauth: (secret)", "Notes=rotate m",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if !r.Custom[4].HoldsTOTP() || r.Custom[0].HoldsTOTP() {
		t.Error("the seed was not told from the password")
	}
}

func TestSet(t *testing.T) {
	for _, c := range []struct{ recordType, name, text, field string }{
		{Login, "user", " me ", `{"type":"login","value":[" me "]}`},
		{Login, "totp", "gezd gnbv gy3t qojq", `{"type":"oneTimeCode","value":["otpauth://totp/?secret=GEZDGNBVGY3TQOJQ"]}`},
		{Login, "Region", "eu", `{"label":"Region","type":"text","value":["eu"]}`},
		{Login, "hidden:API key", "k", `{"label":"API key","type":"secret","value":["k"]}`},
		{Login, "pin", "0042", `{"type":"pinCode","value":["0042"]}`},
		{"sshKeys", "host", "example.com:22", `{"type":"host","value":[{"hostName":"example.com","port":"22"}]}`},
		{"sshKeys", "port", "22", `{"type":"host","value":[{"port":"22"}]}`},
		{"sshKeys", "keyPair", "a\r\nb\n", `{"type":"keyPair","value":[{"privateKey":"a\r\nb\n"}]}`},
		{"passport", "birthDate", "1969-12-31", `{"type":"birthDate","value":[-86400000]}`},
		{"passport", "birthDate", "631152000000", `{"type":"birthDate","value":[631152000000]}`},
		{"sshKeys", "host", `{"hostName": "example.com", "port": "22"}`, `{"type":"host","value":[{"hostName":"example.com","port":"22"}]}`},
		{"sshKeys", "privateKey", `{"kty":"EC"}`, `{"type":"keyPair","value":[{"privateKey":"{\"kty\":\"EC\"}"}]}`},
		{"sshKeys", "keyPair", `{"kty":"EC"}`, `{"type":"keyPair","value":[{"privateKey":"{\"kty\":\"EC\"}"}]}`},
		{Login, "password", `{"a":1}`, `{"type":"password","value":["{\"a\":1}"]}`},
		{"wifiCredentials", "isSSIDHidden", "Yes", `{"type":"isSSIDHidden","value":[true]}`},
	} {
		for _, r := range []Record{New(c.recordType, "x"), {Type: c.recordType, Title: "x"}} {
			for range 2 {
				if err := r.Set(c.name, c.text); err != nil {
					t.Fatal(err)
				}
			}
			if data, _ := r.Encode(); strings.Count(string(data), c.field) != 1 {
				t.Errorf("%s=%q gives %s", c.name, c.text, data)
			}
		}
	}
}

func TestSetKeepsWhatItDoesNotChange(t *testing.T) {
	r := parse(t, server)
	for _, name := range r.Names() {
		if err := r.Set(name, r.Get(name)); err != nil {
			t.Fatal(err)
		}
	}
	for name, text := range map[string]string{"rotated": "hunter2", "totp": "hunter2", "checkbox": "hunter2", "birthDate": "19900102", " ": "hunter2"} {
		if err := r.Set(name, text); err == nil || strings.Contains(err.Error(), text) {
			t.Errorf("%q gives %v", name, err)
		}
	}
	shallow := r
	if shallow.Set("port", "1") != nil || shallow.Set("password#2", "") != nil || shallow.Get("host") != "[::1]:1" || len(shallow.Custom) != len(r.Custom)-1 {
		t.Errorf("got %+v", shallow)
	}
	if !reflect.DeepEqual(r, parse(t, server)) {
		t.Errorf("the record became %+v", r)
	}
}

func TestEveryPartOfEveryTypeCanBeSetAndShown(t *testing.T) {
	samples := map[Format]string{FormatDate: "2027-01-05", FormatBool: "yes", FormatTOTP: "otpauth://totp/?secret=GEZDGNBVGY3TQOJQ"}
	for _, recordType := range append(Types(), TypeOf(General)) {
		r := New(recordType.Name, "x")
		for i, f := range r.Fields {
			if _, known := kinds[f.Type]; !known {
				t.Errorf("%s has a field of the unknown type %s", recordType.Name, f.Type)
			}
			for _, part := range KindOf(f.Type).Parts {
				name := strings.TrimSuffix(r.Names()[i]+"."+part.Key, ".")
				text, special := samples[part.Format]
				if !special {
					text = "<" + name + ">"
				}
				err := r.Set(name, text)
				shown := slices.ContainsFunc(r.Rows(), func(row Row) bool { return strings.Contains(row.Text, text) && row.Secret == part.Secret })
				if err != nil || r.Get(name) != text || !shown || len(r.Custom) > 0 {
					t.Errorf("%s, %s: got %q, %v", recordType.Name, name, r.Get(name), err)
				}
			}
		}
		if found, ok := LookupType(strings.ToUpper(recordType.Name)); !ok || found.Name != recordType.Name {
			t.Errorf("%s finds %q", recordType.Name, found.Name)
		}
	}
}
