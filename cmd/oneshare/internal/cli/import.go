package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"oneshare/cmd/oneshare/internal/exit"
	"oneshare/vault/importer"
)

type importFlags struct {
	importer.Options
	passwordFile    string
	dryRun, convert bool
}

func (in *invocation) importCommand() *cobra.Command {
	var flags importFlags
	c := command("import FILE", "Add the records of a password manager's export", in.connected(func(args []string) error {
		export, err := in.readExport(args[0], flags)
		if err != nil {
			return err
		}
		defer export.Close()
		for _, warning := range export.Warnings {
			in.Warn("%s", warning)
		}
		for _, skip := range export.Skipped {
			if skip.Title != "" {
				skip.Where += fmt.Sprintf(" (%q)", skip.Title)
			}
			in.Say("Skipped %s: %s", skip.Where, skip.Reason)
		}
		if flags.dryRun {
			err = in.planImport(export)
		} else {
			err = in.applyImport(export, flags.convert)
		}
		if err == nil && !export.Encrypted && args[0] != "-" {
			in.Say("%s", importer.Reminder)
		}
		return err
	}))
	c.PreRunE = func(*cobra.Command, []string) error {
		if err := flags.Check(); err != nil {
			return exit.Usage.Errorf("%w", err)
		}
		return nil
	}
	var names []string
	for _, format := range importer.Formats() {
		names = append(names, format.Name)
	}
	c.Long = `Add the records of an export, all of them or none. The format is told from the
content. Importing a file again adds nothing, and whatever is skipped is listed.`
	c.Flags().StringVar(&flags.From, "from", "", "read it as `FORMAT`: "+either(names))
	c.Flags().BoolVar(&flags.dryRun, "dry-run", false, "say what would be added, and change nothing")
	c.Flags().BoolVar(&flags.convert, "convert", false, "turn legacy General records into logins")
	c.Flags().StringVar(&flags.passwordFile, "import-password-file", "", "read the export's own password from `FILE`")
	c.Flags().StringVar(&flags.Encoding, "encoding", "", "read the text as `ENCODING`, such as windows-1251")
	c.Flags().BoolVar(&flags.DecodeEntities, "decode-entities", false, "read HTML entities in a CSV file as the characters that they stand for")
	_ = c.RegisterFlagCompletionFunc("from", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	return c
}

func (in *invocation) readExport(path string, flags importFlags) (export *importer.Export, err error) {
	if flags.passwordFile != "" {
		if flags.Password, err = in.ReadSecret(flags.passwordFile, "the export's password"); err != nil {
			return nil, err
		}
	}
	if path == "-" {
		stdin, err := in.Open(path, "the export")
		if err != nil {
			return nil, err
		}
		return explainPassword(importer.ReadFrom(in.ctx, stdin, flags.Options))
	}
	info, statErr := os.Stat(path)
	canRepeat := statErr == nil && info.Mode().IsRegular() && flags.passwordFile == "" && in.CanAsk()
	for try := 0; ; try++ {
		export, err = importer.Read(in.ctx, path, flags.Options)
		wrong := errors.Is(err, importer.ErrWrongPassword)
		if !canRepeat || try == passwordTries || !wrong && !errors.Is(err, importer.ErrPasswordNeeded) {
			return explainPassword(export, err)
		}
		if wrong {
			in.Say("That password is wrong.")
		}
		if flags.Password, err = in.Ask("The export's password"); err != nil {
			return nil, err
		}
	}
}

func explainPassword(export *importer.Export, err error) (*importer.Export, error) {
	if errors.Is(err, importer.ErrPasswordNeeded) {
		return nil, exit.Failed.Errorf("%w", err).WithHint("give it with --import-password-file FILE")
	}
	return export, err
}

func importSummary(verb string, export *importer.Export, added, files, legacy, duplicates int) string {
	summary := []string{fmt.Sprintf("%s %s from %s", verb, count(added, "record"), export.Format.Title)}
	for _, part := range []struct {
		n    int
		text string
	}{
		{files, count(files, "attachment")},
		{legacy, fmt.Sprint(legacy, " legacy")},
		{duplicates, fmt.Sprint(duplicates, " already in the vault")},
		{len(export.Skipped), fmt.Sprint(len(export.Skipped), " skipped")},
	} {
		if part.n > 0 {
			summary = append(summary, part.text)
		}
	}
	return strings.Join(summary, "; ") + "."
}

func (in *invocation) planImport(export *importer.Export) error {
	plan, err := export.Plan(in.vault)
	if err != nil {
		return err
	}
	var rows [][]string
	for _, item := range plan.New {
		rows = append(rows, []string{item.Record.Title, item.Record.Type, item.Folder})
	}
	if len(rows) > 0 {
		in.Out.Table([]string{"TITLE", "TYPE", "FOLDER"}, rows)
	}
	in.Out.Lines(importSummary("Would import", export, len(plan.New), plan.Files, plan.Legacy, plan.Duplicates))
	return nil
}

func (in *invocation) applyImport(export *importer.Export, convert bool) error {
	bar := in.Bar("Importing")
	result, err := export.Apply(in.ctx, in.vault, bar.Count)
	if bar.Clear(); err != nil {
		return err
	}
	in.Out.Lines(importSummary("Imported", export, result.Added, result.Files, len(result.Legacy), result.Duplicates))
	if len(result.Legacy) == 0 {
		return nil
	}
	if !convert {
		in.Say("%s cannot be shared until converted.", count(len(result.Legacy), "legacy General record"))
	}
	if !convert && in.CanAsk() {
		if convert, err = in.Confirm("Convert them to logins now?"); err != nil {
			return err
		}
	}
	if !convert {
		in.Hint("oneshare record convert --all")
		return nil
	}
	return in.convertAll(result.Legacy)
}
