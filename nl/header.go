package nl

import (
	"bytes"
	"encoding/binary"
)

// Encoding is the form of a .nl file after its header.
type Encoding int

// The encodings.
const (
	Text Encoding = iota
	Binary
)

// Header is what a .sol file must know of the .nl file that it answers.
type Header struct {
	Encoding Encoding
	// Options are the integers of the first line, which the caller expects back.
	Options []int
	// VBTol is AMPL's tolerance on variable bounds. Files have it if the second option is 3.
	VBTol float64
	// Flags has bit 0 set if the caller reads the result code and suffixes.
	Flags int
}

func (h Header) hasVBTol() bool { return len(h.Options) > 1 && h.Options[1] == 3 }

const (
	maxOptions = 9
	// maxCount bounds each count in a header.
	maxCount = 100_000_000
)

// sizes are the counts in a header that shape the model.
type sizes struct {
	variables, constraints, objectives, assertions, defined int
	nonlinearConstraints, jacobian, gradients               int
	layout
}

func (s *scanner) header() (h Header, z sizes) {
	h = s.firstLine()
	s.counts(3, &z.variables, &z.constraints, &z.objectives, nil, nil, &z.assertions)
	s.checkRoom(z.variables, "variables")
	s.checkRoom(z.constraints, "constraints")
	s.checkRoom(z.objectives, "objectives")
	s.checkRoom(z.assertions, "logical constraints")
	s.counts(2, &z.nonlinearConstraints, nil)
	s.counts(2, nil, nil)
	s.counts(2, &z.inConstraints, &z.inObjectives, &z.inBoth)
	var arithmetic int
	s.counts(2, nil, nil, &arithmetic, &h.Flags)
	if h.Encoding == Binary && arithmetic > 2 {
		s.fail("binary numbers of arithmetic kind %d are not supported; write the file as text", arithmetic)
	}
	s.counts(2, &z.linearBinary, &z.linearInteger, &z.integerInBoth, &z.integerInConstraints, &z.integerInObjectives)
	if !z.fits(z.variables) {
		s.fail("the counts of nonlinear and integer variables do not fit %d variables", z.variables)
	}
	s.counts(2, &z.jacobian, &z.gradients)
	s.counts(2, nil, nil)
	var defined [5]int
	s.counts(1, &defined[0], &defined[1], &defined[2], &defined[3], &defined[4])
	for _, n := range defined {
		z.defined += n
	}
	s.checkRoom(z.defined, "defined variables")
	if h.Encoding == Binary {
		s.take(bytes.IndexByte(s.data[s.pos:], '\n')+1, "the end of the header")
		s.order = [...]binary.ByteOrder{binary.NativeEndian, binary.LittleEndian, binary.BigEndian}[arithmetic]
	}
	return h, z
}

func (s *scanner) firstLine() (h Header) {
	if s.skipSpace(); s.atEnd() {
		s.fail("the file is empty")
	}
	if s.data[s.pos] == '#' {
		s.nextRecord()
	}
	switch s.take(1, "the header")[0] {
	case 'g', 'G':
	case 'b', 'B':
		h.Encoding = Binary
	default:
		s.unexpected("a .nl header, which starts with g or b")
	}
	if !s.hasField() {
		return h
	}
	n := s.integer("the number of options in a .nl header")
	if n < 0 || n > maxOptions {
		s.fail("the header has %d options; the format allows %d", n, maxOptions)
	}
	for range n {
		h.Options = append(h.Options, s.integer("an option"))
	}
	if h.hasVBTol() {
		h.VBTol = s.real("vbtol")
	}
	return h
}

// counts reads a line of the header, in which the fields after the required ones may be missing.
func (s *scanner) counts(required int, into ...*int) {
	s.nextRecord()
	for k := 0; k < len(into) && (k < required || s.hasField()); k++ {
		n := s.integer("a count in the header")
		if n < 0 || n > maxCount {
			s.fail("the header declares a count of %d; the limit is %d", n, maxCount)
		}
		if into[k] != nil {
			*into[k] = n
		}
	}
}

// checkRoom keeps memory in proportion to the file, in which each item takes at least a byte.
func (s *scanner) checkRoom(n int, items string) {
	if n > s.remaining() {
		s.fail("the header declares %d %s, but %d bytes follow: the file is cut short or damaged", n, items, s.remaining())
	}
}
