package dialog

import (
	"context"
	"errors"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/widget"
)

var stop = screen.Key("esc", "cancel")

// ErrCancelled is the outcome of a Transfer that the user stopped.
var ErrCancelled = errors.New("cancelled")

type transfer struct {
	env    *screen.Env
	title  string
	meter  widget.Meter
	cancel context.CancelFunc
}

// Transfer runs long work behind a progress bar. Esc ends the work's context;
// the dialog stays until the work has returned, and then is always called.
func Transfer(env *screen.Env, title string, work func(ctx context.Context, report func(done, total int64)) error, then func(error) tea.Cmd) tea.Cmd {
	ctx, cancel := context.WithCancel(env.Ctx)
	t := &transfer{env: env, title: title, cancel: cancel}
	return tea.Batch(env.Push(t), screen.Try(env, title, func() error { return work(ctx, t.meter.Report) }, func(err error) tea.Cmd {
		if err != nil && ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = ErrCancelled
		}
		env.Pop(t)
		return then(err)
	}))
}

func (t *transfer) Init() tea.Cmd       { return nil }
func (t *transfer) Keys() []key.Binding { return []key.Binding{stop} }
func (t *transfer) Close()              { t.cancel() }
func (t *transfer) Unsaved() string     { return t.title + " is not finished." }

func (t *transfer) Update(msg tea.Msg) tea.Cmd {
	if k, ok := msg.(tea.KeyMsg); ok && key.Matches(k, stop) {
		t.cancel()
	}
	return nil
}

func (t *transfer) View(width, _ int) []string {
	width = look.BoxWidth(48, width)
	line := look.Spinner(t.env.Now()) + look.Muted(" One moment…")
	if _, total := t.meter.Read(); total > 0 {
		line = t.meter.Bar(width)
	}
	return look.Box(t.title, []string{line}, width)
}
