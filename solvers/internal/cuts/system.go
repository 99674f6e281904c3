package cuts

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// system is an LP as equations: its variables are the columns and then the rows' activities.
type system struct {
	Context
	columns int32
	rows    []row
	// By variable.
	integer []bool
	box     []interval.Interval
	value   []float64
}

// row defines the variable Σ Coef·x / unit. The unit of an integer row divides all its coefficients.
type row struct {
	*lp.Row
	unit float64
	// norm is the length of the variable's gradient.
	norm float64
}

// load takes the LP in, and counts the operations.
func (s *system) load(c Context) int {
	s.Context, s.rows = c, s.rows[:0]
	s.integer = s.integer[:s.columns]
	s.box, s.value = append(s.box[:0], c.Problem.Box...), append(s.value[:0], c.X...)
	for j, integer := range s.integer {
		if integer {
			s.box[j] = integerHull(s.box[j])
		}
	}
	operations := len(s.box)
	for _, r := range c.Problem.Rows {
		s.addRow(r)
		operations += 5 + len(r.Index)
	}
	return operations
}

func (s *system) addRow(r *lp.Row) {
	unit, integer := s.unitOf(r)
	box := interval.Interval{Lo: r.Lower, Hi: r.Upper}
	if integer {
		box = integerHull(interval.Interval{Lo: interval.DivDown(r.Lower, unit), Hi: interval.DivUp(r.Upper, unit)})
	}
	s.rows = append(s.rows, row{r, unit, length(r.Coef) / unit})
	s.integer, s.box, s.value = append(s.integer, integer), append(s.box, box), append(s.value, r.Activity(s.X)/unit)
}

// unitOf gives the greatest common divisor of a row of integer columns with simple coefficients, or else 1.
func (s *system) unitOf(r *lp.Row) (unit float64, integer bool) {
	const bits, maxMultiple = 30, 1000
	var largest float64
	for k, j := range r.Index {
		if !s.integer[j] {
			return 1, false
		}
		largest = max(largest, math.Abs(r.Coef[k]))
	}
	if !(largest > 1e-9 && largest < 1e15) {
		return 1, false
	}
	grid := gridFor(largest, bits)
	var divisor uint32
	for _, c := range r.Coef {
		multiple := math.Abs(c) / grid
		if multiple != math.Floor(multiple) {
			return 1, false
		}
		for rest := uint32(multiple); rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	if unit = float64(divisor) * grid; largest > maxMultiple*unit {
		return 1, false
	}
	return unit, true
}

// gridFor is the power of two in whose multiples a magnitude takes the given number of bits.
func gridFor(magnitude float64, bits int) float64 {
	_, exponent := math.Frexp(magnitude)
	return math.Ldexp(1, exponent-bits)
}

// integerHull rounds inward, but keeps an integer that the box only just misses.
func integerHull(box interval.Interval) interval.Interval {
	const relative = 1e-12
	return interval.Interval{
		Lo: math.Ceil(box.Lo - tolerance - relative*math.Abs(box.Lo)),
		Hi: math.Floor(box.Hi + tolerance + relative*math.Abs(box.Hi)),
	}
}

func length(coef []float64) float64 {
	var sum float64
	for _, c := range coef {
		sum += c * c
	}
	return math.Sqrt(sum)
}

func (s *system) isBinary(j int32) bool {
	return s.integer[j] && s.box[j] == interval.Interval{Lo: 0, Hi: 1}
}

func (s *system) isFractional(j int32) bool {
	return s.integer[j] && fractionality(s.value[j]) > tolerance
}

// slack is the distance of a variable from its nearer bound.
func (s *system) slack(v int32) float64 {
	return max(0, min(s.value[v]-s.box[v].Lo, s.box[v].Hi-s.value[v]))
}

// nearsUpper reports whether a variable's upper bound is the nearer one.
func (s *system) nearsUpper(v int32) bool { return s.box[v].Hi-s.value[v] < s.value[v]-s.box[v].Lo }

// sparseSum is Σ coef·variable, where each coefficient is known to lie in an interval.
type sparseSum struct {
	terms []term
	place []int32 // by variable: its index in terms, plus one
}

type term struct {
	variable int32
	coef     interval.Interval
}

func (e *sparseSum) reset(variables int) {
	for _, t := range e.terms {
		e.place[t.variable] = 0
	}
	if e.terms = e.terms[:0]; len(e.place) < variables {
		e.place = make([]int32, 2*variables)
	}
}

func (e *sparseSum) add(v int32, coef interval.Interval) {
	if k := e.place[v]; k != 0 {
		e.terms[k-1].coef = e.terms[k-1].coef.Add(coef)
		return
	}
	e.terms = append(e.terms, term{v, coef})
	e.place[v] = int32(len(e.terms))
}

// aggregate adds a multiple of the definition of row i's variable to the equation, whose sum is zero.
func (s *Separator) aggregate(i int32, weight float64) {
	r := &s.rows[i]
	for k, j := range r.Index {
		s.equation.add(j, product(weight, r.Coef[k]/r.unit))
	}
	s.equation.add(s.columns+i, interval.Point(-weight))
	s.spend(2 * len(r.Index))
}

// write adds coef·variable to the cut being built, in terms of columns.
func (s *Separator) write(v int32, coef float64) {
	if v < s.columns {
		s.builder.Add(v, coef)
		return
	}
	r := &s.rows[v-s.columns]
	for k, j := range r.Index {
		s.builder.AddInexact(j, product(coef, r.Coef[k]/r.unit))
	}
	s.spend(2 * len(r.Index))
}

func product(a, b float64) interval.Interval {
	return interval.Interval{Lo: interval.MulDown(a, b), Hi: interval.MulUp(a, b)}
}
