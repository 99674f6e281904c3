package osil

import (
	"bufio"
	"encoding/xml"
	"io"
	"math"
	"strconv"
)

// markup writes XML. A write error stays until finish reports it.
type markup struct {
	out *bufio.Writer
}

// attribute is left out if its value is empty.
type attribute struct{ name, value string }

func integer(name string, v int) attribute { return attribute{name, strconv.Itoa(v)} }

// optional is left out if v is the default.
func optional(name string, v, otherwise float64) attribute {
	if v == otherwise {
		return attribute{}
	}
	return attribute{name, formatReal(v)}
}

func formatReal(v float64) string {
	switch {
	case math.IsInf(v, 1):
		return "INF"
	case math.IsInf(v, -1):
		return "-INF"
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func newMarkup(w io.Writer, root string) markup {
	m := markup{bufio.NewWriter(w)}
	m.raw(xml.Header)
	m.open(root, attribute{"xmlns", namespace})
	return m
}

func (m markup) finish(root string) error {
	m.close(root)
	return m.out.Flush()
}

func (m markup) raw(texts ...string) {
	for _, text := range texts {
		_, _ = m.out.WriteString(text)
	}
}

func (m markup) escaped(text string) { _ = xml.EscapeText(m.out, []byte(text)) }

func (m markup) tag(name, ending string, attributes []attribute) {
	m.raw("<", name)
	for _, a := range attributes {
		if a.value != "" {
			m.raw(" ", a.name, `="`)
			m.escaped(a.value)
			m.raw(`"`)
		}
	}
	m.raw(ending)
}

func (m markup) open(name string, attributes ...attribute)  { m.tag(name, ">\n", attributes) }
func (m markup) empty(name string, attributes ...attribute) { m.tag(name, "/>\n", attributes) }
func (m markup) close(name string)                          { m.raw("</", name, ">\n") }

func (m markup) leaf(name, text string, attributes ...attribute) {
	m.tag(name, ">", attributes)
	m.escaped(text)
	m.close(name)
}

// list writes an element with count children, or nothing if there are none.
func (m markup) list(name, countName string, count int, child func(k int)) {
	if count == 0 {
		return
	}
	m.open(name, integer(countName, count))
	for k := range count {
		child(k)
	}
	m.close(name)
}
