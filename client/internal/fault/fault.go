// Package fault makes the errors that the client's callers tell apart.
package fault

import (
	"errors"
	"fmt"
)

// The kinds of failure. Package client exports and documents them.
var (
	ErrInvalid     = errors.New("invalid input")
	ErrRefused     = errors.New("refused")
	ErrUnreachable = errors.New("server unreachable")
)

// An Error is a message, the kinds that errors.Is finds in it, and a next step.
type Error struct {
	kinds   []error
	message string
	hint    string
}

// New makes an error of a kind, which may be nil. Any error wrapped with %w
// is a kind too, and passes on its hint.
func New(kind error, format string, args ...any) *Error {
	err := fmt.Errorf(format, args...)
	e := &Error{kinds: []error{err}, message: err.Error()}
	var hinted interface{ Hint() string }
	if errors.As(err, &hinted) {
		e.hint = hinted.Hint()
	}
	return e.Also(kind)
}

// Also adds a kind without changing the message.
func (e *Error) Also(kind error) *Error {
	if kind != nil {
		e.kinds = append(e.kinds, kind)
	}
	return e
}

// WithHint names the next step.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.hint = fmt.Sprintf(format, args...)
	return e
}

func (e *Error) Error() string { return e.message }

// Hint is the next step, or empty if the message already gives it.
func (e *Error) Hint() string { return e.hint }

func (e *Error) Unwrap() []error { return e.kinds }
