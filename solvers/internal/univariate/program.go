package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

// Programs run in arrays on the stack. Most fit the small ones, which are quicker to clear.
const (
	fewSteps = 10
	maxSteps = 64
)

// program is an expression in topological order. The first step is x, the last the result.
type program []step

// horner marks a step that is a polynomial in x. No step needs the graph's own meaning of it.
const horner = operator.Const

// step is a Sum of terms and the constant param, the Mul or Div of steps a and b,
// a unary rule of step a, or a polynomial with exact coefs.
type step struct {
	op         operator.Op
	a, b       int
	param      float64
	rule       operator.Unary
	terms      []term
	coefs      polynomial
	signomial  signomial // the same sum as powers of x, or nil
	rational   *rational // the same function of x in closed form, or nil
	bend       *bend     // the sign of the second derivative in closed form, or nil
	size, uses int       // nodes, and occurrences of x, in the step written out as a tree
}

type term struct {
	coef float64
	step int
}

// operands yields the steps that s reads.
func (s *step) operands(yield func(int) bool) {
	if s.op != operator.Sum && s.op != horner {
		_ = yield(s.a) && s.rule == nil && yield(s.b)
	}
	for _, t := range s.terms {
		if !yield(t.step) {
			return
		}
	}
}

// value is NaN where a step is undefined or overflows.
func (p program) value(x float64) float64 {
	var work [maxSteps]float64
	work[0] = x
	for k := 1; k < len(p); k++ {
		switch s := &p[k]; s.op {
		case operator.Sum:
			for _, t := range s.terms {
				work[k] += float64(t.coef * work[t.step])
			}
			work[k] += s.param
		case horner:
			work[k] = s.coefs.taylor(x)[0]
		case operator.Mul:
			work[k] = work[s.a] * work[s.b]
		case operator.Div:
			work[k] = work[s.a] / work[s.b]
		default:
			work[k] = s.rule.Value(work[s.a], s.param)
		}
		if !finite(work[k]) {
			return math.NaN()
		}
	}
	return work[len(p)-1]
}

// taylor is the value and the first two derivatives at x, in floating point.
func (p program) taylor(x float64) [3]float64 {
	if len(p) <= fewSteps {
		return p.taylorIn(make([][3]float64, fewSteps), x)
	}
	return p.taylorIn(make([][3]float64, maxSteps), x)
}

func (p program) taylorIn(work [][3]float64, x float64) [3]float64 {
	work[0] = [3]float64{x, 1, 0}
	for k := 1; k < len(p); k++ {
		s := &p[k]
		w, a, b := &work[k], &work[s.a], &work[s.b]
		switch s.op {
		case operator.Sum:
			w[0] = s.param
			for _, t := range s.terms {
				u := &work[t.step]
				w[0] += t.coef * u[0]
				w[1] += t.coef * u[1]
				w[2] += t.coef * u[2]
			}
		case horner:
			*w = s.coefs.taylor(x)
		case operator.Mul:
			w[0], w[1], w[2] = a[0]*b[0], a[1]*b[0]+a[0]*b[1], a[2]*b[0]+2*a[1]*b[1]+a[0]*b[2]
		case operator.Div:
			w[0] = a[0] / b[0]
			w[1] = (a[1] - w[0]*b[1]) / b[0]
			w[2] = (a[2] - 2*w[1]*b[1] - w[0]*b[2]) / b[0]
		default:
			first, second := s.rule.Derivatives(a[0], s.param)
			w[0], w[1], w[2] = s.rule.Value(a[0], s.param), first*a[1], second*a[1]*a[1]
			if a[2] != 0 { // first may be infinite
				w[2] += first * a[2]
			}
		}
	}
	return work[len(p)-1]
}

// enclose is the natural interval extension, which is tight at a point.
func (p program) enclose(x interval.Interval) interval.Interval {
	if len(p) <= fewSteps {
		return p.encloseIn(make([]interval.Interval, fewSteps), x)
	}
	return p.encloseIn(make([]interval.Interval, maxSteps), x)
}

func (p program) encloseIn(work []interval.Interval, x interval.Interval) interval.Interval {
	work[0] = x
	for k := 1; k < len(p); k++ {
		switch s := &p[k]; s.op {
		case operator.Sum:
			sum := interval.Point(s.param)
			for _, t := range s.terms {
				sum = addScaled(sum, t.coef, work[t.step])
			}
			work[k] = sum
		case horner:
			work[k] = s.coefs.horner(x)
		case operator.Mul:
			work[k] = work[s.a].Mul(work[s.b])
		case operator.Div:
			work[k] = quotient(work[s.a], work[s.b])
		default:
			work[k] = s.rule.Range(work[s.a], s.param)
		}
	}
	return work[len(p)-1]
}

var zero, one = interval.Point(0), interval.Point(1)

// addScaled is sum + c·x.
func addScaled(sum interval.Interval, c float64, x interval.Interval) interval.Interval {
	if x == zero {
		return sum
	}
	if c != 1 {
		x = x.Scale(c)
	}
	if sum == zero {
		return x
	}
	return sum.Add(x)
}

// quotient encloses a/b for b ≠ 0. Unlike a.Div(b) it keeps the sign when both reach 0.
func quotient(a, b interval.Interval) interval.Interval {
	if b.Contains(0) {
		return a.Mul(one.Div(b))
	}
	return a.Div(b)
}

func straddlesZero(x interval.Interval) bool { return x.Lo < 0 && x.Hi > 0 }

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
