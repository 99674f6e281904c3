package nl

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sunder-solver/sunder/expr"
)

// Solution is the content of a .sol file. Its values are in the order of the .nl file.
type Solution struct {
	Message string
	// Primal has a value for every variable and Dual for every constraint, or they are empty.
	Primal, Dual []float64
	// Objective is the 0-based number of the objective that was optimized.
	Objective int
	// Code is AMPL's solve_result_num. It is -1 in a file that has none.
	Code     int
	Suffixes []expr.Suffix
	// Variables and Constraints are the model's counts.
	Variables, Constraints int
	// Tables, by the name of a suffix, give AMPL words for its values: lines of a value, a word and
	// a description. They are written, and not read.
	Tables map[string]string
}

const optionsMark = "Options"

// WriteSolution writes s as text, in answer to the .nl file with the given header.
func WriteSolution(w io.Writer, header Header, s Solution) error {
	if n := len(s.Primal); n != 0 && n != s.Variables {
		return fmt.Errorf("the solution has %d values for %d variables", n, s.Variables)
	}
	if n := len(s.Dual); n != 0 && n != s.Constraints {
		return fmt.Errorf("the solution has %d duals for %d constraints", n, s.Constraints)
	}
	out := solutionWriter{bufio.NewWriter(w)}
	out.message(s.Message)
	out.options(header, s.Constraints, len(s.Dual), s.Variables, len(s.Primal))
	for _, v := range slices.Concat(s.Dual, s.Primal) {
		out.line(formatReal(v))
	}
	out.line("objno", s.Objective, s.Code)
	for _, suffix := range s.Suffixes {
		out.suffix(suffix, s.Tables[suffix.Name])
	}
	return out.Flush()
}

type solutionWriter struct{ *bufio.Writer }

func (w solutionWriter) line(fields ...any) {
	_, _ = fmt.Fprintln(w, fields...) // Flush reports the error
}

// message indents the lines that a reader would take for the end of the message.
func (w solutionWriter) message(text string) {
	text = strings.TrimSpace(strings.ReplaceAll(text, "\r", ""))
	for line := range strings.SplitSeq(text, "\n") {
		if line == "" || strings.HasPrefix(line, optionsMark) {
			line = " " + line
		}
		w.line(line)
	}
	w.line()
}

func (w solutionWriter) options(h Header, counts ...int) {
	// Pyomo and JuMP need the block, and AMPL's library rejects it with fewer than three options.
	if len(h.Options) < len(defaultOptions) {
		h.Options = defaultOptions
	}
	n := len(h.Options)
	if h.hasVBTol() {
		n += 2
	}
	w.line(optionsMark)
	for _, v := range slices.Concat([]int{n}, h.Options, counts) {
		w.line(v)
	}
	if h.hasVBTol() {
		w.line(formatReal(h.VBTol))
	}
}

var defaultOptions = []int{1, 1, 0}

func (w solutionWriter) suffix(s expr.Suffix, table string) {
	if len(s.Values) == 0 {
		return
	}
	// Pyomo never returns from a blank line in a table that it has not asked for.
	rows := slices.DeleteFunc(strings.Split(table, "\n"), func(row string) bool { return strings.TrimSpace(row) == "" })
	size := 0
	for _, row := range rows {
		size += len(row) + 1
	}
	w.line("suffix", suffixKind(s), len(s.Values), len(s.Name)+1, size, len(rows))
	w.line(s.Name)
	for _, row := range rows {
		w.line(row)
	}
	for _, i := range slices.Sorted(maps.Keys(s.Values)) {
		if s.Real {
			w.line(i, formatReal(s.Values[i]))
		} else {
			w.line(i, int(s.Values[i]))
		}
	}
}

// formatReal gives the shortest text that reads back as v.
func formatReal(v float64) string {
	switch {
	case math.IsInf(v, 1):
		return "Infinity"
	case math.IsInf(v, -1):
		return "-Infinity"
	case v == 0:
		return "0"
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
