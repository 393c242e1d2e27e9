package proof

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"oneshare/server/servertest"
)

// A terminal is a private tmux that runs the program.
type terminal struct {
	user   *user
	socket string
}

func (u *user) terminal(width, height int, args ...string) *terminal {
	servertest.Tool(u.t, "tmux")
	term := &terminal{u, filepath.Join(u.t.TempDir(), "s")}
	// env outlives tmux's own choice of TERM, and gives the app every colour.
	term.tmux(append([]string{
		"new-session", "-d", "-x", strconv.Itoa(width), "-y", strconv.Itoa(height), "env", "COLORTERM=truecolor", "TERM=xterm-256color", u.program,
	}, args...)...)
	u.t.Cleanup(func() { term.tmux("kill-server") })
	return term
}

func (term *terminal) tmux(args ...string) string {
	command := exec.Command("tmux", append([]string{"-u", "-f", os.DevNull, "-S", term.socket}, args...)...)
	command.Env, command.Dir = term.user.environment(), term.user.home
	out, _ := command.Output() // what follows waits for the effect
	return string(out)
}

// press sends keys by tmux's names for them. Any other word is typed.
func (term *terminal) press(keys ...string) { term.tmux(append([]string{"send-keys"}, keys...)...) }

func (term *terminal) see(text string) { term.await(text, "capture-pane", "-p") }

// await returns a tmux command's output once it holds text.
func (term *terminal) await(text string, command ...string) (out string) {
	term.user.t.Helper()
	servertest.Await(term.user.t, strconv.Quote(text), func() error {
		if out = term.tmux(command...); !strings.Contains(out, text) {
			return fmt.Errorf("the screen is:\n%s", term.tmux("capture-pane", "-p"))
		}
		return nil
	})
	return out
}

// copiedLink waits for a link on the clipboard, which here is tmux's buffer.
func (term *terminal) copiedLink() string { return term.await("/#", "save-buffer", "-") }
