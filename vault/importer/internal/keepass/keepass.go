// Package keepass reads the XML export of KeePass 2 and KeePassXC.
package keepass

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"hash/crc32"
	"io"
	"slices"
	"strconv"
	"strings"

	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/record"
)

// ExportHint says how to get a file that Read takes.
const ExportHint = `export it as XML and import that: in KeePass, File > Export > "KeePass XML (2.x)"; in KeePassXC, Database > Export > XML File`

// IsDatabase reports whether a file that starts with head is a KDBX or KDB
// database, which is not read.
func IsDatabase(head []byte) bool { return bytes.HasPrefix(head, []byte{0x03, 0xd9, 0xa2, 0x9a}) }

// Is reports whether text is a KeePass XML export.
func Is(text string) bool {
	head := strings.TrimSpace(text[:min(len(text), 4096)])
	return strings.HasPrefix(head, "<") && strings.Contains(head, "<KeePassFile")
}

// Read reads an export. Its root group is the vault's top level.
func Read(b *draft.Batch, text string) error {
	db, err := parse(text)
	if err != nil {
		return err
	}
	r := reader{batch: b, recycleBin: db.RecycleBin, pool: map[string]draft.File{}, room: draft.MaxText}
	for _, binary := range db.Binaries {
		if r.pool[binary.ID], err = r.file(binary); err != nil {
			return err
		}
	}
	for _, root := range db.Roots {
		if err := r.group(root, "", false); err != nil {
			return err
		}
	}
	return nil
}

type reader struct {
	batch      *draft.Batch
	recycleBin string
	pool       map[string]draft.File
	room       int64 // bytes that attachments may still unpack to
	entries    int
}

func (r *reader) group(g group, folder string, deleted bool) error {
	deleted = deleted || g.UUID == r.recycleBin && strings.Trim(g.UUID, "A=") != ""
	if g.Notes != "" && !deleted {
		r.batch.LeaveOut("group notes")
	}
	for _, e := range g.Entries {
		if err := r.entry(e, folder, deleted); err != nil {
			return err
		}
	}
	for _, child := range g.Groups {
		if err := r.group(child, folder+"/"+child.Name, deleted); err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) entry(e entry, folder string, deleted bool) error {
	if slices.ContainsFunc(e.Strings, func(p pair) bool { return isTrue(p.Value.Protected) && p.Value.Text != "" }) {
		return draft.Refuse(ExportHint, "the XML is the inside of a KeePass database, and its passwords are still encrypted")
	}
	r.entries++
	d := draft.New("entry "+strconv.Itoa(r.entries), record.Login, e.take("Title"))
	if deleted {
		return r.batch.Skip(d.Where, d.Record.Title, "it is in the recycle bin")
	}
	d.Folder = folder
	e.fill(d)
	for _, binary := range e.Binaries {
		f, found := r.pool[binary.Value.Ref]
		if binary.Value.Ref == "" {
			var err error
			if f, err = r.file(binary.Value); err != nil {
				return err
			}
			found = true
		}
		d.Attach(binary.Key, f, found)
	}
	if len(e.History) > 0 {
		r.batch.LeaveOut("entry history")
	}
	if len(e.AutoType) > 0 {
		r.batch.LeaveOut("auto-type settings")
	}
	return r.batch.Add(d)
}

func (e *entry) fill(d *draft.Draft) {
	if slices.ContainsFunc(e.Strings, func(p pair) bool { return strings.Contains(p.Value.Text, "{REF:") }) {
		d.Warn("it refers to another entry with {REF:...}, which is kept as text")
	}
	d.Add("login", "", e.take("UserName"))
	d.Add("password", "", e.take("Password"))
	d.Add("url", "", e.take("URL"))
	d.Notes(e.take("Notes"))
	for _, seed := range e.takeSeeds() {
		d.TOTP("", seed)
	}
	for _, p := range e.Strings {
		switch {
		case strings.HasPrefix(p.Key, "KP2A_URL"):
			d.Add("url", "", p.Value.Text)
		case isTrue(p.Value.ProtectInMemory):
			d.Add(record.HiddenField, p.Key, p.Value.Text)
		default:
			d.Guess(p.Key, p.Value.Text)
		}
	}
	d.Text("Override URL", e.OverrideURL)
	d.Text("Tags", e.Tags)
	if isTrue(e.Expires) {
		d.Add("expirationDate", "", e.ExpiryTime)
	}
}

// take removes a string from the entry and returns it.
func (e *entry) take(key string) string {
	i := slices.IndexFunc(e.Strings, func(p pair) bool { return p.Key == key })
	if i < 0 {
		return ""
	}
	text := e.Strings[i].Value.Text
	e.Strings = slices.Delete(e.Strings, i, i+1)
	return text
}

func (r *reader) file(v value) (draft.File, error) {
	data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(v.Text), ""))
	if err == nil && len(data) > 0 && isTrue(v.Compressed) {
		var unpacked io.Reader
		if unpacked, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(io.LimitReader(unpacked, r.room+1))
		}
	}
	if err != nil || isTrue(v.Protected) {
		return draft.File{}, draft.Refuse(ExportHint, "an attachment in the XML is damaged or still encrypted")
	}
	if r.room -= int64(len(data)); r.room < 0 {
		return draft.File{}, draft.ErrTooLarge
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
	return draft.File{Size: int64(len(data)), CRC32: crc32.ChecksumIEEE(data), Open: open}, nil
}
