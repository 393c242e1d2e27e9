package shares

import (
	"fmt"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"oneshare/client"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/share"
	"oneshare/ui/internal/widget"
)

var historyTable = look.Table{
	{Title: "When", Width: 12},
	{Title: "What", Width: 24, Grow: 1},
	{Title: "Device", Width: 18, Grow: 2, From: 60},
}

// A history shows a share's receipts, and follows them while it is open.
type history struct {
	env   *screen.Env
	share client.Share

	events          []client.Event
	err             error
	loaded, reading bool
	scroll          widget.Scroll
}

func (h *history) Init() tea.Cmd {
	h.reading = true
	env, id := h.env, h.share.ID
	return screen.Do(env, "", func() ([]client.Event, error) { return env.Client.History(env.Ctx, id) }, func(events []client.Event, err error) tea.Cmd {
		if h.reading, h.loaded, h.err = false, true, err; err == nil {
			h.events = events
		}
		return nil
	})
}

func (h *history) Keys() []key.Binding { return []key.Binding{screen.Does("scroll", screen.Move)} }

func (h *history) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case tea.KeyMsg:
		h.scroll.Move(msg)
	case screen.Tick:
		if !h.reading && !h.share.Status.Ended() {
			return h.Init()
		}
	}
	return nil
}

func (h *history) View(width, height int) []string {
	width = look.BoxWidth(68, width)
	var lines []string
	if !h.loaded {
		lines = []string{look.Muted("Asking the server…")}
	}
	if len(h.events) > 0 {
		lines = []string{historyTable.Header(width)}
	}
	for _, e := range h.events {
		lines = append(lines, h.rows(e, width)...)
	}
	if slices.ContainsFunc(h.events, func(e client.Event) bool { return e.Kind == "other_device" }) {
		lines = append(append(lines, ""), look.Note(look.Bad, "!", share.Leak, width)...)
	}
	if h.err != nil {
		if len(lines) > 0 {
			lines = append(lines, "", look.Warn("! This is the last known history."))
		}
		lines = append(lines, look.Problem(h.err, width)...)
	}
	lines, corner := h.scroll.Lines(lines, height-4)
	return look.Cornered(look.Box("History · "+h.share.Title, lines, width), corner)
}

// rows is an event's first time and, if it was repeated, its last.
func (h *history) rows(e client.Event, width int) []string {
	now, what := h.env.Now(), look.Cell(look.Sentence(e.Text), false)
	if e.Alarming {
		what = look.Bad("! " + what)
	}
	columns := historyTable
	if e.Device == "" {
		columns = columns[:2] // a long ending gets the room
	}
	rows := []string{columns.Row(width, false, look.Muted(look.When(e.First, now)), what, look.Cell(e.Device, false))}
	if e.Count > 1 {
		rows = append(rows, historyTable[:2].Row(width, false, "", look.Muted(fmt.Sprintf("%d times, last at %s", e.Count, look.When(e.Last, now)))))
	}
	return rows
}
