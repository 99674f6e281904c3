// Package printable makes text for logs and messages. It keeps text from a user's file from forging or hiding the lines around it.
package printable

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line writes control characters, line separators, marks of direction and bytes that are not UTF-8 as
// Go's escapes, such as \n. Any other text stays as it is.
func Line(text string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, isUnsafe) {
		return text
	}
	var line strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if character := text[:size]; isUnsafe(r) || !utf8.ValidString(character) {
			line.WriteString(strings.Trim(strconv.QuoteToASCII(character), `"`))
		} else {
			line.WriteString(character)
		}
		text = text[size:]
	}
	return line.String()
}

func isUnsafe(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}
