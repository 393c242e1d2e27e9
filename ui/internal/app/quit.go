package app

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/dialog"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/screen"
)

// quit asks first if that would cost anything. Quitting again answers yes.
func (m *Model) quit() tea.Cmd {
	if m.asking != nil && m.env.Open(m.asking) {
		return m.leave()
	}
	reasons := m.unsaved()
	if n := m.served(); n > 0 && m.config.Demo {
		reasons = append(reasons, fmt.Sprintf("This app is serving %s. The demo's links end for good when it quits.", look.Count(n, "live share")))
	} else if n > 0 {
		reasons = append(reasons, fmt.Sprintf("This app is serving %s. Links work only while oneshare or oneshare serve is running.", look.Count(n, "live share")))
	}
	if n := m.pending(); n > 0 {
		reasons = append(reasons, fmt.Sprintf("The revoke or update of %s is not yet in force. It is retried only by this app and by oneshare share list.", look.Count(n, "share")))
	}
	if len(reasons) == 0 {
		return m.leave()
	}
	m.asking = dialog.Ask(m.env, "Quit?", strings.Join(reasons, "\n\n"),
		dialog.Answer{Key: screen.Key("y", "quit", "y", "Y", "q"), Do: m.leave},
		dialog.Answer{Key: screen.Key("n", "stay", "n", "N", "esc")})
	return m.env.Push(m.asking)
}

func (m *Model) leave() tea.Cmd {
	m.left = true
	return tea.Quit
}

// pending counts the shares with a change that their server has not confirmed.
func (m *Model) pending() (n int) {
	for _, s := range m.env.Active() {
		if s.Revoking || s.Updating {
			n++
		}
	}
	return n
}

// served counts the live shares that would be out of reach without this process.
func (m *Model) served() (n int) {
	if !m.config.Host.Serving() {
		return 0
	}
	for _, s := range m.env.Active() {
		if s.Server == "" {
			n++
		}
	}
	for _, ends := range m.servedUntil {
		if m.config.Now().Before(ends) {
			n++
		}
	}
	return n
}
