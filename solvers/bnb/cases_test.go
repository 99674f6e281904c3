package bnb

import (
	"cmp"
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

func free(m *expr.Model) expr.ID { return m.Continuous("", -inf, inf) }

func shifted(m *expr.Model, e expr.ID, by float64) expr.ID { return m.Add(e, m.Const(by)) }

// Each model comes with its optimum as a minimisation: +Inf if it is infeasible, -Inf if it is unbounded.
var closedForms = map[string]func(m *expr.Model) float64{
	"empty": func(*expr.Model) float64 { return 0 },
	"constant objective": func(m *expr.Model) float64 {
		m.Maximize(m.Const(7))
		return -7
	},
	"violated constant row": func(m *expr.Model) float64 {
		m.Constrain("", 1, m.Const(0), inf)
		return inf
	},
	"constant row within the tolerance": func(m *expr.Model) float64 {
		m.Constrain("", 1e-7, m.Const(0), inf)
		return 0
	},
	"no objective": func(m *expr.Model) float64 {
		m.Constrain("", 2, m.Mul(free(m), free(m)), 2)
		return 0
	},
	"linear": func(m *expr.Model) float64 {
		x, y := free(m), free(m)
		m.Constrain("", -inf, m.Add(x, m.Scale(2, y)), 4)
		m.Constrain("", -inf, m.Add(m.Scale(3, x), y), 7)
		m.Maximize(m.Add(x, y))
		return -3
	},
	"linear and infeasible": func(m *expr.Model) float64 {
		x, y, z := free(m), free(m), free(m)
		m.Constrain("", 1, m.Sub(x, y), inf)
		m.Constrain("", 1, m.Sub(y, z), inf)
		m.Constrain("", 1, m.Sub(z, x), inf)
		m.Minimize(x)
		return inf
	},
	"linear and unbounded": func(m *expr.Model) float64 {
		x, y := free(m), m.Integer("", 0, inf)
		m.Constrain("", -1, m.Sub(m.Scale(3, x), m.Scale(0.7, y)), 1)
		m.Maximize(x)
		return -inf
	},
	"crossed sides": func(m *expr.Model) float64 {
		m.Constrain("", 2, m.Add(free(m), free(m)), 1)
		return inf
	},
	"infinite lower side": func(m *expr.Model) float64 {
		m.Constrain("", inf, m.Add(free(m), free(m)), inf)
		return inf
	},
	"objective that is no number": func(m *expr.Model) float64 {
		m.Minimize(shifted(m, m.Continuous("", 0, 1), math.NaN()))
		return inf
	},
	"infinite coefficient": func(m *expr.Model) float64 {
		m.Constrain("", 0, m.Add(m.Scale(inf, free(m)), m.Square(free(m))), inf)
		return inf
	},
	"infinity in a branch not taken": func(m *expr.Model) float64 {
		x := m.Continuous("", 0, 3)
		m.Maximize(m.If(m.LessEq(x, m.Const(2)), x, m.Const(inf)))
		return -2
	},
	"huge numbers for no bounds": func(m *expr.Model) float64 {
		x, y := m.Continuous("", -1e308, 1e308), m.Continuous("", -1e30, 1e30)
		m.Constrain("", 2, m.Add(x, y), 1e308)
		m.Minimize(m.Add(m.Square(x), m.Square(y)))
		return 2
	},
	"tiny cost on a long range": func(m *expr.Model) float64 {
		x, y := m.Continuous("", 0, 1e13), m.Continuous("", 0, 1e13)
		m.Constrain("", -inf, m.Add(x, y), 1e13)
		m.Maximize(m.Add(m.Scale(1e-12, x), m.Scale(2e-12, y)))
		return -20
	},
	"tiny slope on a long range": func(m *expr.Model) float64 {
		x := m.Continuous("", 1e10, 1e14)
		m.Minimize(m.Sub(m.Scale(1e-13, x), m.Apply(expr.OpLog, x)))
		return 1 - math.Log(1e13)
	},
	"strict inequality between integers": func(m *expr.Model) float64 {
		n, k := m.Integer("", 0, 1000), m.Integer("", 0, 1000)
		m.Assertions = []expr.Assertion{{Body: m.Less(k, n)}}
		m.Minimize(m.Sub(m.Square(shifted(m, n, -5)), m.Scale(2, k)))
		return -9
	},
	"pole of an integer": func(m *expr.Model) float64 {
		n, _ := m.Integer("", 0, 4), free(m)
		m.Minimize(m.Add(n, m.Apply(expr.OpLog, n)))
		return 1
	},
	"pole inside an integer's range": func(m *expr.Model) float64 {
		n, x := m.Integer("", -1, 3), m.Continuous("", 0, 1)
		m.Minimize(m.Add(m.Mul(m.Square(x), m.ApplyParam(expr.OpPow, -1, n)), m.Scale(0.5, x)))
		return -0.5
	},
	"quotient of equals": func(m *expr.Model) float64 {
		x := m.Continuous("", -3, 3)
		m.Maximize(m.Mul(x, m.Apply(expr.OpExp, m.Div(x, x))))
		return -3 * math.E
	},
	"unbounded through a minimum": func(m *expr.Model) float64 {
		m.Minimize(m.Apply(expr.OpMin, free(m), m.Continuous("", 0, 1)))
		return -inf
	},
	"only the edge of a domain": func(m *expr.Model) float64 {
		x := m.Continuous("", 1, 2)
		m.Minimize(m.Sub(m.Square(x), m.Apply(expr.OpAcos, x)))
		return 1
	},
	"root on a bound": func(m *expr.Model) float64 {
		x := m.Continuous("", -0.3, 5)
		m.Constrain("", 0.09000000000000004, m.Square(x), 0.09000000000000004)
		m.Minimize(x)
		return -0.3
	},
	"factor that is zero but for rounding": func(m *expr.Model) float64 {
		x, y := m.Continuous("", 3, 3), m.Continuous("", 0, 5)
		m.Constrain("", 0, m.Mul(shifted(m, m.Scale(0.1, x), -0.3), y), 0)
		m.Maximize(y)
		return -5
	},
	"equation at the edge of a domain": func(m *expr.Model) float64 {
		x, b := m.Continuous("", -1, 1), m.Integer("", 0, 1)
		m.Constrain("", 0.3, m.Add(x, m.Scale(0.30000000000000004, b)), 0.3)
		m.Minimize(m.Sub(m.Apply(expr.OpSqrt, x), b))
		return -1
	},
	"binary that cancels with its square": func(m *expr.Model) float64 {
		b := m.Integer("", 0, 1)
		m.Constrain("", -inf, m.Sub(m.Scale(0.30000000000000004, b), m.Scale(0.3, m.Square(b))), 0)
		m.Maximize(b)
		return -1
	},
	"root of a composite on a bound": func(m *expr.Model) float64 {
		n := m.Integer("", -1, 3)
		side := (6.8 + math.Cosh(1)) * (1 + 1e-14)
		m.Constrain("", side, m.Add(m.Scale(6.8, m.Square(n)), m.Apply(expr.OpCosh, n)), side)
		m.Minimize(n)
		return -1
	},
	"power of a binary composite": func(m *expr.Model) float64 {
		x, n := m.Continuous("", 2, 3), m.Integer("", -3, 3)
		m.Minimize(m.Add(m.Square(m.Apply(expr.OpMin, m.Square(n), m.Const(1))), m.Scale(0.1, m.Square(x))))
		return 0.4
	},
	"factor that vanishes on binaries": func(m *expr.Model) float64 {
		x, b := m.Continuous("", 1, inf), m.Integer("", 0, 1)
		m.Minimize(m.Add(m.Mul(x, shifted(m, m.Sub(m.Square(b), b), 1)), b))
		return 1
	},
	"short range far from zero": func(m *expr.Model) float64 {
		x, y := m.Continuous("", 2e13, 2e13+1), m.Continuous("", 0, 1)
		m.Maximize(m.Add(shifted(m, x, -2e13), m.Square(y)))
		return -2
	},
	"few integers far from zero": func(m *expr.Model) float64 {
		n := m.Integer("", 4e13, 4e13+2)
		m.Maximize(shifted(m, n, -4e13))
		return -2
	},
	"small difference of large constants": func(m *expr.Model) float64 {
		x := m.Continuous("", 0, 9)
		m.Constrain("", -inf, shifted(m, shifted(m, x, 1e15), -1e15-4), 0)
		m.Maximize(x)
		return -4
	},
	"small difference of large coefficients": func(m *expr.Model) float64 {
		b, x := m.Integer("", 0, 1), m.Continuous("", 0, 9)
		m.Constrain("", -inf, m.Add(m.Sub(m.Scale(1e15, b), m.Scale(1e15+4, b)), x), 0)
		m.Maximize(x)
		return -4
	},
	"edge of a domain after algebra": func(m *expr.Model) float64 {
		x, y := m.Continuous("", 5, 6), m.Continuous("", 0, 1)
		m.Minimize(m.Sub(m.Apply(expr.OpAcos, m.Pow(m.Div(x, m.Const(5)), m.Const(3))), y))
		return -1
	},
	"whole exponent after algebra": func(m *expr.Model) float64 {
		x, y := m.Continuous("", 5, 6), m.Continuous("", -2, 1)
		m.Constrain("", -inf, x, 5)
		m.Minimize(m.Pow(y, m.Pow(m.Div(x, m.Const(5)), m.Const(3))))
		return -2
	},
	"logarithm that is zero but for rounding": func(m *expr.Model) float64 {
		x, y := m.Continuous("", 5, 6), m.Continuous("", 0, 2)
		m.Constrain("", -inf, x, 5)
		m.Constrain("", 0, m.Mul(y, m.Apply(expr.OpLog, m.Pow(m.Div(x, m.Const(5)), m.Const(3)))), 0)
		m.Maximize(y)
		return -2
	},
	"sine that is zero but for rounding": func(m *expr.Model) float64 {
		x, y := m.Continuous("", math.Pi, math.Pi), m.Continuous("", 0, 2)
		m.Constrain("", 0, m.Mul(y, m.Apply(expr.OpSin, x)), 0)
		m.Maximize(y)
		return -2
	},
	"complement at a fractional bound": func(m *expr.Model) float64 {
		n, y := m.Integer("", 0.5, 3), m.Continuous("", 0, 1)
		m.Constrain("", -inf, y, inf)
		m.Complements = []expr.Complement{{}}
		m.Minimize(m.Sub(n, y))
		return 1
	},
}

func TestClosedForms(t *testing.T) {
	for name, build := range closedForms {
		t.Run(name, func(t *testing.T) {
			m := &expr.Model{}
			optimum := build(m)
			r := solve(t, m, withNodeLimit(500))
			want := cmp.Or(map[float64]solvers.Status{inf: solvers.Infeasible, -inf: solvers.Unbounded}[optimum], solvers.Optimal)
			if r.Status != want || m.Sense()*r.Bound > optimum+1e-6 || want == solvers.Optimal && !near(m.Sense()*r.Objective, optimum) {
				t.Errorf("%s (%s) with objective %v and bound %v, want %v", r.Status, r.Stop, r.Objective, r.Bound, optimum)
			}
		})
	}
}

func near(value, optimum float64) bool {
	return math.Abs(value-optimum) <= 2e-4*max(1, math.Abs(optimum))
}

// At x = 1/d both roundings give 1. Only a bound is asked for: few floating-point numbers attain it.
func TestARoundedRootDoesNotDecideAJump(t *testing.T) {
	for d := 3.0; d < 40; d++ {
		m := &expr.Model{}
		multiple := m.Scale(d, m.Continuous("", 0, 1))
		m.Constrain("", 1, multiple, 1)
		m.Minimize(m.Sub(m.Apply(expr.OpCeil, multiple), m.Apply(expr.OpFloor, multiple)))
		if r := solve(t, m, withNodeLimit(50)); r.Bound > 0 {
			t.Errorf("%v·x = 1: %s with the bound %v", d, r.Status, r.Bound)
		}
	}
}
