//go:build !unix

package servertest

import (
	"os/exec"
	"testing"
)

// Unprivileged does nothing on a system that has no root.
func Unprivileged(testing.TB, *exec.Cmd, string) {}
