package osil

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/antchfx/xmlquery"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

// xmlElement is a place in a document that is held whole, to be queried by XPath. Its node is nil
// if the document lacks it. Bad input unwinds to textio.Recover.
type xmlElement struct {
	file string
	node *xmlquery.Node
}

// load gives the root element, which must have the given name.
func load(in io.Reader, name, root string) xmlElement {
	data, err := textio.ReadAll(in, name)
	if err != nil {
		textio.Abort(err)
	}
	// xmlquery loses count of the lines in a tag or a text that has several, so the streaming reader
	// goes first. That also gives all three formats the same messages for malformed XML.
	lines := open(bytes.NewReader(data), name, root).elementLines()
	tree, err := xmlquery.ParseWithOptions(recode(bufio.NewReader(bytes.NewReader(data))), xmlquery.ParserOptions{
		Decoder: &xmlquery.DecoderOptions{CharsetReader: alreadyUTF8},
	})
	if err != nil {
		textio.Abort(fmt.Errorf("%s: %w", name, err))
	}
	top := xmlElement{file: name}
	for node := tree; node != nil; node = following(node) {
		if node.Type == xmlquery.ElementNode && len(lines) > 0 {
			if node.Prefix, node.LineNumber, lines = "", lines[0], lines[1:]; top.node == nil {
				top.node = node
			}
		}
	}
	return top
}

// elementLines reads to the end, and gives the line of each element from the root on.
func (d *document) elementLines() []int {
	line, _ := d.decoder.InputPos()
	lines := []int{line}
	for depth := 1; depth > 0; {
		token, err := d.decoder.Token()
		d.check(err)
		switch token.(type) {
		case xml.StartElement:
			line, _ = d.decoder.InputPos()
			lines, depth = append(lines, line), depth+1
		case xml.EndElement:
			depth--
		}
	}
	d.close()
	return lines
}

// following is the next node in the order of the document.
func following(node *xmlquery.Node) *xmlquery.Node {
	if node.FirstChild != nil {
		return node.FirstChild
	}
	for node.NextSibling == nil && node.Parent != nil {
		node = node.Parent
	}
	return node.NextSibling
}

func (e xmlElement) exists() bool { return e.node != nil }

func (e xmlElement) first(path string) xmlElement {
	if !e.exists() {
		return e
	}
	return xmlElement{e.file, xmlquery.FindOne(e.node, path)}
}

func (e xmlElement) all(path string) (found []xmlElement) {
	if e.exists() {
		for _, node := range xmlquery.Find(e.node, path) {
			found = append(found, xmlElement{e.file, node})
		}
	}
	return found
}

// text leaves out that of any children.
func (e xmlElement) text() string {
	if !e.exists() {
		return ""
	}
	var text strings.Builder
	for child := e.node.FirstChild; child != nil; child = child.NextSibling {
		if child.Type == xmlquery.TextNode || child.Type == xmlquery.CharDataNode {
			text.WriteString(child.Data)
		}
	}
	return strings.TrimSpace(text.String())
}

func (e xmlElement) attribute(name string) string {
	if !e.exists() {
		return ""
	}
	return strings.TrimSpace(e.node.SelectAttr(name))
}

// place is the file and the line.
func (e xmlElement) place() string { return fmt.Sprintf("%s:%d", e.file, e.node.LineNumber) }

func (e xmlElement) fail(format string, args ...any) {
	textio.Abort(fmt.Errorf("%s: %s", e.place(), fmt.Sprintf(format, args...)))
}

func (e xmlElement) required(attribute string) string {
	text := e.attribute(attribute)
	if text == "" {
		e.fail("<%s> has no attribute %s", e.node.Data, attribute)
	}
	return text
}

// integer is a required attribute between first and last.
func (e xmlElement) integer(attribute string, first, last int) int {
	text := e.required(attribute)
	v, err := strconv.Atoi(text)
	if err != nil || v < first || v > last {
		e.fail("%s of <%s> is %s, not a whole number from %d to %d", attribute, e.node.Data, textio.Quote(text), first, last)
	}
	return v
}

// number may be infinite, but is never NaN.
func (e xmlElement) number(text string) float64 {
	v, ok := textio.ParseFloat(text)
	if !ok {
		e.fail("the value of <%s> is %s, not a number", e.node.Data, textio.Quote(text))
	}
	return v
}
