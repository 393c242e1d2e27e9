// Package hush keeps other packages from questioning the terminal while they
// initialise. Bubble Tea asks for the background colour then, and would stall
// every command for five seconds on a terminal that does not answer.
//
// Go initialises the packages that are ready in the order of their paths. This
// one imports only syscall and sorts before os, which Bubble Tea needs, so it
// runs first. It must import nothing else.
package hush

import "syscall"

var term, termWasSet = syscall.Getenv("TERM")

func init() {
	_ = syscall.Setenv("TERM", "dumb") // fails only for a malformed name
}

// Restore gives TERM back. It is the first thing that main does.
func Restore() {
	if termWasSet {
		_ = syscall.Setenv("TERM", term)
	} else {
		_ = syscall.Unsetenv("TERM")
	}
}
