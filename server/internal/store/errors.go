package store

import (
	"errors"
	"io/fs"
	"strings"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"
	sqlite3 "modernc.org/sqlite/lib"
)

// An Error is a failure of the storage. Problem and Remedy name no path, host
// or user, so they may be shown to any caller.
type Error struct {
	Problem string
	Remedy  string
	cause   error
}

func (e *Error) Error() string {
	if e.cause == nil {
		return e.Problem
	}
	return e.Problem + ": " + e.cause.Error()
}

func (e *Error) Unwrap() error { return e.cause }

// Hint is the next step.
func (e *Error) Hint() string { return e.Remedy }

var (
	errClosed  = &Error{Problem: "the server is shutting down", Remedy: "try again"}
	errDamaged = errors.New("a stored value is missing or malformed")
)

// explain turns the errors of both drivers and of the file system into an Error.
func explain(err error) error {
	if _, explained := errors.AsType[*Error](err); explained || err == nil {
		return err
	}
	lite, state := sqliteCode(err), ""
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		state = e.Code
	}
	_, unreachable := errors.AsType[*pgconn.ConnectError](err)
	switch {
	case lite == sqlite3.SQLITE_FULL, state == "53100", errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return &Error{"the server's disk is full", "free some space on it and try again", err}
	case lite == sqlite3.SQLITE_CORRUPT, lite == sqlite3.SQLITE_NOTADB, state == "XX001", errors.Is(err, errDamaged):
		return &Error{"the server's database is damaged", "restore it from a backup", err}
	case lite == sqlite3.SQLITE_READONLY, lite == sqlite3.SQLITE_CANTOPEN, errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.EROFS):
		return &Error{"the server's data folder is not writable, or is on a read-only disk", "check its owner and permissions, and how its disk is mounted", err}
	case state == "25006":
		return &Error{"the server's database is read-only", "give the URL of the primary, not of a standby", err}
	case lite == sqlite3.SQLITE_IOERR, errors.Is(err, syscall.EFBIG):
		return &Error{"the server cannot write to its disk", "check that the disk is sound and not full", err}
	case lite == sqlite3.SQLITE_BUSY:
		return &Error{"another process is holding the server's database", "try again", err}
	case unreachable, strings.HasPrefix(state, "57P"): // 57P: shutting down or starting up
		return &Error{"the server cannot connect to its database", "check that PostgreSQL is running and that the database URL is right", err}
	}
	return &Error{"the server's storage failed", "try again", err}
}
