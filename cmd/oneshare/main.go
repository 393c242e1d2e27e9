// Oneshare gives one record from a local encrypted vault to one person, on one
// device, for a limited time. Run "oneshare help" for its commands.
package main

import (
	"os"

	"oneshare/cmd/oneshare/internal/cli"
	"oneshare/cmd/oneshare/internal/hush"
)

// version is stamped by the linker: -X main.version=1.2.3.
var version string

func main() {
	hush.Restore()
	os.Exit(cli.Run(version, os.Args[1:]))
}
