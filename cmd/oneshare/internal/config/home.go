package config

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"

	"oneshare/cmd/oneshare/internal/exit"
)

// Home is the folder that holds the vault, the embedded server's data and the
// config file. It may not exist yet.
func Home() (string, error) {
	if home := os.Getenv("ONESHARE_HOME"); home != "" {
		return filepath.Abs(home)
	}
	data, err := dataFolder()
	if err != nil {
		return "", exit.Failed.Errorf("cannot find a folder for oneshare's data: %w", err).WithHint("set ONESHARE_HOME to one")
	}
	return filepath.Join(data, "oneshare"), nil
}

func dataFolder() (string, error) {
	user, err := os.UserHomeDir()
	switch xdg := os.Getenv("XDG_DATA_HOME"); {
	case runtime.GOOS == "windows":
		return cmp.Or(os.Getenv("LOCALAPPDATA"), filepath.Join(user, "AppData", "Local")), err
	case runtime.GOOS == "darwin":
		return filepath.Join(user, "Library", "Application Support"), err
	case filepath.IsAbs(xdg):
		return xdg, nil
	}
	return filepath.Join(user, ".local", "share"), err
}
