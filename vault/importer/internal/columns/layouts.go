// Package columns reads every CSV that has a header. One vocabulary maps column
// names to a record's parts, and a Layout adds one product's habits.
package columns

import (
	"slices"
	"strings"

	"oneshare/vault/importer/internal/draft"
)

// A Layout is one product's CSV. Its names are written as by draft.Key.
type Layout struct {
	Name, Title string
	// signatures lists sets of columns, any of which identifies the layout.
	// A set that ends in "." allows no other column.
	signatures []string
	// bookkeeping lists the columns that describe the product's own state.
	bookkeeping string
	// prepare reads what is special about a row, ahead of the vocabulary.
	prepare func(*row)
	// backslash is set if quotes are escaped with one, and entities if cells
	// may be HTML-escaped.
	backslash, entities bool
}

// Layouts lists the layouts in the order they are tried. The last takes any
// spreadsheet with ordinary column names.
var Layouts = []Layout{
	{
		Name: "bitwarden-csv", Title: "Bitwarden CSV", signatures: []string{"loginuri", "loginusername loginpassword"},
		bookkeeping: "favorite reprompt archiveddate", prepare: prepareBitwarden,
	},
	{
		Name: "lastpass-csv", Title: "LastPass CSV", signatures: []string{"extra grouping"},
		bookkeeping: "fav", prepare: prepareLastPass, entities: true,
	},
	{
		Name: "1password-csv", Title: "1Password CSV", signatures: []string{"title otpauth archived", "title ainfo", "title uuid autosubmit"},
		bookkeeping: "favorite ainfo autosubmit scope uuid", prepare: prepareOnePassword,
	},
	{Name: "keepass-csv", Title: "KeePass CSV", signatures: []string{"account loginname password website comments"}, backslash: true},
	{
		Name: "keepassxc-csv", Title: "KeePassXC CSV", signatures: []string{"group title username password url notes"},
		bookkeeping: "icon lastmodified created", prepare: prepareKeePassXC,
	},
	{
		Name: "firefox-csv", Title: "Firefox CSV", signatures: []string{"httprealm formactionorigin"},
		bookkeeping: "formactionorigin guid timecreated timelastused timepasswordchanged", prepare: prepareFirefox,
	},
	{Name: "safari-csv", Title: "Safari CSV", signatures: []string{"title url username password otpauth", "title url username password ."}},
	{Name: "chrome-csv", Title: "Chrome or Edge CSV", signatures: []string{"name url username password .", "name url username password note ."}},
	{
		Name: "protonpass-csv", Title: "Proton Pass CSV", signatures: []string{"type name password createtime", "type name password totp vault"},
		bookkeeping: "createtime modifytime", prepare: prepareProton,
	},
	{
		Name: "dashlane-csv", Title: "Dashlane CSV", prepare: prepareDashlane,
		signatures: []string{
			"username2 username3", "title note .", "title note category .", "type ccnumber accountholder",
			"type number placeofissue", "type firstname itemname",
		},
	},
	{Name: "csv", Title: "Spreadsheet CSV"},
}

// vocabulary lists the names of each part's column, the likeliest first. When
// a row fills several, the rest become custom fields.
var vocabulary = struct{ title, login, password, url, notes, totp, folder []string }{
	title: strings.Fields(`title name account accountname itemname sitename websitename service servicename entry item
		application app system label site titel titre título titulo nom nombre naam konto`),
	login: strings.Fields(`username loginusername loginname login user userid loginid usernameemail emailusername usernameoremail
		benutzername benutzer utilisateur nomdutilisateur identifiant usuario gebruikersnaam email emailaddress mail`),
	password: strings.Fields("password loginpassword pass passwd pwd pw passwords passphrase passwort kennwort motdepasse contraseña senha wachtwoord"),
	url: strings.Fields(`url loginuri loginurl website websiteaddress websiteurl siteurl webaddress urls uri link web webseite
		siteweb sitioweb`),
	notes:  strings.Fields("notes note extra comments comment notesplain remarks memo description notizen kommentar commentaire notas"),
	totp:   strings.Fields("totp logintotp otpauth otpurl otpsecret otp onetimepassword totpsecret 2fasecret"),
	folder: strings.Fields("folder grouping group collections collection vault category ordner gruppe dossier carpeta"),
}

func (l *Layout) matches(keys []string) bool {
	if l.signatures == nil {
		return ordinary(keys)
	}
	return slices.ContainsFunc(l.signatures, func(signature string) bool {
		signature, exact := strings.CutSuffix(signature, ".")
		names := strings.Fields(signature)
		lacks := func(name string) bool { return !slices.Contains(keys, name) }
		other := func(key string) bool { return key != "" && !slices.Contains(names, key) }
		return !slices.ContainsFunc(names, lacks) && (!exact || !slices.ContainsFunc(keys, other))
	})
}

// ordinary asks for a password column and another that says whose it is, or
// else for a title, a login and an address.
func ordinary(keys []string) bool {
	title, login, url := has(keys, vocabulary.title), has(keys, vocabulary.login), has(keys, vocabulary.url)
	return has(keys, vocabulary.password) && (title || login || url) || title && login && url
}

func has(keys, names []string) bool {
	return slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(names, key) })
}

func keysOf(cells []string) []string {
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = draft.Key(cell)
	}
	return keys
}
