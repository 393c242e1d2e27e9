package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"oneshare/client/expiry"
	"oneshare/cmd/oneshare/internal/exit"
	"oneshare/vault"
)

const (
	// passwordTries is how often a prompt is repeated after a slip.
	passwordTries = 3
	// keyringWait is how long a keyring that nobody asked for may hold up a command.
	keyringWait = 10 * time.Second

	waysToUnlock = "run oneshare unlock, or set ONESHARE_SESSION or ONESHARE_PASSWORD_FILE"
)

func (in *invocation) passwordPath() string {
	return cmp.Or(in.passwordFile, os.Getenv("ONESHARE_PASSWORD_FILE"))
}

// unlock opens the vault by the first way that is on offer: ONESHARE_SESSION,
// a password file, the keyring, a prompt. A typed password starts a session.
func (in *invocation) unlock() (*vault.Vault, error) {
	v, err := in.resume()
	noKeyring := errors.Is(err, vault.ErrNoKeyring)
	if in.ctx.Err() != nil || !noKeyring && !errors.Is(err, vault.ErrLocked) {
		return v, err
	}
	bare := err.Error() == vault.ErrLocked.Error()
	switch canAsk := in.CanAsk(); {
	case !canAsk && noKeyring:
		return nil, exit.Locked.Errorf("%w: %w", vault.ErrLocked, err).WithHint(waysToUnlock)
	case !canAsk && bare:
		return nil, exit.Locked.Errorf("%w", err).WithHint(waysToUnlock)
	case !canAsk:
		return nil, err
	case !bare:
		in.Warn("%v", err)
	}
	if v, err = in.unlockByPassword(); err == nil && !noKeyring {
		in.offerSession(v)
	}
	return v, err
}

// resume opens the vault if that needs no question.
func (in *invocation) resume() (*vault.Vault, error) {
	v, ended := in.fromEnvironment()
	if v != nil || ended != nil && !errors.Is(ended, vault.ErrLocked) {
		return v, ended
	}
	ctx, cancel := context.WithTimeout(in.ctx, keyringWait)
	defer cancel()
	if terminal := in.Terminal(); terminal != nil {
		defer time.AfterFunc(time.Second, func() { _, _ = io.WriteString(terminal, "Waiting for the keyring.\n") }).Stop()
	}
	v, err := vault.Resume(ctx, in.config.Home)
	if ended != nil && (errors.Is(err, vault.ErrLocked) || errors.Is(err, vault.ErrNoKeyring)) {
		return nil, ended // the session that the user named is the one to explain
	}
	return v, err
}

// fromEnvironment returns no vault and no error if neither a session value nor
// a password file is given.
func (in *invocation) fromEnvironment() (v *vault.Vault, err error) {
	if value := os.Getenv("ONESHARE_SESSION"); value != "" && in.passwordFile == "" {
		if v, err = vault.ResumeWith(in.config.Home, value); !errors.Is(err, vault.ErrLocked) {
			return v, err
		}
	}
	if in.passwordPath() != "" {
		return in.unlockByPassword()
	}
	return nil, err
}

func (in *invocation) unlockByPassword() (*vault.Vault, error) {
	v, _, err := in.provePassword()
	return v, err
}

// provePassword unlocks the vault, and also returns the password that did.
func (in *invocation) provePassword() (v *vault.Vault, current string, err error) {
	if !vault.Exists(in.config.Home) {
		return nil, "", vault.ErrNoVault
	}
	err = in.withPassword("Master password", func(password string) (err error) {
		current = password
		v, err = vault.Unlock(in.config.Home, password)
		return err
	})
	return v, current, err
}

// withPassword gets a master password from its file, a line of standard input
// or a prompt, which it repeats if use finds the password wrong.
func (in *invocation) withPassword(prompt string, use func(password string) error) error {
	for try := 1; ; try++ {
		password, typed, err := in.readPassword(in.passwordPath(), func() (string, error) { return in.Ask(prompt) })
		if err != nil {
			return err
		}
		if password == "" && !typed && in.passwordPath() == "" {
			return exit.Locked.Errorf("there is no terminal to ask for the master password").WithHint("set ONESHARE_PASSWORD_FILE, or give it on standard input")
		}
		if err := use(password); !typed || try == passwordTries || !errors.Is(err, vault.ErrWrongPassword) {
			return err
		}
		in.Say("That password is wrong.")
	}
}

func (in *invocation) readPassword(path string, ask func() (string, error)) (password string, typed bool, err error) {
	if path != "" {
		password, err = in.ReadSecret(path, "the master password")
		return password, false, err
	}
	if in.passwordOnStdin && in.Piped() {
		if password, err = in.ReadLine(); password != "" || err != nil {
			return password, false, err
		}
	}
	if !in.CanAsk() {
		return "", false, nil
	}
	password, err = ask()
	return password, true, err
}

// newPassword gets a master password that does not exist yet.
func (in *invocation) newPassword(path, source string) (password string, typed bool, err error) {
	password, typed, err = in.readPassword(path, func() (string, error) {
		in.Say("A forgotten master password cannot be recovered, by anyone. Choose a long one.")
		return in.askTwice("New master password")
	})
	if err == nil && password == "" {
		err = exit.Usage.Errorf("the new master password is empty").WithHint("type one on a terminal, give it on standard input, or use %s", source)
	}
	return password, typed, err
}

// askTwice asks for a secret that a slip of the finger would make useless.
func (in *invocation) askTwice(what string) (string, error) {
	for range passwordTries {
		first, err := in.Ask(what)
		if err != nil || first == "" {
			return "", err
		}
		if second, err := in.Ask("Once more"); err != nil || second == first {
			return first, err
		}
		in.Say("The two differ.")
	}
	return "", exit.Failed.Errorf("nothing was changed")
}

// offerSession spares the next commands the prompt, or says in a line why not.
func (in *invocation) offerSession(v *vault.Vault) {
	ctx, cancel := context.WithTimeout(in.ctx, keyringWait)
	defer cancel()
	if err := v.StartSession(ctx, in.config.SessionLength); err != nil {
		in.Say("The password will be asked for each time (%v); see oneshare unlock --help.", err)
		return
	}
	in.sayUnlocked(in.config.SessionLength)
}

func (in *invocation) sayUnlocked(length time.Duration) {
	in.Say("Unlocked until %s, or until oneshare lock.", expiry.Moment(time.Now().Add(length)))
}
