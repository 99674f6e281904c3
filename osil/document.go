package osil

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

// document walks an XML file without keeping it. Bad input unwinds to textio.Recover.
type document struct {
	name    string
	decoder *xml.Decoder
	element xml.StartElement // the one last opened
	content []byte
}

// open moves into the root element, which must have the given name.
func open(r io.Reader, name, root string) *document {
	content, err := textio.NewReader(r)
	if err != nil {
		textio.Abort(fmt.Errorf("%s: %w", name, err))
	}
	d := &document{name: name, decoder: xml.NewDecoder(recode(content))}
	d.decoder.CharsetReader = alreadyUTF8
	if d.next(); d.tag() != root {
		d.fail("the root element is <%s>, not <%s>", d.tag(), root)
	}
	return d
}

func alreadyUTF8(_ string, r io.Reader) (io.Reader, error) { return r, nil }

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// recode gives UTF-8. Editors change a file's encoding and leave its declaration, so among
// Unicode and the Western code pages the bytes decide.
func recode(r *bufio.Reader) io.Reader {
	start, _ := r.Peek(256) // an error returns at the next read
	if match := declaredEncoding.FindSubmatch(start); match != nil {
		if encoding, err := htmlindex.Get(string(match[1])); err == nil {
			if name, _ := htmlindex.Name(encoding); name != "windows-1252" && !strings.HasPrefix(name, "utf") {
				return encoding.NewDecoder().Reader(r)
			}
		}
	}
	return textio.UTF8(r)
}

// close reads to the end, where gzip has its checksum.
func (d *document) close() {
	for {
		token, err := d.decoder.Token()
		if errors.Is(err, io.EOF) {
			return
		}
		d.check(err)
		if _, ok := token.(xml.StartElement); ok {
			d.fail("another element follows the root element")
		}
	}
}

func (d *document) fail(format string, args ...any) {
	line, _ := d.decoder.InputPos()
	textio.Abort(fmt.Errorf("%s:%d: %w", d.name, line, fmt.Errorf(format, args...)))
}

func (d *document) check(err error) {
	if err == nil {
		return
	}
	var syntax *xml.SyntaxError
	switch {
	case errors.Is(err, io.EOF):
		d.fail("the file has no XML element")
	case !errors.As(err, &syntax):
		d.fail("%w", err)
	case strings.HasPrefix(syntax.Msg, "unexpected EOF"):
		d.fail("the file is cut short")
	default:
		d.fail("malformed XML: %.200s", syntax.Msg)
	}
}

func (d *document) tag() string { return d.element.Name.Local }

// next opens the next element and reports true, or closes the current one.
// The text on the way is left in content.
func (d *document) next() bool {
	d.content = d.content[:0]
	for {
		token, err := d.decoder.Token()
		d.check(err)
		switch t := token.(type) {
		case xml.StartElement:
			d.element = t
			return true
		case xml.EndElement:
			return false
		case xml.CharData:
			d.content = append(d.content, t...)
		}
	}
}

// children opens each child of the current element and gives its tag. The caller closes it,
// by children, text or skip.
func (d *document) children() iter.Seq[string] {
	return func(yield func(string) bool) {
		for d.next() {
			if !yield(d.tag()) {
				return
			}
		}
	}
}

// each visits the children, which must all have the given tag, and counts them.
func (d *document) each(tag string, visit func()) (count int) {
	parent := d.tag()
	for child := range d.children() {
		if child != tag {
			d.unsupported(parent)
		}
		visit()
		count++
	}
	return count
}

func (d *document) unsupported(parent string) {
	d.fail("<%.40s> in <%s> is not supported", d.tag(), parent)
}

// text closes an element that has no children, and gives its text.
func (d *document) text() string {
	if parent := d.tag(); d.next() {
		d.unsupported(parent)
	}
	return strings.TrimSpace(string(d.content))
}

func (d *document) skip() { d.check(d.decoder.Skip()) }

func (d *document) lookup(attribute string) (string, bool) {
	for _, a := range d.element.Attr {
		if a.Name.Local == attribute && a.Name.Space != "xmlns" {
			return strings.TrimSpace(a.Value), true
		}
	}
	return "", false
}

func (d *document) attribute(name string) string {
	text, _ := d.lookup(name)
	return text
}

func (d *document) required(attribute string) string {
	text, ok := d.lookup(attribute)
	if !ok {
		d.fail("<%s> has no attribute %s", d.tag(), attribute)
	}
	return text
}

// number may be infinite, but is never NaN.
func (d *document) number(text, what string) float64 {
	v, ok := textio.ParseFloat(text)
	if !ok {
		d.fail("%s of <%s> is %s, not a number", what, d.tag(), textio.Quote(text))
	}
	return v
}

func (d *document) finite(text, what string) float64 {
	v := d.number(text, what)
	if math.IsInf(v, 0) {
		d.fail("%s of <%s> must be finite", what, d.tag())
	}
	return v
}

func (d *document) bound(attribute string, otherwise float64) float64 {
	if text, ok := d.lookup(attribute); ok {
		return d.number(text, attribute)
	}
	return otherwise
}

func (d *document) real(attribute string, otherwise float64) float64 {
	if text, ok := d.lookup(attribute); ok {
		return d.finite(text, attribute)
	}
	return otherwise
}

// integer is a required attribute between first and last.
func (d *document) integer(attribute string, first, last int) int {
	text := d.required(attribute)
	v, err := strconv.Atoi(text)
	if err != nil || v < first || v > last {
		d.fail("%s of <%s> is %s, not a whole number from %d to %d", attribute, d.tag(), textio.Quote(text), first, last)
	}
	return v
}

// count is an optional attribute that counts something.
func (d *document) count(attribute string, otherwise int) int {
	if _, ok := d.lookup(attribute); ok {
		return d.integer(attribute, 0, math.MaxInt32)
	}
	return otherwise
}

// counted runs read on the current element, and compares the count that it gives with the
// attribute, if the element has it.
func (d *document) counted(attribute string, read func() int) {
	declared := d.count(attribute, -1)
	if found := read(); declared >= 0 && declared != found {
		d.fail("%s is %d, but the file has %d", attribute, declared, found)
	}
}
