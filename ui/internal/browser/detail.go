package browser

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/client"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/share"
	"oneshare/ui/internal/sheet"
	"oneshare/ui/internal/widget"
	"oneshare/vault"
	"oneshare/vault/record"
)

// A detail is the selected record's pane.
type detail struct {
	uid string
	// sheet is nil until the record has been read, and err if it could not be.
	sheet *sheet.Sheet
	err   error
	// stale is true if the vault has changed since.
	stale           bool
	reveal, focused bool
	// cursor counts lines, so that a value of any length can be read.
	cursor widget.Cursor
	width  int
}

// follow brings the detail to the selected record.
func (b *browser) follow() tea.Cmd {
	selected, ok := b.selected()
	if selected.UID == b.detail.uid && !b.detail.stale {
		return nil
	}
	if b.detail.stale = false; selected.UID != b.detail.uid {
		b.detail = detail{uid: selected.UID, width: b.detail.width}
	}
	if !ok {
		return nil
	}
	return b.read(selected.UID, func(vault.Entry, error) tea.Cmd { return nil })
}

// read gets a record as it is now, which also refreshes its detail.
func (b *browser) read(uid string, then func(vault.Entry, error) tea.Cmd) tea.Cmd {
	v := b.env.Vault
	return screen.Do(b.env, "", func() (vault.Entry, error) { return v.Get(uid) }, func(entry vault.Entry, err error) tea.Cmd {
		if d := &b.detail; d.uid == uid {
			d.sheet, d.err = sheet.New(entry.Record, entry.Files), err
			d.focused = d.focused && len(d.sheet.Items) > 0
		}
		return then(entry, err)
	})
}

func (d *detail) lines(now time.Time) []sheet.Line {
	if d.sheet == nil {
		return nil
	}
	return d.sheet.Lines(cmp.Or(d.width, 40), d.reveal, now)
}

// item is the one under the cursor. The detail must be focused.
func (d *detail) item() sheet.Item {
	lines := d.lines(time.Time{})
	d.cursor.Clamp(len(lines))
	return d.sheet.Items[lines[d.cursor.Index].Item]
}

func (d *detail) find(wanted func(sheet.Item) bool) (sheet.Item, bool) {
	if d.sheet != nil {
		if i := slices.IndexFunc(d.sheet.Items, wanted); i >= 0 {
			return d.sheet.Items[i], true
		}
	}
	return sheet.Item{}, false
}

// password is the record's password, or else its first secret.
func (d *detail) password() (sheet.Item, bool) {
	if item, ok := d.find(func(i sheet.Item) bool { return i.Name == "password" }); ok {
		return item, true
	}
	return d.find(func(i sheet.Item) bool { return i.Secret && !i.Code() })
}

func (b *browser) viewDetail(width, height int) []string {
	selected, ok := b.selected()
	if !ok {
		return look.Pane{}.Draw(nil, width, height)
	}
	d, inner := &b.detail, width-4
	d.width = inner - 2
	head := b.heading(selected, inner)
	foot := b.sharesOf(selected.UID, inner, (height-2)/3+1)
	lines := d.lines(b.env.Now())
	room := max(height-2-len(head)-len(foot), 1)
	if !d.focused {
		d.cursor.Index = 0
	}
	body := d.cursor.Lines(len(lines), room, func(i int, here bool) string {
		label := look.Muted
		if d.focused && lines[i].Item == lines[d.cursor.Index].Item {
			label = look.Selected
		}
		return look.Pointer(here && d.focused) + label(lines[i].Label) + lines[i].Value
	})
	pane := look.Pane{Title: title(selected), Focused: d.focused, Corner: d.cursor.Position(len(lines))}
	switch {
	case d.err != nil:
		body = look.Problem(d.err, inner)
	case d.sheet != nil && len(lines) == 0:
		body = []string{look.Muted("  Nothing is filled in; e edits it.")}
	case !d.focused && len(lines) > room:
		pane.Corner = look.Muted(fmt.Sprintf("enter: %d more", len(lines)-room))
	}
	return pane.Draw(slices.Concat(head, body, foot), width, height)
}

func (b *browser) heading(s vault.Summary, width int) []string {
	if s.Damaged {
		return []string{""}
	}
	about := record.TypeOf(s.Type).Label
	if s.Folder != "" {
		about += " · " + s.Folder
	}
	lines := []string{"  " + look.Muted(look.Text(about, width-2)), ""}
	if legacy(s) {
		lines = slices.Insert(lines, 1, look.Note(look.Warn, "!", "To share it, convert it with t.", width)...)
	}
	return lines
}

func (b *browser) active(uid string) []client.Share {
	return slices.DeleteFunc(b.env.Active(), func(s client.Share) bool { return s.RecordUID != uid })
}

// sharesOf lists a record's active shares in at most height lines.
func (b *browser) sharesOf(uid string, width, height int) []string {
	shares := b.active(uid)
	if len(shares) == 0 {
		return nil
	}
	now := b.env.Client.Now()
	lines := []string{"", look.Muted("  Shared")}
	for i, s := range shares {
		if len(lines) == height-1 && i < len(shares)-1 {
			return append(lines, look.Muted(fmt.Sprintf("  and %d more in the Shares tab", len(shares)-i)))
		}
		glyph, state := look.Info("↗"), "not opened"
		switch {
		case s.Revoking:
			glyph, state = look.Warn("!"), "not revoked yet"
		case s.Refused > 0:
			glyph, state = look.Bad("!"), "device refused"
		case s.Status == client.Uploading:
			state = "uploading"
		case s.Status == client.Opened:
			glyph, state = look.Good("●"), "opened "+look.When(s.Opened, now)
		}
		facts := []string{state}
		if !s.Expires.IsZero() {
			facts = append(facts, share.Left(s.Expires, now)+" left")
		}
		rest := " · " + strings.Join(facts, " · ")
		lines = append(lines, glyph+" "+look.Text(cmp.Or(s.Name, s.ID.Short()), max(width-2-look.Width(rest), 8))+rest)
	}
	return lines
}
