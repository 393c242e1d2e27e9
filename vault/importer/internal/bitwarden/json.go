// Package bitwarden reads Bitwarden's JSON export: plain, password-protected,
// or in a ZIP archive with attachments.
package bitwarden

import (
	"cmp"
	"path"
	"strconv"

	"oneshare/vault/importer/internal/archive"
	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/jsondoc"
	"oneshare/vault/record"
)

// Document is the ZIP form's JSON member.
const Document = "data.json"

// shapes is keyed by an item's type. Each also has an object of its own keys.
var shapes = map[string]draft.Shape{
	"1": draft.NewShape(record.Login, "username=login password=password"),
	"2": draft.NewShape(record.Note, ""),
	"3": draft.NewShape("bankCard", "cardholderName=text:cardholderName number=paymentCard.cardNumber code=paymentCard.cardSecurityCode"),
	"4": draft.NewShape("contact", `firstName=name.first middleName=name.middle lastName=name.last company=text:company
		email=email phone=phone.number username=login address1=address.street1 address2=address.street2 city=address.city
		state=address.state postalCode=address.zip country=address.country ssn=accountNumber:identityNumber
		passportNumber=accountNumber:passportNumber licenseNumber=accountNumber:dlNumber`),
	"5": draft.NewShape("sshKeys", "privateKey=keyPair.privateKey publicKey=keyPair.publicKey"),
}

var labels = map[string]string{"brand": "Brand", "title": "Salutation", "address3": "Street, line 3", "keyFingerprint": "Fingerprint"}

// Is reports whether doc is a Bitwarden export, encrypted or not. Enpass and
// others have "items" too, but give each a title where Bitwarden gives a name.
func Is(doc jsondoc.Value) bool {
	if items := doc.Get("items"); items.IsArray() {
		return items.Get("0.name").Exists() || !items.Get("0.title").Exists()
	}
	return Encrypted(doc) && doc.Get("encKeyValidation_DO_NOT_EDIT").Exists()
}

// Read reads a plain export, with its attachments if files is not nil.
func Read(b *draft.Batch, doc jsondoc.Value, files *archive.Archive) error {
	items := doc.Get("items")
	if err := jsondoc.CheckCount(items); err != nil {
		return err
	}
	folders := map[string]string{}
	for _, list := range []string{"folders", "collections"} {
		for _, folder := range jsondoc.Items(doc.Get(list)) {
			folders[folder.Get("id").Str] = jsondoc.Text(folder.Get("name"))
		}
	}
	delete(folders, "")
	for n, item := range jsondoc.Items(items) {
		where, title := "item "+strconv.Itoa(n), jsondoc.Text(item.Get("name"))
		var err error
		switch {
		case !item.IsObject():
			err = b.Skip(where, "", "it is not a JSON object")
		case item.Get("deletedDate").Str != "":
			err = b.Skip(where, title, "it is in the trash")
		default:
			shape := shapes[jsondoc.Text(item.Get("type"))]
			d := draft.New(where, cmp.Or(shape.Type, record.Login), title)
			readItem(b, d, shape, item)
			place(d, item, folders)
			attach(d, item, files)
			err = b.Add(d)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func readItem(b *draft.Batch, d *draft.Draft, shape draft.Shape, item jsondoc.Value) {
	for key, value := range jsondoc.Members(item) {
		switch {
		case key == "notes":
			d.Notes(jsondoc.Text(value))
		case key == "passwordHistory" && jsondoc.Text(value) != "":
			b.LeaveOut("password history")
		case key == "favorite" && value.Bool():
			b.LeaveOut("favourites")
		case key != "secureNote" && value.IsObject():
			readDetails(d, shape, value)
		}
	}
	for _, field := range jsondoc.Items(item.Get("fields")) {
		label, text := jsondoc.Text(field.Get("name")), jsondoc.Text(field.Get("value"))
		switch field.Get("type").Int() {
		case 0:
			d.Text(label, text)
		case 2:
			d.Add("checkbox", label, text)
		case 3:
			b.LeaveOut("linked fields")
		default:
			d.Add(record.HiddenField, label, text)
		}
	}
}

// readDetails reads "login", "card" and the like, or a newer type's object.
func readDetails(d *draft.Draft, shape draft.Shape, details jsondoc.Value) {
	for key, value := range jsondoc.Members(details) {
		text := jsondoc.Text(value)
		switch key {
		case "expMonth", "expYear", "passwordRevisionDate", "autofillOnPageLoad":
		case "totp":
			d.TOTP("", text)
		case "uris":
			for _, uri := range jsondoc.Items(value) {
				d.Add("url", "", cmp.Or(uri.Get("uri").Str, uri.Str))
			}
		case "fido2Credentials":
			d.Field(record.Field{Type: "passkey", Value: jsondoc.Values(value)})
		default:
			if d.Put(shape.Targets[key], text) {
				continue
			}
			if label, plain := labels[key]; plain {
				d.Text(label, text)
			} else {
				d.Add(record.HiddenField, key, text)
			}
		}
	}
	expiry := draft.CardExpiry(jsondoc.Text(details.Get("expMonth")), jsondoc.Text(details.Get("expYear")))
	if !d.Put("paymentCard.cardExpirationDate", expiry) {
		d.Text("Expires", expiry)
	}
}

func place(d *draft.Draft, item jsondoc.Value, folders map[string]string) {
	d.Folder = folders[item.Get("folderId").Str]
	for _, id := range jsondoc.Items(item.Get("collectionIds")) {
		if name := folders[id.Str]; d.Folder == "" {
			d.Folder = name
		} else if name != "" {
			d.Warn("it is also in the collection %q, and is kept in one folder only", name)
		}
	}
}

func attach(d *draft.Draft, item jsondoc.Value, files *archive.Archive) {
	for _, name := range files.Under("attachments/" + item.Get("id").Str + "/") {
		f, found := files.File(name)
		d.Attach(path.Base(name), f, found)
	}
	if len(d.Files) == 0 {
		for _, listed := range jsondoc.Items(item.Get("attachments")) {
			d.Attach(listed.Get("fileName").Str, draft.File{}, false)
		}
	}
}
