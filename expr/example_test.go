package expr_test

import (
	"fmt"
	"math"

	"github.com/sunder-solver/sunder/expr"
)

func Example() {
	var m expr.Model
	x, y := m.Continuous("x", 0, 4), m.Integer("y", 0, 4)
	m.Constrain("budget", math.Inf(-1), m.Add(x, y), 5)
	m.Maximize(m.Mul(x, m.Apply(expr.OpSqrt, y)))

	fmt.Println(expr.NewChecker(&m).Feasible([]float64{1, 4}, 1e-6))
	// Output: 2 true
}

func ExampleGraph_Eval() {
	var g expr.Graph
	x := g.Var(0)
	root := g.Apply(expr.OpSqrt, x)
	guarded := g.If(g.LessEq(g.Const(0), x), root, g.Square(x))

	values := g.Eval([]float64{-3}, nil)
	fmt.Println(values[root], values[guarded])
	// Output: NaN 9
}

func ExampleGraph_Import() {
	var library, g expr.Graph
	area := library.Mul(library.Var(0), library.Var(1))

	side := g.Linear(1, expr.Term{Coef: 2, Node: g.Var(0)})
	imported := g.Import(&library, []expr.ID{area}, func(int) expr.ID { return side })
	fmt.Println(g.Eval([]float64{3}, nil)[imported[0]])
	// Output: 49
}

func ExampleChecker_Check() {
	var m expr.Model
	x, n := m.Continuous("x", 0, 4), m.Integer("n", 0, 4)
	m.Constrain("disk", 0, m.Add(m.Square(x), m.Square(n)), 9)

	checker := expr.NewChecker(&m)
	_, violations := checker.Check([]float64{3, 0.5})
	for _, v := range violations {
		fmt.Println(v.Condition, checker.Name(v), v.Amount)
	}
	// Output:
	// integrality n 0.5
	// constraint disk 0.25
}
