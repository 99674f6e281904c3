package lift

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
)

func TestSharedNodesGetOneColumn(t *testing.T) {
	m := new(expr.Model)
	x, y := m.Continuous("", 1, 2), m.Continuous("", 3, 4)
	product := m.Mul(x, y)
	m.Constrain("", 0, m.Add(product, x), 7)
	m.Minimize(m.Linear(5, expr.Term{Coef: 2, Node: m.Apply(expr.OpExp, m.Add(product, y))}))
	p := Build(m)
	point := append([]float64{1.5, 3}, make([]float64, len(p.Box)-2)...)
	p.Complete(point)
	value := p.Offset
	for j, c := range p.Cost {
		value += c * point[j]
	}
	if len(p.Terms) != 2 || p.FirstConstraint != 1 || len(p.Rows) != 2 {
		t.Errorf("there are %d terms and %d rows, of which %d define sums", len(p.Terms), len(p.Rows), p.FirstConstraint)
	}
	if want := 5 + 2*math.Exp(7.5); math.Abs(value-want) > 1e-9 || p.Rows[1].Activity(point) != 6 {
		t.Errorf("the value is %v, want %v, and the constraint's %v, want 6", value, want, p.Rows[1].Activity(point))
	}
	if box := p.Box[p.Terms[0].Result]; box.Lo > 3 || box.Lo < 3-1e-9 || box.Hi < 8 || box.Hi > 8+1e-9 {
		t.Errorf("the product's box is %v, want [3, 8]", box)
	}
}

// On [0, 3], x·e⁻ˣ is at most 1/e. Its parts alone give 3.
func TestExpressionInOneVariableIsOneTerm(t *testing.T) {
	m := new(expr.Model)
	x := m.Continuous("", 0, 3)
	m.Minimize(m.Mul(x, m.Apply(expr.OpExp, m.Scale(-1, x))))
	whole, plain := Build(m), BuildPlain(m)
	if len(whole.Terms) != 1 || len(plain.Terms) != 2 {
		t.Fatalf("there are %d terms, and %d in the plain form", len(whole.Terms), len(plain.Terms))
	}
	if most := whole.Terms[0].Range(whole.Box).Hi; most < 1/math.E || most > 1/math.E+1e-3 {
		t.Errorf("the range ends at %v", most)
	}
}
