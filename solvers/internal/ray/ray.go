// Package ray proves that a problem is unbounded.
//
// Along x + t·d each column is enclosed, for all t ≥ 0, by a polynomial in t with interval
// coefficients. Sums, products and whole powers keep that form; any other function is replaced
// by its range. Floating-point directions are rational, so integers are whole again and again.
package ray

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	maxDegree = 12
	// The direction of an LP is rounded. So if it moves only variables that appear linearly, a row
	// may drift by this share of its terms' rates, while the cost must fall by minDescent of its own.
	maxDrift, minDescent = 1e-14, 1e-7
)

var halfLine = interval.Interval{Hi: math.Inf(1)}

// polynomial holds coefficients, the constant first.
type polynomial []interval.Interval

// Descends reports whether x + t·direction satisfies the problem's constraints and the extra rows
// within tolerance for all t ≥ 0, while the cost falls without end. The caller answers for the variables' bounds.
func Descends(p *lift.Problem, cost []float64, extra []*lp.Row, x, direction []float64, tolerance float64) bool {
	columns, defined := follow(p, x, direction, 0)
	if !defined {
		return false
	}
	linear := movesLinearly(p, direction) && descent(cost, direction) > minDescent
	holds := func(row *lp.Row) bool {
		sum := combine(columns, lift.Sum{Index: row.Index, Coef: row.Coef})
		if linear && len(sum) == 2 && sum[1].Mag() <= maxDrift*termRates(row, direction) {
			sum = sum[:1]
		}
		span := sum.span()
		return span.Lo >= row.Lower-tolerance && span.Hi <= row.Upper+tolerance
	}
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		if !holds(&p.Rows[i]) {
			return false
		}
	}
	for _, row := range extra {
		if !holds(row) {
			return false
		}
	}
	// A slope that x owes to the tolerance, as that of (a − b)·t where a ≤ b is required, does not count.
	if blurred, defined := follow(p, x, direction, 2*tolerance); defined && !falls(p, blurred, cost) {
		return false
	}
	return falls(p, columns, cost)
}

func movesLinearly(p *lift.Problem, direction []float64) bool {
	for j, nonlinear := range p.Nonlinear()[:len(direction)] {
		if nonlinear && direction[j] != 0 {
			return false
		}
	}
	return true
}

// descent is the rate at which the cost falls, as a share of the rates of its terms.
func descent(cost, direction []float64) float64 {
	var fall, mass float64
	for j, d := range direction {
		fall, mass = fall-cost[j]*d, mass+math.Abs(cost[j]*d)
	}
	return fall / mass
}

// termRates adds up the magnitudes of the rates at which a row's terms change.
func termRates(row *lp.Row, direction []float64) (mass float64) {
	for k, j := range row.Index {
		if int(j) < len(direction) {
			mass += math.Abs(row.Coef[k] * direction[j])
		}
	}
	return mass
}

// follow encloses the columns along the rays from all points whose continuous variables are within blur of x.
func follow(p *lift.Problem, x, direction []float64, blur float64) (columns []polynomial, defined bool) {
	columns = make([]polynomial, len(p.Box))
	spans := make([]interval.Interval, len(p.Box))
	for j := range int32(len(columns)) {
		sum, isSum := p.SumOf(j)
		switch t := p.TermOf(j); {
		case int(j) < p.Variables:
			from := interval.Point(x[j])
			if !p.Integer[j] {
				from = from.Hull(p.Box[j].Intersect(interval.Interval{Lo: x[j] - blur, Hi: x[j] + blur}))
			}
			columns[j] = polynomial{from, interval.Point(direction[j])}.trimmed()
		case isSum:
			columns[j] = combine(columns, sum)
		case t == nil:
			columns[j] = polynomial{p.Box[j]}
		case !t.Defined(spans):
			return nil, false
		default:
			columns[j] = apply(t, columns, spans)
		}
		spans[j] = columns[j].span()
	}
	return columns, true
}

func apply(t *lift.Term, columns []polynomial, spans []interval.Interval) polynomial {
	a, b := columns[t.Args[0]], columns[t.Args[1]]
	switch {
	case t.Op == expr.OpMul && len(a)+len(b) <= maxDegree:
		return a.times(b)
	case t.Op == expr.OpPow && t.Param > 0 && enclose.IsWhole(t.Param) && t.Param*float64(len(a)) <= 2*maxDegree:
		power := a
		for range int(t.Param) - 1 {
			power = power.times(a)
		}
		return power
	case t.Op == expr.OpMin && spans[t.Args[0]].Hi <= spans[t.Args[1]].Lo, t.Op == expr.OpMax && spans[t.Args[0]].Lo >= spans[t.Args[1]].Hi:
		return a
	case t.Op == expr.OpMin && spans[t.Args[1]].Hi <= spans[t.Args[0]].Lo, t.Op == expr.OpMax && spans[t.Args[1]].Lo >= spans[t.Args[0]].Hi:
		return b
	}
	return polynomial{t.Range(spans)}
}

// falls reports whether the cost tends to -Inf: its polynomial does, or it is bounded above
// and has a summand that is known to, or a summand falls faster than any polynomial.
func falls(p *lift.Problem, columns []polynomial, cost []float64) bool {
	var objective lift.Sum
	diverging, exponential := false, false
	for j, c := range cost {
		if c != 0 {
			objective.Index, objective.Coef = append(objective.Index, int32(j)), append(objective.Coef, c)
		}
		if c < 0 && rises(p, columns, int32(j)) {
			diverging, exponential = true, exponential || p.TermOf(int32(j)).Op == expr.OpExp
		}
	}
	total := combine(columns, objective)
	for _, coef := range total {
		if math.IsInf(coef.Hi, 1) {
			return false
		}
	}
	return total.leading().Hi < 0 || diverging && len(total) == 1 || exponential
}

// rises reports whether a column is a function that tends to +Inf, of a polynomial that does.
func rises(p *lift.Problem, columns []polynomial, j int32) bool {
	t := p.TermOf(j)
	if t == nil || len(columns[j]) > 1 {
		return false
	}
	operand := columns[t.Args[0]]
	return operand.leading().Lo > 0 && operand.span().Lo > math.Inf(-1) &&
		(t.Op == expr.OpExp || t.Op == expr.OpLog || t.Op == expr.OpAbs || t.Op == expr.OpPow && t.Param > 0)
}

func combine(columns []polynomial, sum lift.Sum) polynomial {
	total := polynomial{interval.Point(sum.Constant)}
	for k, j := range sum.Index {
		for degree, coef := range columns[j] {
			if degree == len(total) {
				total = append(total, interval.Interval{})
			}
			total[degree] = total[degree].Add(coef.Scale(sum.Coef[k]))
		}
	}
	return total.trimmed()
}

func (a polynomial) times(b polynomial) polynomial {
	product := make(polynomial, len(a)+len(b)-1)
	for i := range a {
		for k := range b {
			product[i+k] = product[i+k].Add(a[i].Mul(b[k]))
		}
	}
	return product.trimmed()
}

func (a polynomial) trimmed() polynomial {
	for len(a) > 1 && a[len(a)-1] == (interval.Interval{}) {
		a = a[:len(a)-1]
	}
	return a
}

// leading is the coefficient of the highest power of t, or 0 if t does not appear.
func (a polynomial) leading() interval.Interval {
	if len(a) == 1 {
		return interval.Interval{}
	}
	return a[len(a)-1]
}

// span encloses the values for all t ≥ 0.
func (a polynomial) span() interval.Interval {
	span := a[len(a)-1]
	for degree := len(a) - 2; degree >= 0; degree-- {
		span = span.Mul(halfLine).Add(a[degree])
	}
	return span
}
