package browser

import (
	"fmt"
	"strings"

	"oneshare/ui/internal/look"
	"oneshare/vault"
)

func (b *browser) View(width, height int) []string {
	whole := look.Pane{Title: "Records", Focused: true}
	switch {
	case !b.loaded:
		return whole.Draw(look.Centre([]string{look.Muted("Reading the vault…")}, width-4, height-2), width, height)
	case b.err != nil:
		return whole.Draw(append([]string{""}, look.Problem(b.err, width-4)...), width, height)
	case b.empty():
		return whole.Draw(look.Centre(b.welcome(), width-4, height-2), width, height)
	}
	left := min(width*2/5, 60)
	return look.Beside(b.viewList(left, height), b.viewDetail(width-left, height))
}

func title(s vault.Summary) string {
	if strings.TrimSpace(s.Title) == "" {
		return "(no title)"
	}
	return s.Title
}

func (b *browser) viewList(width, height int) []string {
	inner := width - 4
	pane := look.Pane{Title: fmt.Sprint("Records ", len(b.all)), Focused: !b.detail.focused}
	if b.narrowed() {
		pane.Title = fmt.Sprintf("Records %d of %d", len(b.shown), len(b.all))
	}
	var lines []string
	if b.folder != "" {
		lines = append(lines, look.Accent("in "+look.Tail(b.folder, inner-3)))
	}
	if b.typing || b.filter.Value() != "" {
		lines = append(lines, look.Accent("/ ")+b.filter.View(inner-2, b.typing))
	}
	if len(b.shown) == 0 && !b.searching {
		lines = append(lines, "", look.Muted("  No record matches."))
	}
	shared := map[string]int{}
	for _, s := range b.env.Active() {
		shared[s.RecordUID]++
	}
	lines = append(lines, b.cursor.Lines(len(b.shown), height-2-len(lines), func(i int, selected bool) string {
		return row(b.shown[i], selected, shared[b.shown[i].UID], inner)
	})...)
	pane.Corner = b.cursor.Position(len(b.shown))
	return pane.Draw(lines, width, height)
}

func row(s vault.Summary, selected bool, shares, width int) string {
	// A wide list has room to tell apart records that have one title.
	const roomy = 40
	var mark string
	switch {
	case s.Damaged:
		mark = look.Bad("damaged")
	case legacy(s):
		mark = look.Warn("legacy")
	case shares > 0:
		mark = look.Info(fmt.Sprint("↗ ", shares))
	case width >= roomy && s.Folder != "":
		mark = look.Muted(look.Tail(s.Folder, width/3))
	}
	return look.Spread(look.Row(look.Text(title(s), width-2), selected), mark, width)
}
