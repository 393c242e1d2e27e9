package gate

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/widget"
	"oneshare/vault"
)

var (
	keyCreate = screen.Key("enter", "continue")
	keySwitch = screen.Key("tab", "other field", "tab", "shift+tab", "up", "down")
)

// shortPassword is the length under which a password earns a word of advice.
const shortPassword = 12

// A creation is what the first run asks besides the password.
type creation struct {
	again     widget.Input
	repeating bool
}

func (c *creation) restart() {
	c.again.Set("")
	c.repeating = false
}

func (g *gate) updateCreation(k tea.KeyMsg) tea.Cmd {
	c, password := g.create, g.password.Value()
	switch {
	case key.Matches(k, keySwitch):
		c.repeating = !c.repeating
	case !key.Matches(k, keyCreate) && c.repeating:
		c.again.Update(k)
	case !key.Matches(k, keyCreate):
		g.password.Update(k)
	case password == "":
		g.err, c.repeating = errors.New("the master password cannot be empty"), false
	case !c.repeating:
		c.repeating = true
	case c.again.Value() != password:
		g.err = errors.New("the two do not match; type them again")
		g.password.Set("")
		c.restart()
	default:
		return g.submit("Creating the vault", func() (*vault.Vault, error) { return vault.Create(g.home, password) })
	}
	return nil
}

func (g *gate) viewCreation(width, height int) []string {
	about := append(look.Wrap("oneshare keeps your secrets in an encrypted vault on this computer, and hands one of them to one person by a link.", width), "")
	lines := slices.Concat(
		look.Wrap("Choose a master password for the vault.", width),
		look.Note(look.Warn, "!", "A forgotten master password cannot be recovered, and neither can the vault. Keep it somewhere safe.", width),
		[]string{
			"",
			field("Master password", &g.password, !g.create.repeating, width),
			field("Once more", &g.create.again, g.create.repeating, width),
		})
	if g.err != nil {
		lines = append(append(lines, ""), look.Problem(g.err, width)...)
	} else if g.create.repeating && utf8.RuneCountInString(g.password.Value()) < shortPassword {
		lines = append(lines, "", look.Muted("That is short. A few unrelated words are far stronger."))
	}
	if len(about)+len(lines)+4 <= height {
		lines = append(about, lines...)
	}
	return look.Box("Welcome to oneshare", lines, width)
}
