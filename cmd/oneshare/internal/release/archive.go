package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"time"
)

// A member is a file in an archive. It has no owner, and a mode that does not
// depend on the builder's umask.
type member struct {
	name     string
	mode     fs.FileMode
	modified time.Time
	content  []byte
}

// eachMember visits the files, as they are named inside the archive's one folder.
func eachMember(files fs.FS, folder string, visit func(member) error) error {
	return fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		m := member{name: folder + "/" + name, mode: 0o644, modified: time.Now()}
		if name == "oneshare" {
			m.mode = 0o755
		}
		if m.content, err = fs.ReadFile(files, name); err != nil {
			return err
		}
		return visit(m)
	})
}

func writeTarGz(files fs.FS, folder string) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	err := eachMember(files, folder, func(m member) error {
		header := tar.Header{Name: m.name, Mode: int64(m.mode), ModTime: m.modified.Truncate(time.Second), Size: int64(len(m.content))}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		_, err := archive.Write(m.content)
		return err
	})
	err = errors.Join(err, archive.Close(), compressed.Close())
	return out.Bytes(), err
}

func writeZip(files fs.FS, folder string) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	err := eachMember(files, folder, func(m member) error {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: m.modified})
		if err == nil {
			_, err = w.Write(m.content)
		}
		return err
	})
	err = errors.Join(err, archive.Close())
	return out.Bytes(), err
}
