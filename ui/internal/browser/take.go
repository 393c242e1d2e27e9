package browser

import (
	"context"
	"io"
	"os"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/dialog"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/picker"
	"oneshare/ui/internal/screen"
	"oneshare/ui/internal/sheet"
	"oneshare/vault"
	"oneshare/vault/record"
)

// take copies a field or saves a file.
func (b *browser) take(item sheet.Item) tea.Cmd {
	text := item.Text
	switch {
	case item.File != nil:
		return b.askWhere(*item.File)
	case item.Code():
		var err error
		if text, _, err = record.TOTPCode(item.Text, b.env.Now()); err != nil {
			b.env.Fail(err)
			return nil
		}
	}
	return b.env.Copy(look.Text(item.Label, 24), text, item.Secret)
}

func (b *browser) askWhere(file vault.File) tea.Cmd {
	env := b.env
	b.acting = true
	return screen.Do(env, "", downloads, func(dir string, _ error) tea.Cmd {
		b.acting = false
		return env.Push(dialog.Prompt{
			Title: "Save " + file.Name, Value: dir,
			Text:  "In which folder? The copy is not encrypted, and replaces no file.",
			Check: picker.Folder,
			Done:  func(dir string) tea.Cmd { return saveFile(env, file, dir) },
		}.Open(env))
	})
}

func saveFile(env *screen.Env, file vault.File, dir string) tea.Cmd {
	var path string
	return dialog.Transfer(env, "Saving "+file.Name, func(ctx context.Context, report func(done, total int64)) error {
		content, err := env.Vault.ReadFile(file)
		if err != nil {
			return err
		}
		defer content.Close()
		var done int64
		path, err = vault.WriteNew(picker.Expand(dir), file.Name, io.TeeReader(content, onWrite(func(n int) error {
			done += int64(n)
			report(done, file.Size)
			return ctx.Err()
		})))
		return err
	}, func(err error) tea.Cmd {
		env.Say("Saved as " + path)
		env.Fail(err)
		return nil
	})
}

// onWrite is a writer that only hears how much it is given.
type onWrite func(n int) error

func (f onWrite) Write(p []byte) (int, error) { return len(p), f(len(p)) }

// downloads is the user's Downloads folder, or else the working folder.
func downloads() (string, error) {
	if home, err := os.UserHomeDir(); err == nil && picker.Folder(filepath.Join(home, "Downloads")) == nil {
		return filepath.Join("~", "Downloads"), nil
	}
	return os.Getwd()
}
