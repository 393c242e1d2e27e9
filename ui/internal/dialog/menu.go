package dialog

import (
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/widget"
)

// An Item is one entry of a menu. Its text may be anyone's.
type Item struct {
	Label string
	// Key, if not empty, chooses the item at once.
	Key string
	// Aside is shown at the right, if there is no Key.
	Aside string
	// Note is shown under the menu while the item is selected.
	Note string
	// Off says why the item cannot be chosen, or is empty if it can.
	Off string
	Do  func() tea.Cmd
}

var choose = screen.Key("enter", "choose")

type menu struct {
	env    *screen.Env
	title  string
	items  []Item
	cursor widget.Cursor
}

// Menu offers at least one item.
func Menu(env *screen.Env, title string, items ...Item) screen.Screen {
	return &menu{env: env, title: title, items: items}
}

func (m *menu) Init() tea.Cmd { return nil }

func (m *menu) Keys() []key.Binding {
	keys := []key.Binding{choose, screen.Move}
	for _, item := range m.items {
		if item.Key != "" {
			keys = append(keys, key.NewBinding(key.WithKeys(item.Key))) // the menu is its help
		}
	}
	return keys
}

func (m *menu) Update(msg tea.Msg) tea.Cmd {
	k, ok := msg.(tea.KeyMsg)
	if !ok {
		return nil
	}
	for i, item := range m.items {
		if k.String() == item.Key || i == m.cursor.Index && key.Matches(k, choose) {
			if m.cursor.Index = i; item.Off != "" {
				return nil
			}
			m.env.Pop(m)
			return item.Do()
		}
	}
	m.cursor.Move(k, len(m.items))
	return nil
}

func (m *menu) View(width, height int) []string {
	width = look.BoxWidth(48, width)
	// The box keeps one height, whichever note it shows.
	room := 0
	for _, item := range m.items {
		room = max(room, len(item.about(width)))
	}
	room = min(room, height/3)
	lines := m.cursor.Lines(len(m.items), height-6-room, func(i int, selected bool) string {
		item := m.items[i]
		label := look.Text(item.Label, width-6)
		if item.Off != "" {
			return look.Spread(look.Pointer(selected)+look.Muted(label), look.Muted("unavailable"), width)
		}
		return look.Spread(look.Row(label, selected), look.Accent(item.Key)+look.Muted(look.Text(item.Aside, width/3)), width)
	})
	lines = append(lines, look.Fill(m.items[m.cursor.Index].about(width), room)...)
	box := look.Box(m.title, lines, width)
	return look.Cornered(box, m.cursor.Position(len(m.items)))
}

func (item Item) about(width int) []string {
	switch {
	case item.Off != "":
		return append([]string{""}, look.Note(look.Warn, "!", item.Off, width)...)
	case item.Note != "":
		return append([]string{""}, look.Paragraph(look.Muted, item.Note, width)...)
	}
	return nil
}
