package record

import (
	"slices"
	"strings"
)

// The record types that code refers to by name.
const (
	Login   = "login"
	General = "general" // legacy
	Note    = "encryptedNotes"
	File    = "file"
)

// A Type lists the fields that its records have.
type Type struct {
	Name  string
	Label string
	Slots []Slot
}

// A Slot is a field of a Type.
type Slot struct {
	Type  string
	Label string
}

// define takes slots written as "type" or "type:label".
func define(name, label, slots string) Type {
	t := Type{Name: name, Label: label}
	for slot := range strings.FieldsSeq(slots) {
		fieldType, fieldLabel, _ := strings.Cut(slot, ":")
		t.Slots = append(t.Slots, Slot{fieldType, fieldLabel})
	}
	return t
}

var (
	legacyType = define(General, "General (legacy)", "login password url oneTimeCode")

	types = []Type{
		define(Login, "Login", "login password url oneTimeCode"),
		define(Note, "Secure note", "note date"),
		define("serverCredentials", "Server", "host login password"),
		define("databaseCredentials", "Database", "text:type host login password"),
		define("sshKeys", "SSH key", "login keyPair password host"),
		define("wifiCredentials", "Wi-Fi", "text:SSID password wifiEncryption isSSIDHidden"),
		define(File, "File", ""),
		define("bankCard", "Payment card", "paymentCard text:cardholderName pinCode"),
		define("bankAccount", "Bank account", "bankAccount name login password url oneTimeCode"),
		define("softwareLicense", "Software licence", "licenseNumber expirationDate date:dateActive"),
		define("membership", "Membership", "accountNumber name password"),
		define("contact", "Contact", "name text:company email phone"),
		define("address", "Address", "address"),
		define("passport", "Passport", "accountNumber:passportNumber name birthDate expirationDate date:dateIssued password"),
		define("driverLicense", "Driving licence", "accountNumber:dlNumber name birthDate expirationDate"),
		define("ssnCard", "Identity card", "accountNumber:identityNumber name"),
		define("birthCertificate", "Birth certificate", "name birthDate"),
		define("healthInsurance", "Health insurance", "accountNumber name:insuredsName login password url"),
		define("photo", "Photo", ""),
	}
)

// Types returns the types that a new record can have, the most used first.
func Types() []Type { return slices.Clone(types) }

// LookupType finds a built-in type, legacy included, by its name or label in
// any letter case.
func LookupType(name string) (Type, bool) {
	if strings.EqualFold(name, General) {
		return legacyType, true
	}
	for _, t := range types {
		if strings.EqualFold(t.Name, name) || strings.EqualFold(t.Label, name) {
			return t, true
		}
	}
	return Type{}, false
}

// TypeOf describes a record type. An unknown one has no slots.
func TypeOf(name string) Type {
	if t, ok := LookupType(name); ok {
		return t
	}
	return Type{Name: name, Label: name}
}
