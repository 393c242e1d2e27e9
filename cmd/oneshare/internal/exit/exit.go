// Package exit is how a command fails: a message, a next step and a status.
package exit

import (
	"context"
	"errors"
	"fmt"

	"oneshare/client"
	"oneshare/vault"
)

// A Code is the status that the process ends with.
type Code int

// The codes. Scripts depend on them.
const (
	Failed      Code = 1
	Usage       Code = 2
	Locked      Code = 3
	Refused     Code = 4
	Unreachable Code = 5
	Interrupted Code = 130
)

// An Error is a failure with its own code and, perhaps, a next step.
type Error struct {
	error
	code Code
	hint string
}

// Errorf is fmt.Errorf for a failure that ends the process with c.
func (c Code) Errorf(format string, args ...any) *Error {
	return &Error{error: fmt.Errorf(format, args...), code: c}
}

// WithHint names the next step.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.hint = fmt.Sprintf(format, args...)
	return e
}

// Hint is the next step, or empty.
func (e *Error) Hint() string { return e.hint }

func (e *Error) Unwrap() error { return e.error }

// CodeOf classifies a failure.
func CodeOf(err error) Code {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.code
	}
	switch {
	case errors.Is(err, context.Canceled):
		return Interrupted
	case errors.Is(err, vault.ErrLocked), errors.Is(err, vault.ErrWrongPassword):
		return Locked
	case errors.Is(err, client.ErrUnreachable):
		return Unreachable
	case errors.Is(err, client.ErrRefused):
		return Refused
	case errors.Is(err, client.ErrInvalid):
		return Usage
	}
	return Failed
}
