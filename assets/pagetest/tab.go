package pagetest

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// A Tab shows one page.
type Tab struct {
	t   testing.TB
	ctx context.Context

	mu     sync.Mutex
	faults []string
}

// Open loads url in a new tab. The scripts run first in each page that it loads.
func (b *Browser) Open(url string, scripts ...string) *Tab {
	b.t.Helper()
	tab := &Tab{t: b.t}
	tab.ctx, _ = chromedp.NewContext(b.ctx, chromedp.WithListener(tab.hear)) // it closes with the browser
	check(b.t, chromedp.Do(tab.ctx))
	b.t.Cleanup(func() {
		tab.mu.Lock()
		defer tab.mu.Unlock()
		for _, fault := range tab.faults {
			b.t.Errorf("in the page: %s", fault)
		}
	})
	for _, script := range scripts {
		call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: script})
	}
	run(tab, chromedp.Navigate(url))
	return tab
}

func (tab *Tab) hear(event any) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch event := event.(type) {
	case *runtime.EventExceptionThrown:
		details, _ := json.Marshal(event.ExceptionDetails) // it arrived as JSON
		tab.faults = append(tab.faults, string(details))
	case *log.EventEntryAdded:
		if text := event.Entry.Text; strings.Contains(text, "Content Security Policy") || strings.Contains(text, "Trusted") {
			tab.faults = append(tab.faults, text)
		}
	}
}

// Go follows a link as if it were pasted into the address bar.
func (tab *Tab) Go(url string) {
	tab.t.Helper()
	call(tab, page.Navigate, page.NavigateParams{URL: url})
}

// Reload loads the page again.
func (tab *Tab) Reload() {
	tab.t.Helper()
	run(tab, chromedp.Reload())
}

// Eval returns the value of a JavaScript expression, or of its promise.
func Eval[T any](tab *Tab, expression string) T {
	tab.t.Helper()
	return run(tab, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// Text is all that the page shows.
func (tab *Tab) Text() string {
	tab.t.Helper()
	return Eval[string](tab, "document.body.innerText")
}

// Await waits until a JavaScript expression, or its promise, is truthy.
func (tab *Tab) Await(expression string) {
	tab.t.Helper()
	var err error
	if !eventually(func() (holds bool) {
		holds, err = try(tab, chromedp.Evaluate[bool]("Promise.resolve("+expression+").then(Boolean)", chromedp.EvalAwaitPromise))
		return holds
	}) {
		tab.t.Fatalf("waiting for %s (last error: %v); the page shows:\n%s", expression, err, tab.Text())
	}
}

// AwaitText waits until the page shows each text.
func (tab *Tab) AwaitText(texts ...string) {
	tab.t.Helper()
	for _, text := range texts {
		tab.Await("document.body.innerText.includes(" + quote(text) + ")")
	}
}

// AwaitView waits for the view with that template id in index.html, such as
// "gate", "opened" or "other_device".
func (tab *Tab) AwaitView(id string) {
	tab.t.Helper()
	tab.Await("document.querySelector('main').dataset.view === " + quote(id))
}

// Click clicks the button with that accessible name, such as "Open",
// "Show Password" or "Download report.pdf", once it is there.
func (tab *Tab) Click(name string) {
	tab.t.Helper()
	button := fmt.Sprintf(`[...document.querySelectorAll("button:not([aria-disabled])")]
		.find((b) => (b.ariaLabel ?? b.textContent) === %s && b.checkVisibility())`, quote(name))
	call(tab, page.BringToFront, cdp.Empty{})
	tab.Await(button)
	at := Eval[[2]float64](tab, `((b) => {
		b.scrollIntoView({block: "nearest"});
		const box = b.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(`+button+")")
	run(tab, chromedp.MouseClickXY(at[0], at[1]))
}

// Fill replaces the text in the page's input.
func (tab *Tab) Fill(text string) {
	tab.t.Helper()
	tab.Await(`((input) => input && (input.focus(), input.select(), true))(document.querySelector("input"))`)
	call(tab, input.InsertText, input.InsertTextParams{Text: text})
}

// Press types keys, such as "\t" and "\r".
func (tab *Tab) Press(keys string) {
	tab.t.Helper()
	run(tab, chromedp.KeyEvent(keys))
}

// A Screen is a device's window, in CSS pixels, and its settings.
type Screen struct {
	Width, Height int64
	// Scale is the device's pixels to a CSS pixel, or 0 for 1.
	Scale float64
	Dark  bool
	// Zone is an IANA time zone, or empty for the machine's.
	Zone string
}

// Emulate puts the tab on that screen, with animations off.
func (tab *Tab) Emulate(s Screen) {
	tab.t.Helper()
	scheme := "light"
	if s.Dark {
		scheme = "dark"
	}
	run(tab, chromedp.EmulateViewport(s.Width, s.Height, chromedp.EmulateScale(max(s.Scale, 1))))
	call(tab, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: s.Zone})
	call(tab, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
	}})
}

// Screenshot returns the whole page as a PNG.
func (tab *Tab) Screenshot() []byte {
	tab.t.Helper()
	call(tab, page.BringToFront, cdp.Empty{})
	run(tab, chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, 0, 0))
	return run(tab, chromedp.FullScreenshot(100))
}

func try[T any](tab *Tab, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}

func run[T any](tab *Tab, action chromedp.Action[T]) T {
	tab.t.Helper()
	result, err := try(tab, action)
	check(tab.t, err)
	return result
}

func call[P, R any](tab *Tab, command cdp.Command[P, R], params P) {
	tab.t.Helper()
	run(tab, func(ctx context.Context, target *chromedp.Target) (R, error) {
		return cdp.Call(ctx, target, command, params)
	})
}

// quote returns text as a JavaScript string.
func quote(text string) string {
	literal, _ := json.Marshal(text) // a string always encodes
	return string(literal)
}
