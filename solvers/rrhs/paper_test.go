package rrhs

import (
	"math"
	"math/big"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
)

func readPaper(t *testing.T, name string) *expr.Model {
	t.Helper()
	file, err := modelfile.Read(testenv.Data(t, "instances", "papers", name+".nl"))
	if err != nil {
		t.Fatal(err)
	}
	return file.Model
}

func TestExample2NeedsRestrictedSelection(t *testing.T) {
	check := func(t *testing.T, m *expr.Model) {
		normal := solve(t, m, "points=mid", "bounds=centered", "iterations=1000", "kappa=0")
		if normal.X != nil || normal.Stats["iterations"] != 1000 || normal.Stats["first_feasible_iteration"] != nil {
			t.Errorf("normal selection: %+v", normal)
		}
		restricted := solve(t, m, "points=mid", "bounds=centered", "iterations=1000", "kappa=2")
		requireCertifiedOptimum(t, m, restricted, math.Pow(2, 0.25), 1e-14)
		if first, _ := restricted.Stats["first_feasible_iteration"].(int); first < 1 || first > 16 {
			t.Errorf("the first feasible point comes in iteration %d; in the paper, in 16", first)
		}
		recheck(t, m, restricted)
	}
	t.Run("file", func(t *testing.T) { check(t, readPaper(t, "rrhs_example2")) })
	t.Run("built", func(t *testing.T) {
		m := &expr.Model{}
		x, y := m.Continuous("x", 1, 2), m.Continuous("y", 0, 1)
		m.Constrain("g", 25+math.Sqrt2, m.Add(m.Square(x), m.Square(m.Sub(y, m.Const(5)))), infinity)
		m.Minimize(x)
		check(t, m)
	})
}

func TestProblemsOfThePaper(t *testing.T) {
	for name, optimum := range map[string]float64{
		"booth": 0, "hs011": -8.498464223, "simpllpa": 1, "zecevic4": 7.557507769, "hs030": 1, "congigmz": 28,
		"hs044": -15, "hs268": 0, "ex3_1_2": -30665.53867, "hs098": 3.1358091, "hs113": 24.3062091,
	} {
		t.Run(name, func(t *testing.T) {
			m := readPaper(t, name)
			r := solve(t, m)
			requireCertifiedOptimum(t, m, r, optimum, 1e-8*(1+math.Abs(optimum))) // the digits of the literature
			recheck(t, m, r)
		})
	}
}

// recheck tests the point and the certificate's value in rational arithmetic.
func recheck(t *testing.T, m *expr.Model, r solvers.Result) {
	t.Helper()
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	requireWithin := func(what string, lower float64, v *big.Rat, upper float64) {
		if lower > -infinity && v.Cmp(exact(lower)) < 0 || upper < infinity && v.Cmp(exact(upper)) > 0 {
			t.Errorf("%s is %s, outside [%v, %v]", what, v.FloatString(25), lower, upper)
		}
	}
	values := make([]*big.Rat, m.Len())
	for id := range expr.ID(m.Len()) {
		v, args, param := exact(m.Param(id)), m.Args(id), m.Param(id)
		switch op := m.Op(id); {
		case op == expr.OpConst:
		case op == expr.OpVar:
			v = exact(r.X[m.VarIndex(id)])
		case op == expr.OpSum:
			for k, coef := range m.Coefs(id) {
				v.Add(v, new(big.Rat).Mul(exact(coef), values[args[k]]))
			}
		case op == expr.OpMul:
			v.Mul(values[args[0]], values[args[1]])
		case op == expr.OpPow && param == math.Trunc(param) && param > 0:
			v.SetInt64(1)
			for range int(param) {
				v.Mul(v, values[args[0]])
			}
		default:
			t.Fatalf("%v is not polynomial", op)
		}
		values[id] = v
	}
	for j, v := range m.Variables {
		requireWithin(m.VariableName(j), v.Lower, exact(r.X[j]), v.Upper)
	}
	for i, c := range m.Constraints {
		requireWithin(m.ConstraintName(i), c.Lower, values[c.Body], c.Upper)
	}
	requireWithin("the objective", r.Bound, values[m.Objectives[0].Body], r.Certificate.Objective)
}
