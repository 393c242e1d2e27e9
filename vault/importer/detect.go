package importer

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"oneshare/vault/importer/internal/archive"
	"oneshare/vault/importer/internal/bitwarden"
	"oneshare/vault/importer/internal/charset"
	"oneshare/vault/importer/internal/columns"
	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/jsondoc"
	"oneshare/vault/importer/internal/keepass"
	"oneshare/vault/importer/internal/keeper"
	"oneshare/vault/importer/internal/onepassword"
	"oneshare/vault/importer/internal/sheet"
)

// startsObject tells damaged JSON, whose commas can pass for a CSV's.
func startsObject(text string) bool { return regexp.MustCompile(`^\[?\s*\{\s*"`).MatchString(text) }

// A reader works out what a file is, and hands it to that format's package.
type reader struct {
	export   *Export
	batch    *draft.Batch
	options  Options
	encoding encoding.Encoding
	// named holds what options.From allows, and is empty if it is not set.
	named []Format
}

func newReader(e *Export, b *draft.Batch, o Options) (r *reader, err error) {
	r = &reader{export: e, batch: b, options: o}
	if r.named, err = formatsNamed(o.From); err != nil {
		return nil, err
	}
	r.encoding, err = charset.Lookup(o.Encoding)
	return r, err
}

// Check reports an unknown format or encoding, before any file is read.
func (o Options) Check() error {
	_, err := newReader(nil, nil, o)
	return err
}

// settle records the format, unless the user named another.
func (r *reader) settle(f Format) error {
	if len(r.named) > 0 && !slices.Contains(r.named, f) {
		return draft.Refuse("leave --from out to detect the format", "the file is %s, not %s", f.Title, r.named[0].Title)
	}
	r.export.Format = cmp.Or(r.export.Format, f)
	return nil
}

func (r *reader) document(data []byte, files *archive.Archive) error {
	switch {
	case keepass.IsDatabase(data):
		return draft.Refuse(keepass.ExportHint, "a KeePass database (KDBX) is not read, only its XML export")
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return draft.Refuse(spreadsheetHint, "the file is an Excel file, which is not read")
	}
	text, guessed, err := charset.Decode(data, r.encoding)
	switch {
	case (err != nil || guessed) && charset.Binary(data):
		return errUnknown()
	case err != nil:
		return err
	case guessed:
		r.batch.Warn("the file is not UTF-8, and was read as Windows-1252; if accented letters look wrong, name its encoding with --encoding")
	}
	unknown := errUnknown()
	switch start := strings.TrimSpace(text); {
	case start == "":
		return draft.Refuse(draft.AgainHint, "the file is empty")
	case keepass.Is(start):
		if err := r.settle(keepassXML); err != nil {
			return err
		}
		return keepass.Read(r.batch, text)
	case start[0] == '{' || start[0] == '[':
		doc, err := jsondoc.Parse(text)
		if err == nil {
			return r.json(doc, files)
		}
		if onepassword.IsInterchange(text) {
			return draft.Refuse("export from 1Password as 1PUX or CSV, and import that", "1Password's older 1PIF format is not read")
		}
		if startsObject(start) {
			return err
		}
		unknown = err // a CSV may start with a bracket too
	}
	return r.csv(text, unknown)
}

func (r *reader) json(doc jsondoc.Value, files *archive.Archive) (err error) {
	format, read := keeperJSON, keeper.ReadJSON
	switch {
	case bitwarden.Is(doc):
		format, read = bitwardenJSON, bitwarden.Read
	case onepassword.Is(doc):
		format, read = onePUX, onepassword.Read
	case keeper.IsJSON(doc), doc.IsArray() && slices.Contains(r.named, keeperJSON):
	default:
		return errUnknown()
	}
	if err := r.settle(format); err != nil {
		return err
	}
	if format == bitwardenJSON && bitwarden.Encrypted(doc) {
		if doc, err = bitwarden.Decrypt(doc, r.options.Password); err != nil {
			return err
		}
		r.export.Encrypted = true
	}
	return read(r.batch, doc, files)
}

// csv tries each delimiter for a header, and only then for Keeper's columns,
// which have none.
func (r *reader) csv(text string, unknown error) error {
	readings := sheet.Readings(text, columns.HeadRows)
	if table, s := r.table(readings); table != nil {
		if err := r.settle(formatOf(table.Layout)); err != nil {
			return err
		}
		r.notePadding(s)
		return table.Read(r.batch, r.options.DecodeEntities)
	}
	s := slices.MaxFunc(readings, func(a, b sheet.Sheet) int { return a.Width() - b.Width() })
	if i := slices.IndexFunc(readings, func(s sheet.Sheet) bool { return keeper.IsCSV(s.Head) }); i >= 0 {
		s = readings[i]
	} else if !slices.Contains(r.named, keeperCSV) {
		return unknown
	}
	if err := r.settle(keeperCSV); err != nil {
		return err
	}
	r.notePadding(s)
	return keeper.ReadCSV(r.batch, s)
}

// table returns the reading whose header comes first, or nil. Under the wrong
// delimiter, a note such as "user, password" reads like a header too.
func (r *reader) table(readings []sheet.Sheet) (first *columns.Table, reading sheet.Sheet) {
	if slices.Contains(r.named, keeperCSV) {
		return nil, reading
	}
	chosen := r.namedLayout()
	for i, s := range readings {
		table := columns.Find(s, nil)
		if chosen != nil && (table == nil || !slices.Contains(r.named, formatOf(table.Layout))) {
			table = columns.Find(s, chosen)
		}
		if table == nil || chosen == nil && isKeeperData(readings, i, table.HeaderRow()) {
			continue
		}
		if first == nil || table.HeaderRow() < first.HeaderRow() {
			first, reading = table, s
		}
	}
	return first, reading
}

// isKeeperData reports whether the header that one reading has found is really
// a row of a Keeper CSV, or a line of a note in one.
func isKeeperData(readings []sheet.Sheet, reading, header int) bool {
	for i, s := range readings {
		if i == reading && keeper.Claims(s.Head, header) || i != reading && keeper.NotesBy(s.Head, header) {
			return true
		}
	}
	return false
}

func (r *reader) notePadding(s sheet.Sheet) {
	if s.Padded() {
		r.batch.Warn("every delimiter is followed by a space, which is not taken as part of a value")
	}
}

func (r *reader) namedLayout() *columns.Layout {
	for i := range columns.Layouts {
		if layout := &columns.Layouts[i]; slices.Contains(r.named, formatOf(layout)) {
			return layout
		}
	}
	return nil
}
