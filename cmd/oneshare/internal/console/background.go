package console

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// DarkBackground asks the terminal for its background colour. One that does
// not answer at once is taken at the word of COLORFGBG, or else to be dark.
func DarkBackground() bool {
	// An answer that comes after the wait would be read as keys.
	wait := 100 * time.Millisecond
	if os.Getenv("SSH_CONNECTION") != "" {
		wait = time.Second
	}
	if colourful(os.Stdout) {
		// Terminals that do not know the first question still answer the second.
		answer := askTerminal("\x1b]11;?\x1b\\\x1b[6n", 'R', wait)
		if rgb := regexp.MustCompile(`11;rgba?:(\w\w)\w*/(\w\w)\w*/(\w\w)`).FindStringSubmatch(answer); rgb != nil {
			var luma float64
			for i, weight := range []float64{0.299, 0.587, 0.114} {
				channel, _ := strconv.ParseUint(rgb[i+1], 16, 8)
				luma += weight * float64(channel)
			}
			return luma < 128
		}
	}
	colours := os.Getenv("COLORFGBG")
	return !strings.HasSuffix(colours, ";7") && !strings.HasSuffix(colours, ";15")
}
