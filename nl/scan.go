package nl

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

// scanner reads the fields of a file. A record is a line of a text file; a binary file has the
// same fields without separators. Bad input unwinds to textio.Recover.
type scanner struct {
	name  string
	data  []byte
	pos   int
	order binary.ByteOrder // nil in text
}

func (s *scanner) fail(format string, args ...any) {
	cause := fmt.Sprintf(format, args...)
	if s.order != nil {
		textio.Abort(fmt.Errorf("%s: byte %d: %s", s.name, s.pos, cause))
	}
	before := s.data[:max(0, min(s.pos, len(s.data)-1))]
	ends := max(bytes.Count(before, []byte("\n")), bytes.Count(before, []byte("\r")))
	textio.Abort(fmt.Errorf("%s:%d: %s", s.name, ends+1, cause))
}

func (s *scanner) expected(what string, found []byte) {
	switch {
	case len(found) > 0:
		s.fail("expected %s, found %s", what, textio.Quote(string(found)))
	case s.atEnd():
		s.fail("the file is cut short: expected %s", what)
	}
	s.fail("expected %s, found the end of the line", what)
}

func (s *scanner) atEnd() bool { return s.pos >= len(s.data) }

func (s *scanner) remaining() int { return len(s.data) - s.pos }

// nextRecord passes the rest of the line, and any blank or comment lines.
func (s *scanner) nextRecord() {
	for s.order == nil {
		s.skipLine()
		s.skipSpace()
		if s.atEnd() || s.data[s.pos] != '#' {
			return
		}
	}
}

// skipLine stops at the end of the line.
func (s *scanner) skipLine() {
	pos := s.pos
	for pos < len(s.data) && s.data[pos] != '\n' && s.data[pos] != '\r' {
		pos++
	}
	s.pos = pos
}

// skipSpace passes blanks, line ends and control characters, such as the Ctrl-Z of DOS.
func (s *scanner) skipSpace() {
	for s.pos < len(s.data) && s.data[s.pos] <= ' ' {
		s.pos++
	}
}

// hasField reports whether the line has another field, and moves to it.
func (s *scanner) hasField() bool {
	for s.pos < len(s.data) && (s.data[s.pos] == ' ' || s.data[s.pos] == '\t') {
		s.pos++
	}
	return s.pos < len(s.data) && inField(s.data[s.pos])
}

func inField(c byte) bool { return c > ' ' && c != '#' }

func (s *scanner) field() []byte {
	s.hasField()
	start, end := s.pos, s.pos
	for end < len(s.data) && inField(s.data[end]) {
		end++
	}
	s.pos = end
	return s.data[start:end]
}

func (s *scanner) take(n int, what string) []byte {
	if n < 0 || n > s.remaining() {
		s.pos = len(s.data)
		s.expected(what, nil)
	}
	s.pos += n
	return s.data[s.pos-n : s.pos]
}

// letter is the first byte of the next record.
func (s *scanner) letter(what string) byte {
	s.nextRecord()
	return s.take(1, what)[0]
}

// unexpected fails on the letter just read.
func (s *scanner) unexpected(what string) {
	s.pos--
	if s.order == nil {
		s.expected(what, s.field())
	}
	s.expected(what, s.data[s.pos:s.pos+1])
}

func (s *scanner) integer(what string) int {
	if s.order != nil {
		return int(int32(s.order.Uint32(s.take(4, what))))
	}
	start := s.pos
	digits, decimals, ok := s.plainNumber()
	if !ok || decimals > 0 {
		s.pos = start
		s.expected(what, s.field())
	}
	return int(digits)
}

// plainNumber passes a field that is digits/10^decimals, where both are exact as floats, so that
// their quotient is correctly rounded. Most fields are of this kind.
func (s *scanner) plainNumber() (digits int64, decimals int, ok bool) {
	const longest = 15
	s.hasField()
	rest, sign := s.data[s.pos:], int64(1)
	if len(rest) > 0 && rest[0] == '-' {
		rest, sign = rest[1:], -1
	}
	n, point := 0, 0
	for ; n < len(rest) && n < longest; n++ {
		if d := rest[n] - '0'; d <= 9 {
			digits = 10*digits + int64(d)
		} else if rest[n] == '.' && point == 0 && n > 0 {
			point = n + 1
		} else {
			break
		}
	}
	if n == 0 || n < len(rest) && inField(rest[n]) {
		return 0, 0, false
	}
	if point > 0 {
		decimals = n - point
	}
	s.pos = len(s.data) - len(rest) + n
	return sign * digits, decimals, true
}

// index is the number of one of n items.
func (s *scanner) index(what string, n int) int {
	i := s.integer(what)
	if i < 0 || i >= n {
		s.fail("%d is out of range for %s: the file declares %d", i, what, n)
	}
	return i
}

// count is a number of items that follow, each of at least one byte.
func (s *scanner) count(what string) int {
	n := s.integer(what)
	if n < 0 || n > s.remaining() {
		s.fail("%s is %d, but %d bytes follow: the file is cut short or damaged", what, n, s.remaining())
	}
	return n
}

// real may be infinite, but is never NaN.
func (s *scanner) real(what string) float64 {
	if s.order != nil {
		v := math.Float64frombits(s.order.Uint64(s.take(8, what)))
		if math.IsNaN(v) {
			s.expected(what, []byte("NaN"))
		}
		return v
	}
	if digits, decimals, ok := s.plainNumber(); ok {
		return float64(digits) / math.Pow10(decimals)
	}
	field := s.field()
	v, ok := textio.ParseFloat(string(field))
	if !ok {
		s.expected(what, field)
	}
	return v
}

func (s *scanner) finite(what string) float64 {
	v := s.real(what)
	if math.IsInf(v, 0) {
		s.fail("%s must be finite", what)
	}
	return v
}

func (s *scanner) word(what string) string {
	if s.order != nil {
		return string(s.take(s.integer(what), what))
	}
	field := s.field()
	if len(field) == 0 {
		s.expected(what, nil)
	}
	return string(field)
}

// text is a string of any bytes, which in a text file follows its length and a colon.
func (s *scanner) text(what string) string {
	if s.order != nil {
		return s.word(what)
	}
	digits, _, found := bytes.Cut(s.data[s.pos:min(s.pos+12, len(s.data))], []byte(":"))
	length, err := strconv.Atoi(string(digits))
	if !found || err != nil {
		s.expected("the length of "+what, s.field())
	}
	s.pos += len(digits) + 1
	return string(s.take(length, what))
}
