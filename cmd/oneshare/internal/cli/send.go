package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"oneshare/client"
	"oneshare/vault"
)

func (in *invocation) send() *cobra.Command {
	var flags shareFlags
	c := command("send [FILE...]", "Share standard input or files, with no lasting record", func(args []string) error {
		if err := flags.check(); err != nil {
			return err
		}
		if err := in.connect(); err != nil {
			return err
		}
		if err := in.choosePassphrase(&flags); err != nil {
			return err
		}
		entry, err := in.compose(args)
		if err != nil {
			return err
		}
		share, err := in.uploading(func(progress client.Progress) (client.Share, error) {
			return in.client.Create(in.ctx, entry, flags.options, progress)
		})
		if share.ID == "" {
			in.vault.DiscardFiles(entry.Files...)
		}
		if err != nil {
			return err
		}
		return in.deliver(flags.delivery, share)
	})
	c.Long = `Share text or files that are not in the vault. With no FILE, or with - among them,
it reads standard input. Text over 64 KiB, or that is not UTF-8, is sent as a file.`
	c.Example = `  echo "a secret" | oneshare send
  oneshare send report.pdf -e 7d --passphrase`
	flags.register(c)
	c.Flags().Lookup("snapshot").Usage = "has no effect: what is sent never changes"
	return c
}

func (in *invocation) compose(args []string) (vault.Entry, error) {
	paths := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "-" })
	bar := in.Bar("Encrypting")
	defer bar.Clear()
	if len(args) > 0 && len(paths) == len(args) {
		return in.client.Compose(in.ctx, nil, paths, bar.Set)
	}
	text, err := in.Open("-", "the secret")
	if err != nil {
		return vault.Entry{}, err
	}
	return in.client.Compose(in.ctx, text, paths, bar.Set)
}
