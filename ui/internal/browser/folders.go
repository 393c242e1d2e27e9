package browser

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"oneshare/ui/internal/dialog"
	"oneshare/ui/internal/screen"
	"oneshare/vault"
)

// A folder counts its records and those of the folders under it.
type folder struct {
	path    string
	records int
}

// folders returns the tree in reading order, parents before their children.
func folders(all []vault.Summary) []folder {
	counts := map[string]int{}
	for _, s := range all {
		for path := s.Folder; path != ""; path = path[:max(strings.LastIndexByte(path, '/'), 0)] {
			counts[path]++
		}
	}
	order := func(path string) string { return strings.ReplaceAll(strings.ToLower(path), "/", "\x00") }
	var tree []folder
	for _, path := range slices.Sorted(maps.Keys(counts)) {
		tree = append(tree, folder{path, counts[path]})
	}
	slices.SortStableFunc(tree, func(a, b folder) int { return strings.Compare(order(a.path), order(b.path)) })
	return tree
}

func (b *browser) chooseFolder() tea.Cmd {
	all := b.all
	b.acting = true
	return screen.Do(b.env, "", func() ([]folder, error) { return folders(all), nil }, func(tree []folder, _ error) tea.Cmd {
		if b.acting = false; len(tree) == 0 {
			b.env.Warn("There are no folders yet; m moves a record to one")
			return nil
		}
		var items []dialog.Item
		for _, f := range slices.Insert(tree, 0, folder{records: len(all)}) {
			label := "All records"
			if f.path != "" {
				label = strings.Repeat("  ", strings.Count(f.path, "/")+1) + f.path[strings.LastIndexByte(f.path, '/')+1:]
			}
			items = append(items, dialog.Item{Label: label, Aside: fmt.Sprint(f.records), Do: func() tea.Cmd {
				b.folder, b.detail.focused = f.path, false
				return b.search("")
			}})
		}
		return b.env.Push(dialog.Menu(b.env, "Folders", items...))
	})
}
