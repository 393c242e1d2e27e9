package screen

import (
	"time"

	"oneshare/ui/internal/look"
)

// goodNewsLasts is how long Say's text stays if no key is pressed.
const goodNewsLasts = 8 * time.Second

// A status is the message above the footer.
type status struct {
	text  string
	err   error
	until time.Time // zero for a warning or an error
}

// Say shows good news, which may hold anyone's text, for a few seconds.
func (e *Env) Say(text string) { e.status = status{text: text, until: e.Now().Add(goodNewsLasts)} }

// Warn shows a warning, which may hold anyone's text, until the next key.
func (e *Env) Warn(text string) { e.status = status{text: text} }

// Mention is Warn for what arrives unasked: it gives way to any other message.
func (e *Env) Mention(text string) { e.aside = text }

// Fail shows an error and its hint until the next key. Nil does nothing.
func (e *Env) Fail(err error) {
	if err != nil {
		e.status = status{err: err}
	}
}

// Dismiss clears the status line.
func (e *Env) Dismiss() { e.status, e.aside = status{}, "" }

// Working reports whether the status line has work to show.
func (e *Env) Working() bool { return len(e.doing) > 0 }

// StatusLines draws the message or else the newest work, if there is either.
func (e *Env) StatusLines(width int) []string {
	switch s := e.status; {
	case s.err != nil:
		return look.Problem(s.err, width)
	case s.text != "" && s.until.IsZero():
		return look.Note(look.Warn, "!", s.text, width)
	case s.text != "" && e.Now().Before(s.until):
		return look.Note(look.Good, "✓", s.text, width)
	case e.aside != "":
		return look.Note(look.Warn, "!", e.aside, width)
	case e.Working():
		return []string{look.Spinner(e.Now()) + " " + look.Text(*e.doing[len(e.doing)-1], width-3) + "…"}
	}
	return nil
}
