// Package picker chooses a file, from a list or by its typed path.
package picker

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"oneshare/client"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/widget"
)

var (
	choose   = screen.Key("enter", "choose")
	complete = screen.Key("tab", "complete")
	move     = screen.Key("↑↓", "move", "up", "down", "pgup", "pgdown")
)

// Help lists the picker's keys.
func Help() []screen.KeyGroup {
	return []screen.KeyGroup{{Screen: "Choosing a file", Keys: (&picker{}).Keys()}}
}

type picker struct {
	env   *screen.Env
	title string
	done  func(path string) tea.Cmd

	input   widget.Input
	listing listing
	cursor  widget.Cursor
	// moved is true if the user chose a row since last typing.
	moved            bool
	reading, waiting bool
	err              error
}

// Open starts in the working folder. It closes itself before it calls done
// with the path of a file that exists.
func Open(env *screen.Env, title string, done func(path string) tea.Cmd) screen.Screen {
	return &picker{env: env, title: title, done: done, input: widget.Input{Placeholder: "Type or drop a path, or choose below"}}
}

func (p *picker) Init() tea.Cmd       { return p.read() }
func (p *picker) Keys() []key.Binding { return []key.Binding{choose, complete, move} }
func (p *picker) Typing() bool        { return true }
func (p *picker) Waiting() bool       { return p.waiting }

// read lists what the input names, one reading at a time.
func (p *picker) read() tea.Cmd {
	if p.reading {
		return nil
	}
	p.reading = true
	typed := p.input.Value()
	return screen.Do(p.env, "", func() (listing, error) { return list(typed), nil }, func(l listing, _ error) tea.Cmd {
		if p.reading, p.listing = false, l; typed != p.input.Value() {
			return p.read()
		}
		return nil
	})
}

func (p *picker) Update(msg tea.Msg) tea.Cmd {
	k, ok := msg.(tea.KeyMsg)
	if !ok {
		return nil
	}
	p.err = nil
	switch before := p.input.Value(); {
	case key.Matches(k, choose, complete):
		return p.follow(key.Matches(k, choose))
	case key.Matches(k, move):
		p.moved = true
		p.cursor.Move(k, len(p.listing.items))
	case p.input.Update(k) && before != p.input.Value():
		p.cursor.Index, p.moved = 0, false
		return p.read()
	}
	return nil
}

// follow enters the folder that is meant, or takes the file if choosing.
func (p *picker) follow(choosing bool) tea.Cmd {
	typed, index, exact := p.input.Value(), p.cursor.Index, choosing && !p.moved
	type found struct {
		path   string
		folder bool
	}
	p.waiting = true
	return screen.Do(p.env, "", func() (found, error) {
		if info, err := os.Stat(Expand(typed)); exact && err == nil && !info.IsDir() {
			return found{path: Expand(typed)}, nil
		}
		l := list(typed)
		if l.err != nil {
			return found{}, l.err
		}
		if index >= len(l.items) {
			return found{}, errors.New("there is no such file; check the path")
		}
		return found{filepath.Join(l.typedDir, l.items[index].name), l.items[index].folder}, nil
	}, func(f found, err error) tea.Cmd {
		p.waiting, p.err = false, err
		switch {
		case err != nil || !p.env.Open(p):
			return nil
		case choosing && !f.folder:
			p.env.Pop(p)
			return p.done(f.path)
		case f.folder && !os.IsPathSeparator(f.path[len(f.path)-1]):
			f.path += string(filepath.Separator)
		}
		p.input.Set(f.path)
		p.cursor.Index, p.moved = 0, false
		return p.read()
	})
}

func (p *picker) View(width, height int) []string {
	width = look.BoxWidth(60, width)
	lines := []string{look.Accent("› ") + p.input.View(width-2, true), look.Muted(look.Tail(p.listing.dir, width))}
	room := min(height-8, 16)
	items := p.listing.items
	switch err := cmp.Or(p.err, p.listing.err); {
	case err != nil:
		lines = append(lines, look.Problem(err, width)...)
	case len(items) == 0 && !p.reading:
		lines = append(lines, look.Muted("  Nothing here has that name."))
	default:
		lines = append(lines, p.cursor.Lines(len(items), room, func(i int, selected bool) string {
			name, size := look.Text(items[i].name, width-14), look.Muted(client.FormatSize(items[i].size))
			if items[i].folder {
				name, size = name+string(filepath.Separator), ""
			}
			return look.Spread(look.Row(name, selected), size, width)
		})...)
	}
	return look.Cornered(look.Box(p.title, look.Fill(lines, room+2), width), p.cursor.Position(len(items)))
}
