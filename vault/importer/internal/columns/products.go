package columns

import (
	"cmp"
	"regexp"
	"strings"

	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/jsondoc"
	"oneshare/vault/record"
)

var (
	noteShape = draft.NewShape(record.Note, "")

	// startsAddress tells a second address from a comma inside the first.
	startsAddress = regexp.MustCompile(`^\s*(?:[A-Za-z][\w+.-]*://|(?:[\w-]+\.)+[A-Za-z]{2,}(?:[:/]|$)|\d+(?:\.\d+){3})`)
)

func (r *row) addURLs(list string) {
	for _, line := range draft.Lines(list) {
		start, at := 0, 0
		for piece := range strings.SplitSeq(line, ",") {
			if at > 0 && startsAddress.MatchString(piece) {
				r.Add("url", "", strings.TrimSpace(line[start:at-1]))
				start = at
			}
			at += len(piece) + 1
		}
		r.Add("url", "", strings.TrimSpace(line[start:]))
	}
}

// prepareBitwarden hides every custom field, as the CSV does not say which
// ones were hidden.
func prepareBitwarden(r *row) {
	if r.drop("type", "note") {
		r.become(noteShape)
	}
	r.drop("type", "login")
	r.addURLs(r.take("loginuri"))
	if r.peek("folder") == "" {
		first, others, _ := strings.Cut(r.take("collections"), ",")
		if r.Folder = first; others != "" {
			r.Warn("it is also in the collections %q, and is kept in one folder only", others)
		}
	}
	for _, p := range pairs(r.take("fields"), ": ") {
		r.Add(record.HiddenField, p.name, p.text)
	}
}

func prepareOnePassword(r *row) {
	if r.drop("type", "secure note") {
		r.become(noteShape)
	}
	r.drop("type", "login", "password")
	r.drop("archived", "false")
	if r.drop("archived", "true") {
		r.Add("checkbox", "Archived", "yes")
	}
}

// prepareKeePassXC drops the root group. A hand-made sheet can have the same
// first columns, so without the later ones only the default name is dropped.
func prepareKeePassXC(r *row) {
	r.Folder = r.take("group")
	if root, rest, _ := strings.Cut(r.Folder, "/"); root == "Root" || r.table.at["lastmodified"] != nil {
		r.Folder = rest
	}
}

func prepareFirefox(r *row) {
	if strings.HasPrefix(r.peek("url"), "chrome://FirefoxAccounts") {
		r.skip = "it is Firefox's own sync key, not a login"
	}
}

// protonShapes is keyed by the type column. These types keep their values as
// JSON in the note column.
var protonShapes = map[string]draft.Shape{
	"creditCard": draft.NewShape("bankCard", `cardholderName=text:cardholderName number=paymentCard.cardNumber
		verificationNumber=paymentCard.cardSecurityCode expirationDate=paymentCard.cardExpirationDate pin=pinCode`),
	"identity": draft.NewShape("contact", `firstName=name.first middleName=name.middle lastName=name.last email=email
		phoneNumber=phone.number company=text:company streetAddress=address.street1 city=address.city
		stateOrProvince=address.state zipOrPostalCode=address.zip countryOrRegion=address.country`),
	"sshKey": draft.NewShape("sshKeys", "privateKey=keyPair.privateKey publicKey=keyPair.publicKey"),
	"wifi":   draft.NewShape("wifiCredentials", "ssid=text:SSID password=password"),
}

var yearMonth = regexp.MustCompile(`^(\d{4})-(\d\d)$`)

func prepareProton(r *row) {
	if shape, ok := protonShapes[r.peek("type")]; ok {
		r.take("type")
		r.become(shape)
		if details, err := jsondoc.Parse(r.peek("note")); err == nil && details.IsObject() {
			r.take("note")
			r.addProtonDetails(shape, details)
		}
	} else if r.drop("type", "note") {
		r.become(noteShape)
	}
	r.drop("type", "login")
	r.addURLs(r.take("url"))
}

func (r *row) addProtonDetails(shape draft.Shape, details jsondoc.Value) {
	for key, value := range jsondoc.Members(details) {
		text := jsondoc.Text(value)
		if key == "expirationDate" {
			text = yearMonth.ReplaceAllString(text, "$2/$1")
		}
		switch {
		case key == "note":
			r.Notes(text)
		case key == "cardType" && text == "0", r.Put(shape.Targets[key], text):
		case value.IsArray() || value.IsObject():
			r.Add(record.HiddenField, key, text)
		default:
			r.Guess(key, text)
		}
	}
}

var (
	dashlaneCard    = draft.NewShape("bankCard", "accountholder=text:cardholderName ccnumber=paymentCard.cardNumber code=paymentCard.cardSecurityCode")
	dashlaneID      = draft.NewShape("ssnCard", "number=accountNumber:identityNumber name=name")
	dashlaneContact = draft.NewShape("contact", `firstname=name.first middlename=name.middle lastname=name.last email=email
		phonenumber=phone.number address=address.street1 city=address.city state=address.state zip=address.zip country=address.country`)

	// dashlaneShapes is keyed by the type column of the files beside credentials.csv.
	dashlaneShapes = map[string]draft.Shape{
		"credit_card": dashlaneCard, "payment_card": dashlaneCard,
		"bank": draft.NewShape("bankAccount", "accountholder=name routingnumber=bankAccount.routingNumber accountnumber=bankAccount.accountNumber"),
		"passport": draft.NewShape("passport", `number=accountNumber:passportNumber name=name issuedate=date:dateIssued
			expirationdate=expirationDate`),
		"license": draft.NewShape("driverLicense", "number=accountNumber:dlNumber name=name expirationdate=expirationDate"),
		"card":    dashlaneID, "social_security": dashlaneID, "tax_number": dashlaneID,
	}
)

func prepareDashlane(r *row) {
	switch {
	case r.table.at["password"] != nil:
	case r.table.at["type"] == nil:
		r.become(noteShape)
	default:
		kind := r.take("type")
		shape, known := dashlaneShapes[kind]
		if !known {
			shape = dashlaneContact
		}
		r.become(shape)
		r.Put("paymentCard.cardExpirationDate", draft.CardExpiry(r.take("expirationmonth"), r.take("expirationyear")))
		r.Record.Title = cmp.Or(r.take("itemname", "name", "accountname"), strings.TrimSpace(r.Record.First("name")+" "+strings.ReplaceAll(kind, "_", " ")))
	}
}

type pair struct{ name, text string }

// pairs reads "name: value" lines. A line with no separator, or inside a PEM
// block, continues the value before it.
func pairs(text, separator string) []pair {
	var list []pair
	text = draft.UnixLines(text)
	start, at, inPEM := 0, 0, false
	for line := range strings.SplitSeq(text, "\n") {
		if name, _, found := strings.Cut(line, separator); found && !inPEM {
			list, start = append(list, pair{name: name}), at+len(name)+len(separator)
		} else if list == nil {
			list = []pair{{}}
		}
		list[len(list)-1].text = text[start : at+len(line)]
		inPEM = (inPEM || strings.Contains(line, "-----BEGIN ")) && !strings.Contains(line, "-----END ")
		at += len(line) + 1
	}
	return list
}
