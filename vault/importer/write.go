package importer

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"time"

	"oneshare/vault"
	"oneshare/vault/importer/internal/keeper"
)

// Written counts what an export holds.
type Written struct {
	Records, Files int
	// FilesLeftOut counts the attachments that only WriteZIP would have kept.
	FilesLeftOut int
}

// WriteJSON writes every record as Keeper JSON, in plain text and without
// attachments. If some records are damaged it writes a whole export of the
// others, and returns their count with vault.ErrDamaged.
func WriteJSON(w io.Writer, v *vault.Vault) (written Written, err error) {
	written.Records, err = writeRecords(w, v, func(files []vault.File) []keeper.Attachment {
		written.FilesLeftOut += len(files)
		return nil
	})
	return written, err
}

// WriteZIP is WriteJSON in Keeper's ZIP form, which has the attachments too.
// After a damaged attachment the archive is unusable, and the counts are zero.
func WriteZIP(ctx context.Context, w io.Writer, v *vault.Vault) (Written, error) {
	archive := zip.NewWriter(cancellable{ctx, w})
	document, err := createMember(archive, keeper.Document, time.Now())
	if err != nil {
		return Written{}, err
	}
	count, members := 0, []vault.File{}
	seen := map[string]bool{}
	records, damage := writeRecords(document, v, func(files []vault.File) (attachments []keeper.Attachment) {
		for _, f := range files {
			attachments = append(attachments, keeper.Attachment{UID: f.ID, Name: f.Name})
			if count++; !seen[f.ID] {
				seen[f.ID], members = true, append(members, f)
			}
		}
		return attachments
	})
	if damage != nil && !errors.Is(damage, vault.ErrDamaged) {
		return Written{}, damage
	}
	for _, f := range members {
		member, err := createMember(archive, keeper.FilesFolder+f.ID, f.Modified)
		if err == nil {
			err = copyFile(member, v, f)
		}
		if err != nil {
			return Written{}, err
		}
	}
	if err := archive.Close(); err != nil {
		return Written{}, err
	}
	return Written{Records: records, Files: count}, damage
}

// createMember does not compress, so that no export of ours is past the limit
// on how far an archive may unpack. Unpacked, the member is private.
func createMember(archive *zip.Writer, name string, modified time.Time) (io.Writer, error) {
	header := &zip.FileHeader{Name: name, Method: zip.Store, Modified: modified}
	header.SetMode(0o600)
	return archive.CreateHeader(header)
}

func writeRecords(w io.Writer, v *vault.Vault, attach func([]vault.File) []keeper.Attachment) (records int, err error) {
	out := bufio.NewWriter(w)
	text := bytes.NewBufferString("{\n  \"shared_folders\": [],\n  \"records\": [")
	err = v.Each(func(e vault.Entry) error {
		entry, err := keeper.Marshal(e.UID, keeper.Placed{Folder: e.Folder, Record: e.Record}, attach(e.Files))
		if err != nil {
			return err
		}
		if records++; records > 1 {
			text.WriteByte(',')
		}
		text.WriteString("\n    ")
		if err := json.Indent(text, bytes.TrimSpace(entry), "    ", "  "); err != nil {
			return err
		}
		_, err = text.WriteTo(out)
		return err
	})
	if err != nil && !errors.Is(err, vault.ErrDamaged) {
		return 0, err
	}
	text.WriteString("\n  ]\n}\n")
	_, _ = text.WriteTo(out) // Flush returns the error
	return records, cmp.Or(out.Flush(), err)
}

type cancellable struct {
	ctx context.Context
	to  io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.to.Write(p)
}
