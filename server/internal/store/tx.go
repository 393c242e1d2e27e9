package store

import (
	"context"
	"database/sql"
	"errors"
	"sync"
)

// A Tx reads and changes the store. Its methods return no errors: after the
// first failure they do nothing and find nothing, and Do or Write reports that
// failure in place of whatever its function concluded.
type Tx struct {
	ctx      context.Context
	store    *Store
	session  *session
	readOnly bool

	err     error
	changed bool
	erasure erasure
	trashed bool
}

var errReadOnly = errors.New("a change needs the write lock")

// A session prepares each statement once.
type session struct {
	on interface {
		PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	}
	statements sync.Map
	usesWAL    bool
}

func (s *session) close() {
	for _, statement := range s.statements.Range {
		statement.(*sql.Stmt).Close()
	}
}

func (tx *Tx) fail(err error) {
	if tx.err == nil {
		tx.err = err
	}
}

// prepare returns nil once tx has failed.
func (tx *Tx) prepare(query string) *sql.Stmt {
	if tx.err != nil {
		return nil
	}
	if known, ok := tx.session.statements.Load(query); ok {
		return known.(*sql.Stmt)
	}
	statement, err := tx.session.on.PrepareContext(tx.ctx, tx.store.engine.rewrite(query))
	if err != nil {
		tx.fail(err)
		return nil
	}
	if known, raced := tx.session.statements.LoadOrStore(query, statement); raced {
		statement.Close()
		return known.(*sql.Stmt)
	}
	return statement
}

// change must precede every statement that writes.
func (tx *Tx) change() {
	tx.changed = true
	if tx.readOnly {
		tx.fail(errReadOnly)
	}
}

// exec runs a statement and returns one number from its result.
func (tx *Tx) exec(number func(sql.Result) (int64, error), query string, args ...any) int64 {
	tx.change()
	statement := tx.prepare(query)
	if statement == nil {
		return 0
	}
	result, err := statement.ExecContext(tx.ctx, args...)
	if err != nil {
		tx.fail(err)
		return 0
	}
	n, err := number(result)
	tx.fail(err)
	return n
}

// run returns the number of rows that the statement changed.
func (tx *Tx) run(query string, args ...any) int64 {
	return tx.exec(sql.Result.RowsAffected, query, args...)
}

// each scans every row into columns, and calls visit after each. It must not
// be nested.
func (tx *Tx) each(columns []any, visit func(), query string, args ...any) {
	statement := tx.prepare(query)
	if statement == nil {
		return
	}
	rows, err := statement.QueryContext(tx.ctx, args...)
	if err != nil {
		tx.fail(err)
		return
	}
	defer rows.Close()
	for tx.err == nil && rows.Next() {
		if tx.fail(rows.Scan(columns...)); tx.err == nil {
			visit()
		}
	}
	tx.fail(rows.Err())
}

// one scans the only row into columns, and reports whether there was one.
func (tx *Tx) one(columns []any, query string, args ...any) (found bool) {
	tx.each(columns, func() { found = true }, query, args...)
	return found && tx.err == nil
}

// value is the only column of the only row, or zero.
func value[T any](tx *Tx, query string, args ...any) (v T) {
	tx.one([]any{&v}, query, args...)
	return v
}

// list collects every row. Its result is never nil, so JSON shows it as [].
func list[T any](tx *Tx, columns func(*T) []any, query string, args ...any) []T {
	all := []T{}
	var row T
	tx.each(columns(&row), func() { all = append(all, row) }, query, args...)
	return all
}

// column is the columns of a list of plain values.
func column[T any](v *T) []any { return []any{v} }
