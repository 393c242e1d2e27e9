package console

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"strings"

	"golang.org/x/term"

	"oneshare/client/plain"
)

// A tty is the user's terminal, whatever the standard streams are.
type tty struct{ in, out *os.File }

// openTTY fails unless a standard stream shows that someone is at the terminal.
func openTTY() (t tty, err error) {
	if !isTerminal(os.Stdin) && !isTerminal(os.Stderr) {
		return t, errors.New("there is no terminal to ask on")
	}
	in, out := "/dev/tty", "/dev/tty"
	if runtime.GOOS == "windows" {
		in, out = "CONIN$", "CONOUT$"
	}
	if t.in = os.Stdin; !isTerminal(t.in) {
		if t.in, err = os.OpenFile(in, os.O_RDWR, 0); err != nil {
			return t, err
		}
	}
	if t.out = os.Stderr; !isTerminal(t.out) {
		if out, err := os.OpenFile(out, os.O_RDWR, 0); err == nil {
			t.out = out
		}
	}
	return t, nil
}

func (t tty) close() {
	if t.in != os.Stdin {
		t.in.Close()
	}
	if t.out != os.Stderr {
		t.out.Close()
	}
}

// Read takes one byte, so that what is typed ahead stays for the next prompt.
func (t tty) Read(p []byte) (int, error) { return t.in.Read(p[:min(len(p), 1)]) }

func (t tty) Write(p []byte) (int, error) { return t.out.Write(p) }

// CanAsk reports whether there is someone to ask.
func (c *Console) CanAsk() bool {
	t, err := openTTY()
	if err == nil {
		t.close()
	}
	return err == nil
}

// Ask reads a secret from the terminal, without showing it.
func (c *Console) Ask(what string) (string, error) {
	return c.prompt(func(t *term.Terminal) (string, error) { return t.ReadPassword(plain.Line(what) + ": ") })
}

// Confirm asks a question whose default answer is no.
func (c *Console) Confirm(question string) (bool, error) {
	answer, err := c.prompt(func(t *term.Terminal) (string, error) {
		t.SetPrompt(plain.Line(question) + " [y/N] ")
		return t.ReadLine()
	})
	answer = strings.ToLower(strings.TrimSpace(answer))
	return answer == "y" || answer == "yes", err
}

// prompt turns echo off before anything is shown, and always turns it back on.
// Ctrl+C and Ctrl+D interrupt the command.
func (c *Console) prompt(read func(*term.Terminal) (string, error)) (string, error) {
	_ = c.Out.Flush() // Close reports a failure
	t, err := openTTY()
	if err != nil {
		return "", err
	}
	defer t.close()
	fd := int(t.in.Fd())
	state, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	defer term.Restore(fd, state) //nolint:errcheck // fails only if the terminal has gone
	editor := term.NewTerminal(t, "")
	if width, height, err := term.GetSize(int(t.out.Fd())); err == nil && width > 0 {
		_ = editor.SetSize(width, height) // an empty line has nothing to redraw
	}
	var answer string
	done := make(chan error, 1)
	go func() {
		var err error
		answer, err = read(editor)
		done <- err
	}()
	select {
	case err = <-done:
		if !errors.Is(err, io.EOF) {
			return answer, err
		}
	case <-c.ctx.Done():
	}
	_, _ = io.WriteString(t, "\r\n")
	return "", context.Canceled
}
