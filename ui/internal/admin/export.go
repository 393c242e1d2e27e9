package admin

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/client"
	"oneshare/ui/internal/dialog"
	"oneshare/ui/internal/look"
	"oneshare/ui/internal/picker"
	"oneshare/ui/internal/screen"
	"oneshare/vault"
)

func askForExport(c console, filter client.AuditFilter) screen.Screen {
	var path string
	var count int
	return dialog.Prompt{
		Title: "Export the audit trail", Text: "Every event that passes the filter goes to a new file. End its name with .csv or .json.",
		Value: "audit-" + c.env.Now().Format("2006-01-02") + ".csv", Doing: "Exporting",
		Check: func(typed string) (err error) {
			if path, err = filepath.Abs(picker.Expand(typed)); err == nil {
				count, err = export(c, filter, path)
			}
			return err
		},
		Done: func(string) tea.Cmd {
			c.env.Say("Exported " + look.Count(count, "event") + " to " + path)
			return nil
		},
	}.Open(c.env)
}

// export overwrites nothing, and leaves no file if it fails. It syncs the file,
// since the admin may go on to have the server delete these events.
func export(c console, filter client.AuditFilter, path string) (count int, err error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if format != "csv" && format != "json" {
		return 0, errors.New("the file's name must end with .csv or .json")
	}
	admin, ctx := c.admin()
	err = vault.CreateFile(path, func(file io.Writer) (err error) {
		out := bufio.NewWriter(file)
		if count, err = admin.ExportAudit(ctx, out, format, filter, 0); err != nil {
			return err
		}
		return out.Flush()
	})
	if _, onDisk := errors.AsType[*fs.PathError](err); onDisk {
		return 0, fmt.Errorf("cannot export: %w; choose another path", err)
	}
	return count, err
}
