package onepassword

import (
	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/record"
)

// shapes is keyed by an item's category, and its targets by a field's id. Any
// other category is a login.
var shapes = map[string]draft.Shape{
	"002": draft.NewShape("bankCard", `cardholder=text:cardholderName ccnum=paymentCard.cardNumber
		cvv=paymentCard.cardSecurityCode expiry=paymentCard.cardExpirationDate pin=pinCode`),
	"003": draft.NewShape(record.Note, ""),
	"004": draft.NewShape("contact", `firstname=name.first initial=name.middle lastname=name.last company=text:company
		email=email defphone=phone.number birthdate=birthDate username=login`),
	"006": draft.NewShape(record.File, ""),
	"100": draft.NewShape("softwareLicense", "reg_code=licenseNumber order_date=date:dateActive"),
	"101": draft.NewShape("bankAccount", `owner=name accountType=bankAccount.accountType routingNo=bankAccount.routingNumber
		accountNo=bankAccount.accountNumber telephonePin=pinCode iban=accountNumber:IBAN`),
	"102": draft.NewShape("databaseCredentials", "database_type=text:type hostname=host.hostName port=host.port username=login password=password"),
	"103": draft.NewShape("driverLicense", "number=accountNumber:dlNumber fullname=name birthdate=birthDate expiry_date=expirationDate"),
	"104": draft.NewShape("membership", "name=name"),
	"105": draft.NewShape("membership", "membership_no=accountNumber member_name=name pin=password"),
	"106": draft.NewShape("passport", `number=accountNumber:passportNumber fullname=name birthdate=birthDate
		expiry_date=expirationDate issue_date=date:dateIssued`),
	"107": draft.NewShape("membership", "membership_no=accountNumber member_name=name pin=password"),
	"108": draft.NewShape("ssnCard", "number=accountNumber:identityNumber name=name"),
	"109": draft.NewShape("wifiCredentials", "network_name=text:SSID wireless_password=password wireless_security=wifiEncryption"),
	"110": draft.NewShape("serverCredentials", "url=host username=login password=password"),
	"111": draft.NewShape(record.Login, "pop_username=login pop_password=password"),
	"112": draft.NewShape(record.Login, "username=login credential=password hostname=url"),
	"113": draft.NewShape(record.Note, ""),
	"114": draft.NewShape("sshKeys", ""),
	"115": draft.NewShape(record.Note, ""),
}

// fieldTypes maps the key of a field's value to a field type. Any other kind
// of value is hidden.
var fieldTypes = map[string]string{
	"string":         record.TextField,
	"menu":           record.TextField,
	"gender":         record.TextField,
	"monthYear":      record.TextField,
	"creditCardType": record.TextField,
	"reference":      record.TextField,
	"totp":           record.TOTPField,
	"url":            "url",
	"email":          "email",
	"phone":          "phone",
	"date":           "date",
}
