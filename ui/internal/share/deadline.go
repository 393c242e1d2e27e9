package share

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/client/expiry"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/widget"
)

// A deadline chooses the expiry: one of the presets, or the row after them,
// where any expiry can be typed.
type deadline struct {
	presets []expiry.Expiry
	cursor  widget.Cursor
	custom  widget.Input
}

func newDeadline() deadline {
	presets := expiry.Presets()
	return deadline{presets: presets, cursor: widget.Cursor{Index: slices.Index(presets, expiry.Default())}, custom: widget.Input{Placeholder: "such as 90m or 2d"}}
}

// limit offers only the presets up to longest, and longest itself in place of
// the others. Zero is no limit. The choice never becomes a longer one.
func (d *deadline) limit(longest time.Duration) {
	presets := expiry.Presets()
	if over := slices.IndexFunc(presets, func(e expiry.Expiry) bool { return e.For >= longest }); longest != 0 && over >= 0 {
		presets = append(presets[:over], expiry.Expiry{For: longest})
	}
	at := len(presets)
	if !d.typing() {
		chosen := d.presets[d.cursor.Index].For
		for at--; at > 0 && presets[at].For > chosen; {
			at--
		}
	}
	d.presets, d.cursor.Index = presets, at
}

func (d *deadline) typing() bool { return d.cursor.Index == len(d.presets) }

func (d *deadline) value(now time.Time) (expiry.Expiry, error) {
	if d.typing() {
		return expiry.Parse(d.custom.Value(), now)
	}
	return d.presets[d.cursor.Index], nil
}

func (d *deadline) update(k tea.KeyMsg) {
	if len(k.Runes) == 1 && k.Runes[0] >= '0' && k.Runes[0] <= '9' {
		d.cursor.Index = len(d.presets)
	}
	// No expiry starts with j, k or g, so they still move while nothing is typed.
	if d.typing() && d.custom.Value() != "" && d.custom.Update(k) {
		return
	}
	if !d.cursor.Move(k, len(d.presets)+1) && d.typing() {
		d.custom.Update(k)
	}
}

// timesFrom is the narrowest list that has room for the time beside each length.
const timesFrom = 26

func (d *deadline) view(now time.Time, focused bool, width, height int) []string {
	chosen, err := d.value(now)
	return d.cursor.Lines(len(d.presets)+1, height, func(i int, selected bool) string {
		// Without the focus, the choice is marked but not pointed at.
		pointer, ink := look.Pointer(selected), look.Plain
		switch {
		case selected && focused:
			ink = look.Selected
		case selected && err != nil:
			pointer = look.Bad("✗ ")
		case selected:
			pointer, ink = look.Good("✓ "), look.Bold
		}
		timed := func(row string, e expiry.Expiry) string {
			when := look.When(e.Deadline(now), now)
			if width < timesFrom || look.Width(row+when) >= width {
				return row
			}
			return look.Spread(row, look.Muted(when), width)
		}
		switch {
		case i < len(d.presets):
			return timed(pointer+ink(d.presets[i].String()), d.presets[i])
		case !selected:
			return look.Row("custom…", false)
		case err != nil:
			return pointer + d.custom.View(width-2, focused)
		}
		return timed(pointer+d.custom.View(width-2, focused), chosen)
	})
}
