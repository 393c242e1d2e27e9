// Package pagetest drives the recipient page in a headless Chromium, as a
// person would. Every step waits for its state, and fails the test if it does
// not come. So does an uncaught exception or a breach of the page's policy.
package pagetest

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/systeminfo"
	"github.com/chromedp/chromedp"
)

// patience bounds each step. It is long because machines get busy.
const patience = 2 * time.Minute

// A Browser is a Chromium with a profile of its own: to a share, one device.
// It reaches 127.0.0.1 and nothing else. Names that end in ".test" lead there
// too, but do not count as secure.
type Browser struct {
	// Downloads is the folder that files are saved to.
	Downloads string

	t       testing.TB
	options []chromedp.ExecAllocatorOption
	ctx     context.Context
	release context.CancelFunc
}

// Launch starts the Chromium at that path, and closes it when the test ends.
// Preferences, if not empty, is the JSON of the new profile's settings.
func Launch(t testing.TB, program, preferences string) *Browser {
	t.Helper()
	// Not t.TempDir, which fails the test if a helper process is slow to let go.
	profile, err := os.MkdirTemp("", "oneshare-chromium-")
	check(t, err)
	b := &Browser{t: t, Downloads: t.TempDir()}
	t.Cleanup(func() {
		b.Close()
		os.RemoveAll(profile)
	})
	if preferences != "" {
		check(t, os.Mkdir(filepath.Join(profile, "Default"), 0o700))
		check(t, os.WriteFile(filepath.Join(profile, "Default", "Preferences"), []byte(preferences), 0o600))
	}
	b.options = slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(program), chromedp.UserDataDir(profile), chromedp.StartTimeout(patience), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // it does not start as root otherwise
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		// Parts of a window that nobody sees, and that cost more to start than the page.
		chromedp.Flag("disable-features", "Translate,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess"),
		chromedp.Flag("lang", "en-US"),
		chromedp.Env("LC_ALL=C.UTF-8"), // or a download loses a name that is not ASCII
	})
	b.start()
	return b
}

func (b *Browser) start() {
	b.t.Helper()
	allocator, release := chromedp.NewExecAllocator(context.Background(), b.options...)
	b.release = release
	b.ctx, _ = chromedp.NewContext(allocator)
	check(b.t, chromedp.Do(b.ctx))
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: b.Downloads,
	})
	check(b.t, err)
}

// Close quits the browser in good order. Its profile stays, for Restart.
func (b *Browser) Close() {
	if b.release == nil {
		return
	}
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	_ = chromedp.Cancel(ctx) // release ends a browser that did not quit
	b.release()
	b.release = nil
}

// Restart quits the browser and starts it on the same profile, with no tabs.
func (b *Browser) Restart() {
	b.t.Helper()
	b.Close()
	b.start()
}

// AllowClipboard grants or denies pages the use of the clipboard.
func (b *Browser) AllowClipboard(allow bool) {
	b.t.Helper()
	setting := browser.PermissionSettingDenied
	if allow {
		setting = browser.PermissionSettingGranted
	}
	for _, name := range []string{"clipboard-read", "clipboard-write"} {
		_, err := chromedp.CallBrowser(b.ctx, browser.SetPermission, browser.SetPermissionParams{
			Permission: &browser.PermissionDescriptor{Name: name}, Setting: setting,
		})
		check(b.t, err)
	}
}

// AwaitDownloads waits until the download folder holds those names, in any
// order, and nothing else, finished or not.
func (b *Browser) AwaitDownloads(names ...string) {
	b.t.Helper()
	var found []string
	want := slices.Sorted(slices.Values(names))
	if !eventually(func() bool {
		entries, err := os.ReadDir(b.Downloads)
		found = nil
		for _, entry := range entries {
			found = append(found, entry.Name())
		}
		return err == nil && slices.Equal(found, want)
	}) {
		b.t.Fatalf("the download folder holds %q, want %q", found, want)
	}
}

// Processes returns the ids of the browser's processes.
func (b *Browser) Processes() (ids []int64) {
	b.t.Helper()
	info, err := chromedp.CallBrowser(b.ctx, systeminfo.GetProcessInfo, cdp.Empty{})
	check(b.t, err)
	for _, process := range info.ProcessInfo {
		ids = append(ids, process.ID)
	}
	return ids
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(40 * time.Millisecond) {
		if holds() {
			return true
		}
	}
	return false
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
