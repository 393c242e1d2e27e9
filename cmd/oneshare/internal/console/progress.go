package console

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"oneshare/client"
	"oneshare/client/plain"
)

const (
	// redrawEvery is also how long work must take to get a bar at all.
	redrawEvery = 100 * time.Millisecond
	barCells    = 20
	eraseLine   = "\r\x1b[K"
)

// A Bar shows a transfer's progress, if standard error is a terminal.
type Bar struct {
	label string
	shown bool

	mu    sync.Mutex
	next  time.Time
	drawn bool
}

// Bar returns a bar that is not drawn until it has progress to show.
func (c *Console) Bar(label string) *Bar {
	return &Bar{label: plain.Line(label), shown: understandsEscapes(os.Stderr), next: time.Now().Add(redrawEvery)}
}

// Set shows progress in bytes. It is a client.Progress.
func (b *Bar) Set(done, total int64) { b.draw(done, total, client.FormatSize) }

// Count shows progress in things.
func (b *Bar) Count(done, total int) {
	b.draw(int64(done), int64(total), func(n int64) string { return fmt.Sprint(n) })
}

func (b *Bar) draw(done, total int64, word func(int64) string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.shown || total <= 0 || time.Now().Before(b.next) {
		return
	}
	b.next, b.drawn = time.Now().Add(redrawEvery), true
	done = min(done, total)
	full := int(barCells * done / total)
	line := fmt.Sprintf("%s %s%s %3d%%  %s of %s", ansi.Truncate(b.label, 28, "…"),
		strings.Repeat("█", full), strings.Repeat("░", barCells-full), 100*done/total, word(done), word(total))
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 {
		line = ansi.Truncate(line, width-1, "")
	}
	fmt.Fprint(os.Stderr, eraseLine+line)
}

// Clear takes the bar off the screen.
func (b *Bar) Clear() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.drawn {
		fmt.Fprint(os.Stderr, eraseLine)
	}
	b.drawn = false
}
