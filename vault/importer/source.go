package importer

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"oneshare/vault/importer/internal/archive"
	"oneshare/vault/importer/internal/bitwarden"
	"oneshare/vault/importer/internal/draft"
	"oneshare/vault/importer/internal/keeper"
	"oneshare/vault/importer/internal/onepassword"
)

const spreadsheetHint = `save it as "CSV UTF-8" from the spreadsheet program, and import that`

func isZIP(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// path reads an archive in place, so that only its documents are in memory.
func (r *reader) path(name string) error {
	file, err := os.Open(name)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return draft.Refuse("check the path of the exported file", "cannot open %q: %w", name, pathErr.Err)
	}
	r.export.file = file
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return draft.Refuse("name the exported file inside it", "%q is a folder", name)
	case !info.Mode().IsRegular():
		return r.stream(file)
	}
	head := make([]byte, 4)
	if _, err := file.ReadAt(head, 0); err == nil && isZIP(head) {
		return r.archive(file, info.Size())
	}
	if info.Size() > draft.MaxText {
		return draft.ErrTooLarge
	}
	return r.stream(file)
}

func (r *reader) stream(from io.Reader) error {
	data, err := io.ReadAll(io.LimitReader(from, draft.MaxText+1))
	switch {
	case err != nil:
		return err
	case len(data) > draft.MaxText:
		return draft.ErrTooLarge
	case isZIP(data):
		return r.archive(bytes.NewReader(data), int64(len(data)))
	}
	return r.document(data, nil)
}

func (r *reader) archive(from io.ReaderAt, size int64) error {
	files, err := archive.Open(from, size)
	if err != nil {
		return err
	}
	if files.Has("[Content_Types].xml") || files.Has("mimetype") {
		return draft.Refuse(spreadsheetHint, "the file is an Excel or OpenDocument file, which is not read")
	}
	names := documents(files)
	if len(names) == 0 {
		return errUnknown()
	}
	for _, name := range names {
		data, err := files.Read(name)
		if err != nil {
			return err
		}
		if len(names) > 1 {
			r.batch.Member = name
		}
		if err := r.document(data, files); err != nil {
			return draft.In(name, err)
		}
	}
	for _, name := range files.Unused() {
		r.batch.Warn("%q in the archive belongs to no imported record, and is left out", name)
	}
	return nil
}

// documents returns an archive's one known document, or else every document at
// its top, as in Dashlane's archive of CSV files.
func documents(files *archive.Archive) []string {
	for _, name := range []string{keeper.Document, bitwarden.Document, onepassword.Document} {
		if files.Has(name) {
			return []string{name}
		}
	}
	return slices.DeleteFunc(files.Unused(), func(name string) bool {
		return strings.Contains(name, "/") || !slices.Contains([]string{".csv", ".json", ".xml"}, strings.ToLower(path.Ext(name)))
	})
}
