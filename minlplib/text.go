package minlplib

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

// readText gives a file as UTF-8 with Unix line ends.
func readText(path string) (string, error) {
	text, err := textio.ReadText(path)
	if err != nil {
		return "", err
	}
	if strings.HasPrefix(text, "PK\x03\x04") || strings.Contains(text, "\x00") {
		return "", fmt.Errorf("%s is not a text file: save a workbook as CSV", path)
	}
	// Joined files have a byte-order mark inside, and DOS ends a file with Ctrl-Z.
	return strings.ReplaceAll(strings.TrimSuffix(text, "\x1a"), "\ufeff", ""), nil
}

// lazyPattern compiles on first use, so that importing the package costs a program no time.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var word = lazyPattern(`"[^"]*"|#.*|[^\s\p{Z},;"]+`)

// words splits a line at blanks, commas and semicolons outside quotes, up to a # comment.
func words(line string) []string {
	var found []string
	for _, w := range word().FindAllString(line, -1) {
		if w[0] == '#' {
			break
		}
		if w = strings.Trim(w, `"`); w != "" {
			found = append(found, w)
		}
	}
	return found
}

func isSeparatorHint(line string) bool { return strings.HasPrefix(strings.ToLower(line), "sep=") }
