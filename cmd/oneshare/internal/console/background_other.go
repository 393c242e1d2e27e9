//go:build !unix

package console

import "time"

// askTerminal asks nothing: the Windows console cannot be read with a deadline.
func askTerminal(string, byte, time.Duration) string { return "" }
