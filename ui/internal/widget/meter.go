package widget

import (
	"sync/atomic"

	"oneshare/ui/internal/look"
)

// A Meter carries progress from background work to the screen.
type Meter struct{ done, total atomic.Int64 }

// Report is a client.Progress, and safe to call from any goroutine.
func (m *Meter) Report(done, total int64) {
	m.total.Store(total)
	m.done.Store(done)
}

// Read returns the last report. Total is zero before the first.
func (m *Meter) Read() (done, total int64) { return m.done.Load(), m.total.Load() }

// Bar draws the last report.
func (m *Meter) Bar(width int) string {
	done, total := m.Read()
	return look.Bar(done, total, width)
}
