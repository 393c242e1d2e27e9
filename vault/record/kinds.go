package record

// Format says how a part's value is stored and shown.
type Format string

// The formats.
const (
	FormatText      Format = ""
	FormatMultiline Format = "multiline"
	FormatURL       Format = "url"
	FormatDate      Format = "date" // Unix milliseconds, shown as a day
	FormatBool      Format = "bool"
	FormatTOTP      Format = "totp" // an otpauth:// URI
)

// A Part is one piece of text in a field's value.
type Part struct {
	// Key is the key in an object value, or empty if the value is the part.
	Key    string
	Label  string
	Format Format
	// Secret parts are masked until revealed.
	Secret bool
}

// A Kind describes the values of one field type.
type Kind struct {
	Label string
	Parts []Part
}

// The field types that code refers to by name.
const (
	TextField   = "text"
	HiddenField = "secret"
	TOTPField   = "oneTimeCode"
)

func plain(label string, format Format) Kind {
	return Kind{label, []Part{{Format: format}}}
}

func secret(label string, format Format) Kind {
	return Kind{label, []Part{{Format: format, Secret: true}}}
}

var kinds = map[string]Kind{
	TextField:        plain("Text", FormatText),
	HiddenField:      secret("Hidden", FormatText),
	TOTPField:        secret("One-time code", FormatTOTP),
	"otp":            secret("One-time code", FormatTOTP),
	"multiline":      plain("Text", FormatMultiline),
	"note":           secret("Note", FormatMultiline),
	"login":          plain("Login", FormatText),
	"password":       secret("Password", FormatText),
	"url":            plain("Website", FormatURL),
	"email":          plain("Email", FormatText),
	"pinCode":        secret("PIN", FormatText),
	"accountNumber":  secret("Account number", FormatText),
	"licenseNumber":  secret("Licence key", FormatText),
	"date":           plain("Date", FormatDate),
	"birthDate":      plain("Date of birth", FormatDate),
	"expirationDate": plain("Expires", FormatDate),
	"wifiEncryption": plain("Encryption", FormatText),
	"isSSIDHidden":   plain("Hidden network", FormatBool),
	"checkbox":       plain("Checkbox", FormatBool),
	"addressRef":     plain("Linked address", FormatText),
	"cardRef":        plain("Linked card", FormatText),
	"fileRef":        plain("Linked file", FormatText),
	"passkey":        secret("Passkey", FormatText),
	"name": {"Name", []Part{
		{Key: "first", Label: "First name"},
		{Key: "middle", Label: "Middle name"},
		{Key: "last", Label: "Last name"},
	}},
	"address": {"Address", []Part{
		{Key: "street1", Label: "Street"},
		{Key: "street2", Label: "Street, line 2"},
		{Key: "city", Label: "City"},
		{Key: "state", Label: "State"},
		{Key: "zip", Label: "Postal code"},
		{Key: "country", Label: "Country"},
	}},
	"paymentCard": {"Card", []Part{
		{Key: "cardNumber", Label: "Card number", Secret: true},
		{Key: "cardExpirationDate", Label: "Card expiry"},
		{Key: "cardSecurityCode", Label: "Security code", Secret: true},
	}},
	"bankAccount": {"Bank account", []Part{
		{Key: "accountType", Label: "Account type"},
		{Key: "routingNumber", Label: "Routing number"},
		{Key: "accountNumber", Label: "Account number", Secret: true},
	}},
	"host": {"Host", []Part{
		{Key: "hostName", Label: "Host"},
		{Key: "port", Label: "Port"},
	}},
	"keyPair": {"Key pair", []Part{
		{Key: "publicKey", Label: "Public key", Format: FormatMultiline},
		{Key: "privateKey", Label: "Private key", Format: FormatMultiline, Secret: true},
	}},
	"phone": {"Phone", []Part{
		{Key: "region", Label: "Phone region"},
		{Key: "number", Label: "Phone number"},
		{Key: "ext", Label: "Extension"},
		{Key: "type", Label: "Phone type"},
	}},
	"securityQuestion": {"Security question", []Part{
		{Key: "question", Label: "Question"},
		{Key: "answer", Label: "Answer", Secret: true},
	}},
}

// slotLabels words the labels that the type table uses as identifiers.
var slotLabels = map[Slot]string{
	{"text", "type"}:                    "Database type",
	{"text", "SSID"}:                    "Network name",
	{"text", "cardholderName"}:          "Cardholder",
	{"text", "company"}:                 "Company",
	{"name", "insuredsName"}:            "Insured's name",
	{"date", "dateActive"}:              "Active since",
	{"date", "dateIssued"}:              "Issued",
	{"accountNumber", "identityNumber"}: "Identity number",
	{"accountNumber", "dlNumber"}:       "Licence number",
	{"accountNumber", "passportNumber"}: "Passport number",
}

// KindOf describes a field type. An unknown one is plain text.
func KindOf(fieldType string) Kind {
	if k, ok := kinds[fieldType]; ok {
		return k
	}
	return plain(fieldType, FormatText)
}

// Caption is the field's label as people read it.
func (f Field) Caption() string {
	if caption, ok := slotLabels[Slot{f.Type, f.Label}]; ok {
		return caption
	}
	if f.Label != "" {
		return f.Label
	}
	return KindOf(f.Type).Label
}

// Reference reports whether f points at another record or a file rather than
// holding a value.
func (f Field) Reference() bool {
	return f.Type == "addressRef" || f.Type == "cardRef" || f.Type == "fileRef"
}
