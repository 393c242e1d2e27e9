//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"oneshare/server/servertest"
)

// A user runs the real program, with a home and a port of their own.
type user struct {
	t            *testing.T
	home, listen string
	env          []string
}

func newUser(t *testing.T) *user {
	t.Parallel()
	return anotherUser(t)
}

func anotherUser(t *testing.T) *user {
	u := &user{t: t, home: filepath.Join(t.TempDir(), "home"), listen: servertest.FreeAddress(t)}
	u.env = append(slices.Clone(quietEnv), "TERM=xterm-256color", "PATH="+os.Getenv("PATH"), "ONESHARE_HOME="+u.home, "ONESHARE_LISTEN="+u.listen)
	return u
}

func (u *user) check(err error) {
	u.t.Helper()
	if err != nil {
		u.t.Fatal(err)
	}
}

func (u *user) set(name, value string) { u.env = append(u.env, name+"="+value) }

// withVault gives the user an unlocked vault.
func (u *user) withVault() *user {
	value, err := newSession(u.home)
	u.check(err)
	u.set("ONESHARE_SESSION", value)
	return u
}

func (u *user) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(u.t.Context(), "oneshare", args...)
	command.Env = u.env
	return command
}

func exitCode(err error) int {
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		return failure.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}

// run runs a command with no terminal, and returns its output.
func (u *user) run(code int, stdin string, args ...string) string {
	u.t.Helper()
	var stderr bytes.Buffer
	command := u.command(args...)
	command.Stdin, command.Stderr = strings.NewReader(stdin), &stderr
	out, err := command.Output()
	if exitCode(err) != code {
		u.t.Fatalf("oneshare %v: %v, want exit code %d\n%s", args, err, code, &stderr)
	}
	return strings.TrimSpace(string(out))
}

// A terminal is a command on a pty that answers nothing by itself.
type terminal struct {
	*user
	command *exec.Cmd
	pty     *os.File
	drained chan struct{}

	mu     sync.Mutex
	screen []byte
	// seen is how much of the screen earlier expectations have used.
	seen int
}

func (u *user) onTerminal(args ...string) *terminal { return u.start(u.command(args...)) }

// start puts the streams that the command lacks on a pty.
func (u *user) start(command *exec.Cmd) *terminal {
	control, err := pty.StartWithAttrs(command, &pty.Winsize{Cols: 120, Rows: 40}, ownTerminal())
	u.check(err)
	term := &terminal{user: u, command: command, pty: control, drained: make(chan struct{})}
	go func() {
		_, _ = io.Copy(term, control) // ends with an error when the command does
		close(term.drained)
	}()
	u.t.Cleanup(func() {
		_ = command.Wait() // the test's context has ended it
		control.Close()
	})
	return term
}

// ownTerminal makes standard error's pty the command's controlling terminal.
func ownTerminal() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 2}
}

func (term *terminal) Write(p []byte) (int, error) {
	term.mu.Lock()
	defer term.mu.Unlock()
	term.screen = append(term.screen, p...)
	return len(p), nil
}

func (term *terminal) String() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return string(term.screen)
}

// expect waits for new output that matches, and returns the match.
func (term *terminal) expect(pattern string) (match string) {
	term.t.Helper()
	servertest.Await(term.t, pattern, func() error {
		unseen := term.String()[term.seen:]
		at := regexp.MustCompile(pattern).FindStringIndex(unseen)
		if at == nil {
			return fmt.Errorf("the terminal shows %q", unseen)
		}
		match, term.seen = unseen[at[0]:at[1]], term.seen+at[1]
		return nil
	})
	return match
}

// answer waits for a prompt and then types.
func (term *terminal) answer(prompt, keys string) {
	term.t.Helper()
	term.expect(prompt)
	_, err := term.pty.WriteString(keys)
	term.check(err)
}

// exits waits for the command, and returns all that it showed.
func (term *terminal) exits(code int) string {
	term.t.Helper()
	defer time.AfterFunc(time.Minute, func() { _ = term.command.Process.Kill() }).Stop()
	err := term.command.Wait()
	<-term.drained
	if exitCode(err) != code {
		term.t.Fatalf("%v, want exit code %d; the terminal shows %q", err, code, term)
	}
	return term.String()
}
