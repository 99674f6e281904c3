package textio

import (
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// Text is data in UTF-8 and with every line end a single "\n". A byte that is not part of
// valid UTF-8 is taken as Windows-1252, which includes Latin-1.
func Text(data []byte) string {
	if !utf8.Valid(data) {
		data, _, _ = transform.Bytes(western{}, data) // every byte has a meaning
	}
	return strings.ReplaceAll(strings.ReplaceAll(string(data), "\r\n", "\n"), "\r", "\n")
}

// UTF8 recodes a stream as Text does, but leaves its line ends alone.
func UTF8(r io.Reader) io.Reader { return transform.NewReader(r, western{}) }

type western struct{ transform.NopResetter }

func (western) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}
