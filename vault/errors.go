package vault

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"syscall"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// The kinds of failure, for errors.Is. Most errors of this package also have a
// method Hint() string, which names the next step.
var (
	ErrNoVault       error = &problem{text: "there is no vault yet", hint: "oneshare init"}
	ErrExists        error = &problem{text: "there is already a vault", hint: "set ONESHARE_HOME to another folder to keep a second one"}
	ErrWrongPassword error = &problem{text: "wrong master password", hint: "try again; a forgotten master password cannot be recovered"}
	ErrLocked        error = &problem{text: "the vault is locked", hint: "oneshare unlock"}
	ErrNoKeyring     error = &problem{text: "no usable keyring", hint: "oneshare unlock --print gives a value for ONESHARE_SESSION"}
	ErrNotFound      error = &problem{text: "no such record", hint: "oneshare record list"}
	ErrConflict      error = &problem{text: "the vault was changed by another process in the meantime", hint: "nothing was saved; look at it again and repeat the change"}
	ErrDamaged       error = &problem{text: "the vault is damaged", hint: "oneshare restore FILE brings back a backup"}
	ErrNewerFormat   error = &problem{text: "the vault was written by a newer oneshare, and was left untouched", hint: "upgrade oneshare"}
)

// A problem is an error with a next step. It takes its kind's hint unless it
// has its own.
type problem struct {
	text, hint string
	kind       error
}

func fail(kind error, format string, args ...any) *problem {
	p := &problem{text: fmt.Sprintf(format, args...), kind: kind}
	if hinted, ok := errors.AsType[*problem](kind); ok {
		p.hint = hinted.hint
	}
	return p
}

func (p *problem) withHint(hint string) *problem {
	p.hint = hint
	return p
}

func (p *problem) Error() string { return p.text }
func (p *problem) Hint() string  { return p.hint }
func (p *problem) Unwrap() error { return p.kind }

// An AmbiguousError lists the records that one query names.
type AmbiguousError struct {
	Query      string
	Candidates []Summary
}

func (e *AmbiguousError) Error() string {
	return fmt.Sprintf("%q names %d records", e.Query, len(e.Candidates))
}

// Hint names the next step.
func (e *AmbiguousError) Hint() string { return "name one by its uid or its folder/title path" }

// explain words the failures of SQLite and of the disk for the vault in dir,
// and returns any other error as it is.
func explain(dir string, err error) error {
	if _, explained := errors.AsType[*problem](err); explained || err == nil {
		return err
	}
	switch code := sqliteCode(err); {
	case corrupt(err):
		return fail(ErrDamaged, "the vault's database in %s is cut or altered", dir)
	case code == sqlite3.SQLITE_FULL || errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG):
		return fail(err, "the disk that holds %s is full; nothing was changed", dir).withHint("free some space and try again")
	case code == sqlite3.SQLITE_READONLY || code == sqlite3.SQLITE_CANTOPEN || code == sqlite3.SQLITE_PERM ||
		errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS):
		return fail(err, "cannot write to %s: it is read-only or another user's", dir).
			withHint("make the folder and its files writable, or set ONESHARE_HOME to a copy")
	case code == sqlite3.SQLITE_BUSY:
		return fail(err, "another process has kept the vault busy for %s", lockWait).withHint("let it finish and try again")
	case code == sqlite3.SQLITE_IOERR:
		return fail(err, "the disk that holds %s is full or failing: %v", dir, err).withHint("free some space or check the disk, and try again")
	}
	return err
}

func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return sqlite3.SQLITE_OK
}

// corrupt reports whether the database is not as this package left it. The
// statements are fixed, so one that fails to compile, breaks a constraint or
// yields the wrong type has met an altered schema or row.
func corrupt(err error) bool {
	switch sqliteCode(err) {
	case sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT:
		return true
	}
	return err != nil && strings.HasPrefix(err.Error(), "sql: Scan error")
}
