package main

import (
	"cmp"
	"fmt"
	"strings"

	"oneshare/cmd/oneshare/internal/cli"
)

// manPage is the whole command line as one page of roff. It has no date, so
// that a build can be reproduced.
func manPage(version string) string {
	root := cli.Commands()
	var page strings.Builder
	fmt.Fprintf(&page, ".TH ONESHARE 1 \"\" %q \"User Commands\"\n", strings.TrimSpace("oneshare "+version))
	page.WriteString(".SH NAME\noneshare \\- " + roff(strings.ToLower(root.Short)))
	page.WriteString(".SH SYNOPSIS\n.B oneshare\n.RI [ COMMAND ]\n.SH DESCRIPTION\n" + roff(root.Long) + definitions(flags(root)) + ".SH COMMANDS\n")
	for _, c := range commands() {
		page.WriteString(".SS " + roff(synopsis(c)) + roff(cmp.Or(c.Long, c.Short+".")))
		for _, sentence := range aliases(c) {
			page.WriteString(roff(strings.ReplaceAll(sentence, "`", `"`)))
		}
		page.WriteString(definitions(flags(c)))
		if c.Example != "" {
			page.WriteString(".PP\n.nf\n" + roff(c.Example) + ".fi\n")
		}
	}
	page.WriteString(".SH ENVIRONMENT\n" + definitions(environment()) + ".SH EXIT STATUS\n" + definitions(exitCodes()))
	return page.String()
}

func definitions(entries []entry) (text string) {
	for _, e := range entries {
		text += ".TP\n.B " + roff(e.term) + roff(e.text)
	}
	return text
}

// roff makes lines of text that no formatter takes for requests.
func roff(text string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "\n\n", "\n.PP\n", "\n.", "\n\\&.").Replace(text) + "\n"
}
