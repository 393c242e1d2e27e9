package proof

import (
	"flag"
	"fmt"
	"html"
	"image/color"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/charmbracelet/x/cellbuf"

	"oneshare/assets/pagetest"
	"oneshare/server/servertest"
)

var pictures = flag.String("pictures", "", "save the README's pictures in `DIR`")

// TestDemo shares a sample record. The README's pictures are taken on the way.
func TestDemo(t *testing.T) {
	const width, height = 104, 20
	browser := pagetest.Launch(t, servertest.Tool(t, "chromium"), "")
	term := newUser(t).terminal(width, height, "demo")
	term.see("Staging database")
	term.press("/", "staging d", "Enter")
	term.see("Records 1 of")
	term.press("s")
	term.see("Expires in")
	term.press("Tab", "contractor", "Enter", "c")

	page := browser.Open(term.copiedLink())
	page.Emulate(pagetest.Screen{Width: 900, Height: 560, Scale: 2, Zone: "UTC"})
	page.Click("Open")
	page.AwaitText("Staging database", "db.staging.example.com")
	term.see("Opened")
	term.press("Escape")
	term.see("Records")
	term.press("Escape")
	term.see("Admin console")
	term.see("contractor")
	if *pictures == "" {
		return
	}

	check(os.MkdirAll(*pictures, 0o755))
	check(os.WriteFile(filepath.Join(*pictures, "page.png"), page.Screenshot(), 0o644))
	screen := asHTML(term.tmux("capture-pane", "-p", "-e"), width, height)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, screen) }))
	defer server.Close()
	window := browser.Open(server.URL)
	window.Emulate(pagetest.Screen{Width: width*9 + 32, Height: height*17 + 32, Scale: 2})
	window.AwaitText("oneshare")
	check(os.WriteFile(filepath.Join(*pictures, "app.png"), window.Screenshot(), 0o644))
}

const foreground, background = "#d5d8e4", "#16161e"

// asHTML draws a terminal's screen, cell by cell, as a dark terminal would.
func asHTML(screen string, width, height int) string {
	var page strings.Builder
	page.WriteString(`<!doctype html><meta charset="utf-8"><style>
		body { margin: 16px; background: ` + background + `; font: 15px/17px "DejaVu Sans Mono", monospace; white-space: pre }
		span { display: inline-block; width: 9px; height: 17px; vertical-align: top }</style>`)
	cells := cellbuf.NewBuffer(width, height)
	cellbuf.SetContent(cells, screen)
	for y := range height {
		page.WriteString("<div>")
		for x := range width {
			cell := cells.Cell(x, y)
			fmt.Fprintf(&page, `<span style="%s">%s</span>`, css(cell.Style), html.EscapeString(cell.String()))
		}
		page.WriteString("</div>")
	}
	return page.String()
}

func css(style cellbuf.Style) string {
	fg, bg := rgb(style.Fg, foreground), rgb(style.Bg, background)
	if style.Attrs.Contains(cellbuf.ReverseAttr) {
		fg, bg = bg, fg
	}
	weight := "normal"
	if style.Attrs.Contains(cellbuf.BoldAttr) {
		weight = "bold"
	}
	return fmt.Sprintf("color: %s; background: %s; font-weight: %s", fg, bg, weight)
}

func rgb(c color.Color, unset string) string {
	if c == nil {
		return unset
	}
	r, g, b, _ := c.RGBA()
	return fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
}
