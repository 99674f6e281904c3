package nl

import (
	"bufio"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// Order says where a file put the items of a model: the file's variable k is the model's
// variable Variables[k], and likewise for constraints. An item that the writer added has -1.
type Order struct {
	Variables, Constraints []int
}

// Write writes a model, in the order of variables and constraints that the format demands,
// and with the constant of each linear constraint moved into its bounds.
//
// What the format lacks is written as an exact equivalent, which for semicontinuous variables
// and overlapping ordered sets adds variables and constraints. A model with erf or a gamma
// function is refused before anything is written.
func Write(w io.Writer, model *expr.Model, encoding Encoding) (Order, error) {
	p, err := newPlan(model)
	if err != nil {
		return Order{}, err
	}
	return p.orderOf(model), p.write(w, encoding)
}

// WriteFile is Write to a file, compressed if path ends in ".gz", and replaced only on success.
// The .col and .row files beside it get the model's names, or are removed if it has none.
func WriteFile(path string, model *expr.Model, encoding Encoding) (Order, error) {
	var p *plan
	err := textio.WriteFile(path, func(w io.Writer) (err error) {
		if p, err = newPlan(model); err != nil {
			return err
		}
		return p.write(w, encoding)
	})
	if err != nil {
		return Order{}, err
	}
	return p.orderOf(model), p.writeNames(path)
}

func (p *plan) orderOf(model *expr.Model) Order {
	original := func(order []int, count int) []int {
		order = slices.Clone(order)
		for k, i := range order {
			if i >= count {
				order[k] = -1
			}
		}
		return order
	}
	return Order{original(p.columns, len(model.Variables)), original(p.order, len(model.Constraints))}
}

type writer struct {
	emitter
	*plan
}

func (p *plan) write(out io.Writer, encoding Encoding) error {
	w := &writer{emitter{out: bufio.NewWriter(out)}, p}
	w.header(encoding)
	w.suffixes()
	w.expressions()
	w.starts()
	w.ranges()
	w.bounds()
	w.linearParts()
	return w.out.Flush()
}

func (w *writer) header(encoding Encoding) {
	line := func(comment string, counts ...int) {
		w.fields++
		w.integers(counts...).word("\t# " + comment).end()
	}
	letter, arithmetic := byte('g'), 0
	if encoding == Binary {
		letter, arithmetic = 'b', 1
	}
	w.letter(letter).integers(len(defaultOptions)).integers(defaultOptions...).word("\t# problem " + oneLine(w.Name)).end()
	kinds := map[byte]int{}
	for _, c := range w.Constraints {
		kinds[sidesKind(c.Lower, c.Upper)]++
	}
	nonlinearGoals := 0 // those must come first, and objectives keep their order
	for i, b := range w.goals {
		if w.isNonlinear(b) {
			nonlinearGoals = i + 1
		}
	}
	line("variables, constraints, objectives, ranges, equalities, logical constraints",
		len(w.Variables), len(w.rows), len(w.goals), kinds[twoSided], kinds[fixed], len(w.Assertions))
	line("nonlinear constraints, objectives; complementarities",
		append([]int{w.nonlinearRows, nonlinearGoals}, w.complementCounts()...)...)
	line("network constraints", 0, 0)
	line("nonlinear variables in constraints, objectives, both", w.inConstraints, w.inObjectives, w.inBoth)
	line("network variables, functions, arithmetic, flags", 0, 0, arithmetic, 1)
	line("linear binary, linear integer; nonlinear integer in both, constraints, objectives",
		w.linearBinary, w.linearInteger, w.integerInBoth, w.integerInConstraints, w.integerInObjectives)
	line("entries in the Jacobian, the gradients", countEntries(w.rows), countEntries(w.goals))
	columns, rows := w.nameLists()
	line("longest name of a constraint, a variable", longest(rows), longest(columns))
	line("defined variables", w.definedByUse[byBoth], w.definedByUse[byConstraint], w.definedByUse[byObjective], 0, 0)
	w.binary = encoding == Binary
}

func countEntries(bodies []splitBody) (n int) {
	for _, b := range bodies {
		n += len(b.entries)
	}
	return n
}

func (p *plan) complementCounts() []int {
	var linear, nonlinear, double, shifted int
	for _, pair := range p.Complements {
		if p.isNonlinear(p.rows[pair.Constraint]) {
			nonlinear++
		} else {
			linear++
		}
		switch v := p.Variables[pair.Variable]; {
		case finiteSides(v) == 3:
			double++
		case v.Lower != 0:
			shifted++
		}
	}
	return []int{linear, nonlinear, double, shifted}
}

// finiteSides has bit 0 for a lower bound and bit 1 for an upper.
func finiteSides(v expr.Variable) (bits int) {
	if !math.IsInf(v.Lower, -1) {
		bits |= 1
	}
	if !math.IsInf(v.Upper, 1) {
		bits |= 2
	}
	return bits
}

func (w *writer) suffixes() {
	positions := [targetMask + 1][]int{expr.OnVariables: w.column, expr.OnConstraints: inverse(w.order)}
	for _, s := range w.Suffixes {
		values := map[int]float64{}
		for i, v := range s.Values {
			if moved := positions[s.Target&targetMask]; i >= 0 && i < len(moved) {
				i = moved[i]
			}
			values[i] = v
			s.Real = s.Real || v != float64(int32(v))
		}
		if len(values) == 0 {
			continue
		}
		w.letter('S').integers(suffixKind(s), len(values)).word(strings.Join(strings.Fields(s.Name), "_")).end()
		for _, i := range slices.Sorted(maps.Keys(values)) {
			if s.Real {
				w.integers(i).real(values[i]).end()
			} else {
				w.integers(i, int(values[i])).end()
			}
		}
	}
}

func (w *writer) expressions() {
	for _, id := range w.defined {
		w.letter('V').integers(w.definedIndex[id], 0, 0).end()
		w.prefix(w.spell(nil, id)...)
	}
	for k, i := range w.order {
		w.letter('C').integers(k).end()
		w.prefix(value(w.rows[i].expression))
	}
	for i, a := range w.Assertions {
		w.letter('L').integers(i).end()
		w.prefix(condition(a.Body))
	}
	for i, b := range w.goals {
		sense := 0
		if w.Objectives[i].Maximize {
			sense = 1
		}
		w.letter('O').integers(i, sense).end()
		w.prefix(value(b.expression))
	}
}

func (w *writer) starts() {
	w.startValues('d', w.order, func(i int) (float64, bool) { return w.Constraints[i].DualStart, w.Constraints[i].HasDualStart })
	w.startValues('x', w.columns, func(j int) (float64, bool) { return w.Variables[j].Start, w.Variables[j].HasStart })
}

func (w *writer) startValues(segment byte, order []int, start func(int) (float64, bool)) {
	var given []int
	for k, i := range order {
		if v, ok := start(i); ok && !math.IsNaN(v) {
			given = append(given, k)
		}
	}
	if len(given) > 0 {
		w.letter(segment).integers(len(given)).end()
	}
	for _, k := range given {
		v, _ := start(order[k])
		w.integers(k).real(v).end()
	}
}

func (w *writer) ranges() {
	partners := map[int]int{}
	for _, pair := range w.Complements {
		partners[pair.Constraint] = pair.Variable
	}
	if len(w.order) > 0 {
		w.letter('r').end()
	}
	for _, i := range w.order {
		if j, ok := partners[i]; ok {
			w.letter(complementing).integers(finiteSides(w.Variables[j]), w.column[j]+1).end()
		} else {
			w.sides(w.Constraints[i].Lower, w.Constraints[i].Upper)
		}
	}
}

func (w *writer) bounds() {
	w.letter('b').end()
	for _, j := range w.columns {
		w.sides(w.Variables[j].Lower, w.Variables[j].Upper)
	}
}

func sidesKind(lower, upper float64) byte {
	if lower == upper {
		return fixed
	}
	return [...]byte{free, lowerOnly, upperOnly, twoSided}[finiteSides(expr.Variable{Lower: lower, Upper: upper})]
}

func (w *writer) sides(lower, upper float64) {
	kind := sidesKind(lower, upper)
	w.letter(kind)
	if kind != free && kind != upperOnly {
		w.real(lower)
	}
	if kind == twoSided || kind == upperOnly {
		w.real(upper)
	}
	w.end()
}

func (w *writer) linearParts() {
	if n := len(w.jacobianColumns); n > 0 {
		w.letter('k').integers(n - 1).end()
		total := 0
		for _, count := range w.jacobianColumns[:n-1] {
			total += count
			w.integers(total).end()
		}
	}
	for k, i := range w.order {
		w.entries('J', k, w.rows[i])
	}
	for i, b := range w.goals {
		w.entries('G', i, b)
	}
}

func (w *writer) entries(segment byte, index int, b splitBody) {
	if len(b.entries) > 0 {
		w.letter(segment).integers(index, len(b.entries)).end()
	}
	for _, e := range b.entries {
		w.integers(e.Variable).real(e.Coef).end()
	}
}
