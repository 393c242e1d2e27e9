package admin

import (
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/client"
	"oneshare/client/expiry"
	"oneshare/ui/internal/dialog"
)

// A criterion is one field of the audit filter: a text or a moment.
type criterion struct {
	name, key, help string
	text            *string
	moment          *time.Time
	// endOfDay makes a bare date count whole.
	endOfDay bool
}

func criteria(f *client.AuditFilter) []criterion {
	const when = "A time ago such as 7d, a day such as 2027-01-05, or a moment such as 2027-01-05 18:00."
	return []criterion{
		{name: "Kind", key: "t", text: &f.Kind, help: "An event's kind or its start: share, role, member, share.opened."},
		{name: "Member", key: "m", text: &f.Member, help: "The whole name of the member who acted or was concerned."},
		{name: "Share", key: "i", text: &f.Share, help: "The start of a share's id."},
		{name: "Since", key: "s", moment: &f.Since, help: when},
		{name: "Until", key: "u", moment: &f.Until, help: when, endOfDay: true},
	}
}

func (c criterion) value() string {
	switch {
	case c.text != nil:
		return *c.text
	case c.moment.IsZero():
		return ""
	}
	return c.moment.Format("2006-01-02 15:04")
}

func (c criterion) set(text string, now time.Time) (err error) {
	switch text = strings.TrimSpace(text); {
	case c.text != nil:
		*c.text = text
	case text == "":
		*c.moment = time.Time{}
	default:
		*c.moment, err = expiry.ParsePast(text, now, c.endOfDay)
	}
	return err
}

func (a *audit) filterWords() string {
	var words []string
	for _, c := range criteria(&a.filter) {
		if c.value() != "" {
			words = append(words, strings.ToLower(c.name)+" "+c.value())
		}
	}
	return strings.Join(words, ", ")
}

// chooseFilter changes one criterion, and keeps the others.
func (a *audit) chooseFilter() tea.Cmd {
	filter, now := a.filter, a.env.Now()
	var items []dialog.Item
	for _, c := range criteria(&filter) {
		label := c.name
		if c.value() != "" {
			label += ": " + c.value()
		}
		items = append(items, dialog.Item{Label: label, Key: c.key, Do: func() tea.Cmd {
			return a.env.Push(dialog.Prompt{
				Title: "Filter · " + c.name, Text: c.help + " Leave it empty for any.", Value: c.value(),
				Check: func(text string) error { return c.set(text, now) },
				Done:  func(string) tea.Cmd { return a.narrow(filter) },
			}.Open(a.env))
		}})
	}
	return a.env.Push(dialog.Menu(a.env, "Filter the audit trail", items...))
}
