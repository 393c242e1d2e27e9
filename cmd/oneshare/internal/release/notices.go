package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var licenceFile = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice)`)

// notices gathers the licences of everything that is linked into t's binary.
func (t target) notices() ([]byte, error) {
	list, err := t.goTool("list", "-deps", "-f", "{{if .Standard}}Go\t{{.Root}}{{else if not .Module.Main}}{{.Module.Path}}\t{{.Module.Dir}}{{end}}", program)
	if err != nil {
		return nil, err
	}
	out := []byte("oneshare includes the following software.\n")
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(string(list)))) {
		module, dir, found := strings.Cut(strings.TrimSpace(line), "\t")
		if !found {
			continue
		}
		files, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		out = fmt.Appendf(out, "\n==== %s ====\n", module)
		for _, file := range files {
			if file.IsDir() || !licenceFile.MatchString(file.Name()) {
				continue
			}
			text, err := os.ReadFile(filepath.Join(dir, file.Name()))
			if err != nil {
				return nil, err
			}
			out = fmt.Appendf(out, "\n%s", text)
		}
	}
	return out, nil
}
