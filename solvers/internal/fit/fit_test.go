package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sunder-solver/sunder/expr"
)

var curves = map[string]func(m *expr.Model, t, p expr.ID) expr.ID{
	"decay": func(m *expr.Model, t, p expr.ID) expr.ID { return m.Apply(expr.OpExp, m.Scale(-m.Param(t), p)) },
	"saturation": func(m *expr.Model, t, p expr.ID) expr.ID {
		return m.Sub(m.Const(1), m.Apply(expr.OpExp, m.Scale(-m.Param(t), p)))
	},
	"hyperbola": func(m *expr.Model, t, p expr.ID) expr.ID { return m.Div(t, m.Add(t, p)) },
	"peak": func(m *expr.Model, t, p expr.ID) expr.ID {
		return m.ApplyParam(expr.OpPow, -1, m.Add(m.Const(1), m.Square(m.Sub(p, t))))
	},
	"wave": func(m *expr.Model, t, p expr.ID) expr.ID { return m.Apply(expr.OpCos, m.Scale(m.Param(t), p)) },
}

func randomBox(random *rand.Rand) (box span, inside float64) {
	inside = 2 * random.NormFloat64()
	reach := math.Pow(10, -3*random.Float64())
	switch box = (span{Lo: inside - reach*random.Float64(), Hi: inside + reach*random.Float64()}); random.IntN(5) {
	case 0:
		box.Hi = math.Inf(1)
	case 1:
		box.Lo = math.Inf(-1)
	case 2:
		inside *= reach
		box = span{Lo: min(0, 2*inside), Hi: max(0, 2*inside)}
	}
	return box, inside
}

// The least sum of squares at a point of the box comes from a QR factorisation.
func TestTheBoundHoldsAndIsSharp(t *testing.T) {
	const rows = 7
	for name, curve := range curves {
		random, sharp := rand.New(rand.NewPCG(1, 1)), 0
		for range 400 {
			m := new(expr.Model)
			level, height, p := m.Continuous("", 0, 0), m.Continuous("", 0, 0), m.Continuous("", 0, 0)
			box, inside := randomBox(random)
			a, y, squares := mat.NewDense(rows, 2, nil), mat.NewVecDense(rows, nil), []expr.ID{}
			for i := range rows {
				shape := curve(m, m.Const(0.3*float64(i)), p)
				a.SetRow(i, []float64{1, m.Eval([]float64{0, 0, inside}, nil)[shape]})
				y.SetVec(i, random.NormFloat64()+float64(i))
				squares = append(squares, m.Square(m.Add(level, m.Mul(height, shape), m.Const(-y.AtVec(i)))))
			}
			m.Minimize(m.Add(squares...))
			var best, residual mat.VecDense
			if best.SolveVec(a, y) != nil {
				continue
			}
			residual.MulVec(a, &best)
			residual.SubVec(&residual, y)
			least, fit := mat.Dot(&residual, &residual), projection{matrix: newMatrix(newModel(m), 3)}
			bound := fit.bound([]span{{}, {}, box})
			if bound > least*(1+1e-7) {
				t.Fatalf("%s: the bound on %v is %v, but %v gives %v", name, box, bound, inside, least)
			}
			for k, x := range fit.linearBox(1.01 * least) {
				if !x.Contains(best.AtVec(fit.linear[k])) {
					t.Fatalf("%s: the best parameters %v are outside %v", name, best.RawVector().Data, x)
				}
			}
			if bound > 0.99*least {
				sharp++
			}
		}
		if sharp < 40 {
			t.Errorf("%s: only %d bounds were sharp", name, sharp)
		}
	}
}

func TestAnImplicitEquationDefinesNothing(t *testing.T) {
	m := new(expr.Model)
	u, height := m.Continuous("", -9, 9), m.Continuous("", -9, 9)
	exp := m.Apply(expr.OpExp, u)
	m.Constrain("", 3, m.Add(u, exp), 3)
	residuals := []expr.ID{m.Mul(height, exp)}
	m.Minimize(m.Square(residuals[0]))
	f := new(model)
	if id := f.definitions(m, residuals)(0); f.graph.Op(id) != expr.OpVar {
		t.Error("u + exp(u) = 3 was solved for u")
	}
}
