package importer

import (
	"cmp"
	"slices"
	"strings"

	"oneshare/vault/importer/internal/columns"
	"oneshare/vault/importer/internal/draft"
)

// A Format is a kind of export. Name is for Options.From, and Title for people.
type Format struct{ Name, Title string }

var (
	keeperJSON    = Format{"keeper-json", "Keeper JSON"}
	keeperCSV     = Format{"keeper-csv", "Keeper CSV"}
	bitwardenJSON = Format{"bitwarden-json", "Bitwarden JSON"}
	onePUX        = Format{"1password-1pux", "1Password 1PUX"}
	keepassXML    = Format{"keepass-xml", "KeePass XML"}

	// aliases are other products' names for the same formats.
	aliases = map[string]string{
		"edge": "chrome-csv", "edge-csv": "chrome-csv", "keepassxc": "keepass-xml", "keepassxc-xml": "keepass-xml",
		"1pux": "1password-1pux", "json": "keeper-json", "proton": "protonpass-csv", "proton-pass": "protonpass-csv",
		"keepass": "keepassxc-csv",
	}
)

// Formats lists what Read takes.
func Formats() []Format {
	formats := []Format{keeperJSON, keeperCSV, bitwardenJSON, onePUX, keepassXML}
	for _, layout := range columns.Layouts {
		formats = append(formats, formatOf(&layout))
	}
	slices.SortFunc(formats, func(a, b Format) int { return cmp.Compare(a.Name, b.Name) })
	return formats
}

func formatOf(layout *columns.Layout) Format { return Format{layout.Name, layout.Title} }

// formatsNamed returns the formats that Options.From allows.
func formatsNamed(from string) ([]Format, error) {
	name := strings.ToLower(from)
	formats := slices.DeleteFunc(Formats(), func(f Format) bool {
		return f.Name != name && f.Name != aliases[name] && !strings.HasPrefix(f.Name, name+"-")
	})
	if from != "" && len(formats) == 0 {
		return nil, draft.Refuse("leave --from out to detect the format", "unknown format %q; the supported formats are %s", from, formatList())
	}
	return formats, nil
}

func formatList() string {
	var titles []string
	for _, f := range Formats() {
		titles = append(titles, f.Title+" ("+f.Name+")")
	}
	return strings.Join(titles, ", ")
}

func errUnknown() error {
	return draft.Refuse("export in one of those; a spreadsheet needs a header row such as name, user, password, website, notes",
		"the file is in no known format; the supported formats are %s", formatList())
}
