// Package onepassword reads 1Password's 1PUX export.
package onepassword

import (
	"cmp"
	"strconv"
	"strings"

	"oneshare/vault/importer/internal/archive"
	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/jsondoc"
	"oneshare/vault/record"
)

// Document is the archive's JSON member.
const Document = "export.data"

const filesFolder = "files/"

// Is reports whether doc is a 1PUX archive's Document.
func Is(doc jsondoc.Value) bool { return doc.Get("accounts.0.vaults").IsArray() }

// Read reads an export, with its attachments if files is not nil. Each of its
// vaults becomes a folder.
func Read(b *draft.Batch, doc jsondoc.Value, files *archive.Archive) error {
	files.Ignore("export.attributes")
	r := reader{batch: b, files: files}
	for _, account := range jsondoc.Items(doc.Get("accounts")) {
		files.Ignore(filesFolder + account.Get("attrs.avatar").Str)
		for _, vault := range jsondoc.Items(account.Get("vaults")) {
			files.Ignore(filesFolder + vault.Get("attrs.avatar").Str)
			if err := r.vault(vault); err != nil {
				return err
			}
		}
	}
	return nil
}

type reader struct {
	batch *draft.Batch
	files *archive.Archive
	items int
}

func (r *reader) vault(vault jsondoc.Value) error {
	items, folder := vault.Get("items"), jsondoc.Text(vault.Get("attrs.name"))
	if err := jsondoc.CheckCount(items); err != nil {
		return err
	}
	for _, item := range jsondoc.Items(items) {
		if inner := item.Get("item"); inner.IsObject() { // early exports wrap each item
			item = inner
		}
		r.items++
		where, title := "item "+strconv.Itoa(r.items), jsondoc.Text(item.Get("overview.title"))
		var err error
		switch state := item.Get("state").Str; {
		case !item.IsObject():
			err = r.batch.Skip(where, "", "it is not a JSON object")
		case item.Get("trashed").Bool() || state == "trashed" || state == "deleted":
			err = r.batch.Skip(where, title, "it is in the trash")
		default:
			shape := shapes[item.Get("categoryUuid").Str]
			d := draft.New(where, cmp.Or(shape.Type, record.Login), title)
			d.Folder = folder
			r.details(d, shape, item.Get("details"))
			r.overview(d, item)
			err = r.batch.Add(d)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *reader) details(d *draft.Draft, shape draft.Shape, details jsondoc.Value) {
	for _, field := range jsondoc.Items(details.Get("loginFields")) {
		text, label := jsondoc.Text(field.Get("value")), cmp.Or(field.Get("name").Str, field.Get("id").Str)
		switch designation := field.Get("designation").Str; {
		case designation == "username":
			d.Add("login", "", text)
		case designation == "password":
			d.Add("password", "", text)
		case field.Get("fieldType").Str == "P":
			d.Add(record.HiddenField, label, text)
		default:
			d.Guess(label, text)
		}
	}
	d.Add("password", "", jsondoc.Text(details.Get("password")))
	d.Notes(jsondoc.Text(details.Get("notesPlain")))
	for _, section := range jsondoc.Items(details.Get("sections")) {
		for _, field := range jsondoc.Items(section.Get("fields")) {
			r.field(d, shape, section.Get("title").Str, field)
		}
	}
	if document := details.Get("documentAttributes"); document.IsObject() {
		r.attach(d, document)
	}
	if jsondoc.Text(details.Get("passwordHistory")) != "" {
		r.batch.LeaveOut("password history")
	}
}

func (r *reader) overview(d *draft.Draft, item jsondoc.Value) {
	overview := item.Get("overview")
	main := overview.Get("url").Str
	d.Add("url", "", main)
	for _, url := range jsondoc.Items(overview.Get("urls")) {
		if address := url.Get("url").Str; address != main {
			d.Add("url", "", address)
		}
	}
	var tags []string
	for _, tag := range jsondoc.Items(overview.Get("tags")) {
		tags = append(tags, jsondoc.Text(tag))
	}
	d.Text("Tags", strings.Join(tags, ", "))
	if item.Get("state").Str == "archived" {
		d.Add("checkbox", "Archived", "yes")
	}
	if item.Get("favIndex").Bool() {
		r.batch.LeaveOut("favourites")
	}
}

// attach goes by the document's id, since the name after it may be spelt
// differently in the archive.
func (r *reader) attach(d *draft.Draft, document jsondoc.Value) {
	member := filesFolder + document.Get("documentId").Str
	if names := r.files.Under(member + "__"); len(names) > 0 {
		member = names[0]
	}
	f, found := r.files.File(member)
	d.Attach(document.Get("fileName").Str, f, found)
}

// IsInterchange reports whether text has the line that parts the items of a
// 1PIF file.
func IsInterchange(text string) bool {
	return strings.Contains(text, "\n***5642bee8-a5ff-11dc-8314-0800200c9a66***")
}
