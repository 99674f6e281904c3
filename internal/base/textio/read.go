// Package textio opens files as people really save them (compressed, with a byte-order mark,
// in UTF-16 or a Western code page), and writes files so that none is ever left half-written.
package textio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/text/encoding/unicode"
)

// The limits on input.
const (
	// MaxBytes bounds the size of a file, after decompression.
	MaxBytes = 2<<30 - 1
	// A gzip stream may grow to GzipAllowance plus GzipRatio times its compressed size.
	GzipRatio     = 200
	GzipAllowance = 16 << 20
)

var errTooLarge = errors.New("the file is larger than the limit of 2 GiB")

// NewReader gives the content of r: decompressed if it is gzip, without a byte-order mark, and
// recoded to UTF-8 if it is UTF-16. Other bytes pass unchanged, so binary formats are safe.
func NewReader(r io.Reader) (*bufio.Reader, error) {
	if size(r) > MaxBytes {
		return nil, errTooLarge
	}
	raw := &meter{r: r}
	content := bufio.NewReader(raw)
	if hasPrefix(content, "\x1f\x8b") {
		inflated, err := gzip.NewReader(content)
		if err != nil {
			return nil, damaged(err)
		}
		content = bufio.NewReader(&meter{r: inflated, compressed: raw})
	}
	if hasPrefix(content, "\xef\xbb\xbf") {
		_, err := content.Discard(3)
		return content, err
	}
	if order, ok := utf16Order(content); ok {
		return bufio.NewReader(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(content)), nil
	}
	return content, nil
}

// ReadAll is all that NewReader gives. Errors start with name.
func ReadAll(r io.Reader, name string) ([]byte, error) {
	expected := size(r)
	content, err := NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	buffer := bytes.NewBuffer(make([]byte, 0, expected+bytes.MinRead))
	if _, err := buffer.ReadFrom(content); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return buffer.Bytes(), nil
}

// ReadFile is ReadAll of the file at path.
func ReadFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return ReadAll(file, path)
}

// ReadText is the text of the file at path, in UTF-8 and with every line end a single "\n".
func ReadText(path string) (string, error) {
	data, err := ReadFile(path)
	return Text(data), err
}

func hasPrefix(r *bufio.Reader, prefix string) bool {
	start, _ := r.Peek(len(prefix)) // an error returns at the next read
	return string(start) == prefix
}

// utf16Order knows UTF-16 by its byte-order mark, or by two leading ASCII characters.
func utf16Order(r *bufio.Reader) (unicode.Endianness, bool) {
	var b [4]byte
	start, _ := r.Peek(len(b))
	copy(b[:], start)
	little := hasPrefix(r, "\xff\xfe") || b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0
	big := hasPrefix(r, "\xfe\xff") || b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0
	if big {
		return unicode.BigEndian, true
	}
	return unicode.LittleEndian, little
}

// size is the length of r where that is known beforehand, else 0.
func size(r io.Reader) int64 {
	switch r := r.(type) {
	case fs.File:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	case interface{ Len() int }:
		return int64(r.Len())
	}
	return 0
}

// meter enforces the limits. Its first error stays.
type meter struct {
	r          io.Reader
	read       int64
	compressed *meter // what r inflates, if it does
	err        error
}

func (m *meter) Read(p []byte) (n int, _ error) {
	if m.err != nil {
		return 0, m.err
	}
	n, m.err = m.r.Read(p)
	m.read += int64(n)
	switch {
	case m.read > MaxBytes:
		m.err = errTooLarge
	case m.compressed == nil:
	case m.read > GzipAllowance+GzipRatio*m.compressed.read:
		m.err = fmt.Errorf("the gzip data expands more than the limit of %d times; if that is right, unpack it first", GzipRatio)
	case m.err != nil && !errors.Is(m.err, io.EOF):
		m.err = damaged(m.err)
	}
	return n, m.err
}

func damaged(err error) error { return fmt.Errorf("the gzip data is damaged or cut short: %w", err) }
