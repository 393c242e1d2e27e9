package server

import "strings"

// A clue is a part of a User-Agent and what it tells. Browsers imitate each
// other, so the more specific clues come first.
type clue struct{ text, name string }

var (
	programClues = []clue{
		{"oneshare/", "oneshare"}, {"Edg/", "Edge"}, {"EdgA/", "Edge"}, {"EdgiOS/", "Edge"}, {"OPR/", "Opera"},
		{"SamsungBrowser/", "Samsung Internet"}, {"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"},
		{"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"},
		{"curl/", "curl"}, {"Node/", "Node.js"}, {"node", "Node.js"}, {"python", "Python"}, {"Go-http-client/", "Go"},
	}
	systemClues = []clue{
		{"Android", "Android"}, {"iPhone", "iOS"}, {"iPad", "iPadOS"}, {"CrOS", "ChromeOS"},
		{"Windows", "Windows"}, {"(windows)", "Windows"}, {"Macintosh", "macOS"}, {"(darwin)", "macOS"},
		{"Linux", "Linux"}, {"(linux)", "Linux"}, {"BSD", "BSD"}, {"bsd)", "BSD"},
	}
)

// describeDevice words a User-Agent, such as "Firefox on Linux". Its vocabulary
// is fixed, so a recipient cannot put text of their own before the sharer.
func describeDevice(userAgent string) string {
	program, system := firstClue(programClues, userAgent), firstClue(systemClues, userAgent)
	if program == "" {
		program = "Unknown program"
	}
	if system == "" {
		return program
	}
	return program + " on " + system
}

func firstClue(clues []clue, userAgent string) string {
	for _, c := range clues {
		if strings.Contains(userAgent, c.text) {
			return c.name
		}
	}
	return ""
}
