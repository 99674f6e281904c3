package textio

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
)

// ParseFloat reads a number, also with blanks around it, a Fortran exponent (1.5D+03) or any
// usual spelling of infinity. It fails on NaN.
func ParseFloat(text string) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		text = strings.TrimSpace(text)
		if d := strings.IndexAny(text, "dD"); d >= 0 {
			text = text[:d] + "e" + text[d+1:]
		}
		v, err = strconv.ParseFloat(text, 64)
	}
	return v, (err == nil || errors.Is(err, strconv.ErrRange)) && !math.IsNaN(v)
}

// Quote shows a piece of input in a message, shortened and with control characters escaped.
func Quote(text string) string {
	const longest = 40
	if len(text) > longest {
		return fmt.Sprintf("%q...", text[:longest])
	}
	return strconv.Quote(text)
}

// SplitExtension divides path into a stub and an extension in lower case, leaving out a final ".gz".
func SplitExtension(path string) (stub, extension string) {
	if isGzipName(path) {
		path = path[:len(path)-len(".gz")]
	}
	extension = filepath.Ext(path)
	return path[:len(path)-len(extension)], strings.ToLower(extension)
}

// Stem is the name of a file without its folder and extension.
func Stem(path string) string {
	stem, _ := SplitExtension(filepath.Base(path))
	return stem
}

func isGzipName(path string) bool { return strings.EqualFold(filepath.Ext(path), ".gz") }

type abort struct{ error }

// Abort ends a parser from any depth. The parser's entry point must defer Recover.
func Abort(err error) { panic(abort{err}) }

// Recover stores the error given to Abort.
func Recover(err *error) {
	switch r := recover().(type) {
	case nil:
	case abort:
		*err = r.error
	default:
		panic(r)
	}
}
