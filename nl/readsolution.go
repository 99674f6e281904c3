package nl

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"strings"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

// ReadSolution reads a .sol file, as text or in binary.
//
// A text file that answers a header without options has no counts. All its values are then
// in Primal, any duals first, and Variables and Constraints are 0.
func ReadSolution(r io.Reader, name string) (_ Solution, err error) {
	data, err := textio.ReadAll(r, name)
	if err != nil {
		return Solution{}, err
	}
	defer textio.Recover(&err)
	s := &scanner{name: name, data: data}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if bytes.HasPrefix(data[min(4, len(data)):], []byte(binaryMark)) && order.Uint32(data) == uint32(len(binaryMark)) {
			s.order = order
			return s.binarySolution(), nil
		}
	}
	s.data = []byte(textio.Text(data))
	return s.textSolution(), nil
}

const (
	binaryMark = "binary"
	suffixMark = "\nSuffix\n"
)

func (s *scanner) textSolution() Solution {
	solution := Solution{Code: -1}
	if s.message(&solution) {
		duals, primals := s.options(&solution)
		solution.Dual, solution.Primal = s.values(duals), s.values(primals)
		s.nextRecord()
	} else {
		for s.nextRecord(); !s.atEnd() && !s.startsWith("objno"); s.nextRecord() {
			solution.Primal = append(solution.Primal, s.real("a value"))
		}
	}
	for ; !s.atEnd(); s.nextRecord() {
		switch keyword := s.field(); string(keyword) {
		case "objno":
			solution.Objective = s.integer("the objective's number")
			if s.hasField() {
				solution.Code = s.integer("the result code")
			}
		case "suffix":
			s.solutionSuffix(&solution)
		default:
			s.expected("objno or suffix", keyword)
		}
	}
	return solution
}

func (s *scanner) startsWith(text string) bool { return bytes.HasPrefix(s.data[s.pos:], []byte(text)) }

// message stops on the line that ends the message, and reports whether the options follow.
func (s *scanner) message(solution *Solution) (hasOptions bool) {
	blank := -1
	for line := range bytes.Lines(s.data) {
		if hasOptions = string(bytes.TrimRight(line, " \t\n")) == optionsMark; hasOptions {
			break
		}
		if blank < 0 && len(line) == 1 && line[0] == '\n' {
			blank = s.pos
		}
		s.pos += len(line)
	}
	if !hasOptions {
		if blank < 0 {
			s.fail("not a .sol file, or cut short: no empty line ends the solver's message")
		}
		s.pos = blank
	}
	solution.Message = cleanMessage(s.data[:s.pos])
	return hasOptions
}

// cleanMessage drops the backspaces with which solvers erase their banner.
func cleanMessage(text []byte) string {
	return strings.ReplaceAll(strings.Trim(textio.Text(text), "\b \n"), "\n \n", "\n\n")
}

func (s *scanner) options(solution *Solution) (duals, primals int) {
	next := func(what string) int {
		s.nextRecord()
		return s.integer(what)
	}
	var h Header
	n := next("the number of options")
	if n < 0 || n > maxOptions+2 {
		s.fail("the file has %d options; the format allows %d", n, maxOptions)
	}
	for len(h.Options) < n {
		if h.Options = append(h.Options, next("an option")); len(h.Options) == 2 && h.hasVBTol() {
			n -= 2
		}
	}
	solution.Constraints, duals = next("the number of constraints"), next("the number of duals")
	solution.Variables, primals = next("the number of variables"), next("the number of values")
	if min(duals, primals) < 0 || duals > solution.Constraints || primals > solution.Variables {
		s.fail("%d duals and %d values do not fit %d constraints and %d variables", duals, primals, solution.Constraints, solution.Variables)
	}
	if h.hasVBTol() {
		s.nextRecord()
		s.real("vbtol")
	}
	return duals, primals
}

func (s *scanner) values(count int) (values []float64) {
	for range count {
		s.nextRecord()
		values = append(values, s.real("a value"))
	}
	return values
}

func (s *scanner) solutionSuffix(solution *Solution) {
	kind, count := s.integer("a suffix's kind"), s.count("the number of suffix values")
	nameLength, tableLength := s.count("the length of a suffix's name"), s.count("the length of a suffix's table")
	var name string
	if s.order != nil {
		name = strings.TrimRight(string(s.take(nameLength, "a suffix's name")), "\x00")
		s.take(tableLength, "a suffix's table")
	} else {
		tableLines := s.count("the number of lines in a suffix's table")
		s.nextRecord()
		name = s.word("a suffix's name")
		for range tableLines {
			s.skipLine()
			s.take(1, "a suffix's table")
		}
	}
	suffix := newSuffix(name, kind)
	s.suffixValues(suffix, count, math.MaxInt32)
	solution.Suffixes = append(solution.Suffixes, suffix)
}

// block is a scanner of the next block of a binary file, which stands between two copies of its length.
func (s *scanner) block() *scanner {
	length := s.count("the length of a record")
	content := *s
	s.take(length, "a record")
	content.data = s.data[:s.pos]
	if s.integer("the length of a record") != length {
		s.fail("the two lengths of a record differ")
	}
	return &content
}

func (s *scanner) binarySolution() Solution {
	const realSize = 8
	solution := Solution{Code: -1}
	s.block()
	var message []byte
	for b := s.block(); !b.atEnd(); b = s.block() {
		message = append(append(message, b.data[b.pos:]...), '\n')
	}
	solution.Message = cleanMessage(message)
	b := s.block()
	if b.startsWith(optionsMark) {
		b.pos += len(optionsMark)
		b.options(&solution)
		b = s.block()
	}
	solution.Dual = b.values(b.remaining() / realSize)
	b = s.block()
	solution.Primal = b.values(b.remaining() / realSize)
	for !s.atEnd() {
		if b = s.block(); b.startsWith(suffixMark) {
			b.pos += len(suffixMark)
			b.solutionSuffix(&solution)
		} else if solution.Objective = b.integer("the objective's number"); !b.atEnd() {
			solution.Code = b.integer("the result code")
		}
	}
	return solution
}
