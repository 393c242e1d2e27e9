package vault

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"oneshare/vault/record"
)

const (
	maxFolder = 1024
	maxOrigin = 1024
	// maxSummaryText bounds the login and the URL of a Summary.
	maxSummaryText = 512
)

// An Entry is a record as the vault keeps it.
type Entry struct {
	// UID is empty until the entry is saved.
	UID string
	// Revision counts the saves, from 1.
	Revision int64
	// Folder is a path such as "Work/Infra", or empty for the top.
	Folder string
	Record record.Record
	Files  []File
	// Origin is an importer's fingerprint of the source. It survives edits.
	Origin   string
	Modified time.Time
}

// A Summary is what a list shows of an entry.
type Summary struct {
	UID, Title, Type, Folder, Login, URL string
	// Files counts the attachments.
	Files int
	// Damaged entries cannot be read, and have a stand-in for a title.
	Damaged bool
}

// Validate reports why an entry cannot be saved. One that passes also fits in
// a share. The errors never quote a value.
func Validate(e Entry) error {
	_, err := e.encodeRecord()
	return err
}

func (e Entry) encodeRecord() ([]byte, error) {
	switch {
	case len(e.Folder) > maxFolder:
		return nil, fmt.Errorf("the folder's path is longer than %d bytes; shorten it", maxFolder)
	case !utf8.ValidString(e.Folder):
		return nil, errors.New("the folder's path is not UTF-8 text; type it again")
	case len(e.Origin) > maxOrigin:
		return nil, fmt.Errorf("the record's origin is longer than %d bytes", maxOrigin)
	case len(e.Files) > MaxFiles:
		return nil, fmt.Errorf("the record has more than %d files; put them in one archive", MaxFiles)
	}
	seen := make(map[string]bool, len(e.Files))
	for _, file := range e.Files {
		if err := file.validate(); err != nil {
			return nil, err
		}
		if seen[file.ID] {
			return nil, fmt.Errorf("the file %q is attached twice; remove one", file.Name)
		}
		seen[file.ID] = true
	}
	return e.Record.Encode()
}

// CleanFolder returns a folder's path as Save stores it: with no empty step,
// and no space around one.
func CleanFolder(path string) string {
	var steps []string
	for step := range strings.SplitSeq(path, "/") {
		if step = strings.TrimSpace(step); step != "" {
			steps = append(steps, step)
		}
	}
	return strings.Join(steps, "/")
}

func (e Entry) summary() Summary {
	return Summary{
		UID: e.UID, Title: e.Record.Title, Type: e.Record.Type, Folder: e.Folder, Files: len(e.Files),
		Login: clip(e.Record.First("login"), maxSummaryText), URL: clip(e.Record.First("url"), maxSummaryText),
	}
}

// clip cuts text to at most size bytes, between characters.
func clip(text string, size int) string {
	if len(text) <= size {
		return text
	}
	for size > 0 && !utf8.RuneStart(text[size]) {
		size--
	}
	return text[:size]
}

func (e Entry) fileIDs() (ids []string) {
	for _, file := range e.Files {
		ids = append(ids, file.ID)
	}
	return ids
}
