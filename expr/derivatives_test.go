package expr_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

// differentiated holds dense derivatives at one point.
type differentiated struct {
	values            []float64
	jacobian, hessian [][]float64
}

func differentiate(t rapid.TB, d *expr.Derivatives, x, weights []float64) differentiated {
	hessian, err := d.HessianPattern()
	if err != nil {
		t.Fatal(err)
	}
	dense := func(rows int, p expr.Pattern, fill func([]float64)) [][]float64 {
		entries, matrix := make([]float64, len(p.Index)), make([][]float64, rows)
		fill(entries)
		for i := range matrix {
			matrix[i] = make([]float64, len(x))
		}
		for i := range len(p.Start) - 1 {
			for k, j := range p.Row(i) {
				matrix[i][j] = entries[int(p.Start[i])+k]
			}
		}
		return matrix
	}
	values := make([]float64, len(weights))
	d.Eval(x, values)
	return differentiated{
		values,
		dense(len(weights), d.JacobianPattern(), d.Jacobian),
		dense(len(x), hessian, func(entries []float64) { d.Hessian(weights, entries) }),
	}
}

// smoothGraph grows a graph over all operators, whose nodes are defined and moderate at x.
func smoothGraph(random *rand.Rand, x []float64) (*expr.Graph, []expr.ID) {
	g := &expr.Graph{}
	pool := []expr.ID{g.Const(1.5), g.Const(2)}
	for j := range x {
		pool = append(pool, g.Var(j))
	}
	pick := func() expr.ID { return pool[max(random.IntN(len(pool)), random.IntN(len(pool)))] }
	for len(pool) < 25 {
		var id expr.ID
		switch op := expr.OpSum + expr.Op(random.IntN(int(expr.OpIsZero-expr.OpSum)+1)); {
		case op == expr.OpSum || random.IntN(4) == 0:
			id = g.Linear(random.NormFloat64(), expr.Term{Coef: random.NormFloat64(), Node: pick()}, expr.Term{Coef: 1, Node: pick()})
		case op == expr.OpIf:
			id = g.If(g.Less(pick(), pick()), pick(), pick())
		case operator.BinaryRule(op) != nil:
			id = g.Apply(op, pick(), pick())
		case random.IntN(3) == 0:
			id = g.Mul(pick(), pick())
		default:
			id = g.ApplyParam(op, float64(2+random.IntN(2)), pick())
		}
		if v := math.Abs(g.Eval(x, nil)[id]); v < 20 && v > 0.05 && math.Abs(v-1) > 1e-3 {
			pool = append(pool, id)
		}
	}
	return g, []expr.ID{pool[24], pool[23], pick(), pick(), pick()}
}

// agreesWithDifferences fails only where both one-sided differences agree, and not with slope.
func agreesWithDifferences(slope, before, at, after, step float64) bool {
	left, right := (at-before)/step, (after-at)/step
	tolerance := 1e-4 * (1 + math.Abs(left))
	return !(math.Abs(left-right) < tolerance) || math.Abs(slope-(left+right)/2) < tolerance
}

func checkRandomGraph(t *rapid.T, random *rand.Rand, d *expr.Derivatives) {
	const step = 1e-6
	x, fixed, weights := make([]float64, 5), make([]float64, 5), make([]float64, 5)
	for j := range x {
		x[j], fixed[j], weights[j] = random.NormFloat64(), math.NaN(), random.NormFloat64()
		if random.IntN(4) == 0 {
			fixed[j] = x[j]
		}
	}
	g, roots := smoothGraph(random, x)
	if err := d.Compile(g, roots, fixed); err != nil {
		t.Fatal(err)
	}
	at, values := differentiate(t, d, x, weights), g.Eval(x, nil)
	slope := func(p differentiated, j int) (sum float64) {
		for k, weight := range weights {
			sum += weight * p.jacobian[k][j]
		}
		return sum
	}
	for i := range x {
		below, above := slices.Clone(x), slices.Clone(x)
		if math.IsNaN(fixed[i]) {
			below[i], above[i] = x[i]-step, x[i]+step
		}
		for k, root := range roots {
			if math.Abs(at.values[k]-values[root]) > 1e-9 ||
				!agreesWithDifferences(at.jacobian[k][i], g.Eval(below, nil)[root], values[root], g.Eval(above, nil)[root], step) {
				t.Fatalf("root %d has the value %v and the slope %v in x%d", k, at.values[k], at.jacobian[k][i], i)
			}
		}
		before, after := differentiate(t, d, below, weights), differentiate(t, d, above, weights)
		for j := range i + 1 {
			if !agreesWithDifferences(at.hessian[i][j], slope(before, j), slope(at, j), slope(after, j), step) {
				t.Fatalf("the Hessian has %v at %d, %d", at.hessian[i][j], i, j)
			}
		}
	}
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	var d expr.Derivatives // shared, so that each case reuses the memory of another
	testenv.Property(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 20 {
			checkRandomGraph(t, random, &d)
		}
	})
}

func compiled(t testing.TB, g *expr.Graph, fixed []float64, roots ...expr.ID) *expr.Derivatives {
	t.Helper()
	d := &expr.Derivatives{}
	if err := d.Compile(g, roots, fixed); err != nil {
		t.Fatal(err)
	}
	return d
}

func TestUndefinedPartsContributeNothing(t *testing.T) {
	g := &expr.Graph{}
	x, y := g.Var(0), g.Var(1)
	for name, c := range map[string]struct {
		root  expr.ID
		fixed []float64
	}{
		"other branch":   {g.If(g.Less(x, y), g.Square(x), g.Mul(y, g.Apply(expr.OpSqrt, x))), nil},
		"fixed variable": {g.Add(g.Square(x), g.Apply(expr.OpSqrt, g.Mul(x, y))), []float64{math.NaN(), 0}},
		"flat operand":   {g.Add(g.Square(x), g.Apply(expr.OpSqrt, g.Apply(expr.OpMax, x, g.Const(0)))), nil},
	} {
		got := differentiate(t, compiled(t, g, c.fixed, c.root), []float64{-3, 0}, []float64{1})
		if all := slices.Concat(got.values, got.jacobian[0], got.hessian[0], got.hessian[1]); !slices.Equal(all, []float64{9, -6, 0, 2, 0, 0, 0}) {
			t.Errorf("%s: got %v, want the derivatives of x²", name, got)
		}
	}
}

// shapes are large expressions, each with the number of entries in its Hessian's lower triangle.
var shapes = map[string]func(g *expr.Graph) (root expr.ID, entries int){
	"nested sum of elements": func(g *expr.Graph) (expr.ID, int) {
		root := g.Square(g.Var(0))
		for j := 1; j < 100000; j++ {
			root = g.Add(root, g.Apply(expr.OpExp, g.Sub(g.Var(j), g.Var(j-1))))
		}
		return root, 2*100000 - 1
	},
	"deep chain": func(g *expr.Graph) (expr.ID, int) {
		root := g.Var(0)
		for range 100000 {
			root = g.Apply(expr.OpSin, g.Mul(root, g.Var(1)))
		}
		return root, 3
	},
	"dense quadratic": func(g *expr.Graph) (expr.ID, int) {
		var products []expr.ID
		for i := range 300 {
			for j := range i {
				products = append(products, g.Mul(g.Var(i), g.Var(j)))
			}
		}
		return g.Add(products...), len(products)
	},
	"square of a linear form": func(g *expr.Graph) (expr.ID, int) {
		root := g.Var(0)
		for j := 1; j < 500; j++ {
			root = g.Add(root, g.Var(j))
		}
		return g.Square(root), 500 * 501 / 2
	},
}

// evaluation computes a root's value and all its derivatives.
func evaluation(t testing.TB, g *expr.Graph, root expr.ID) (run func(), hessianEntries int) {
	d := compiled(t, g, nil, root)
	pattern, err := d.HessianPattern()
	if err != nil {
		t.Fatal(err)
	}
	x, value, weight := slices.Repeat([]float64{1}, 100000), []float64{0}, []float64{1}
	jacobian, hessian := make([]float64, len(d.JacobianPattern().Index)), make([]float64, len(pattern.Index))
	return func() {
		d.Eval(x, value)
		d.Jacobian(jacobian)
		d.Hessian(weight, hessian)
	}, len(hessian)
}

func TestLargeShapesAreSparseAndAllocateNothing(t *testing.T) {
	for name, build := range shapes {
		g := &expr.Graph{}
		root, want := build(g)
		run, entries := evaluation(t, g, root)
		if allocations := testing.AllocsPerRun(1, run); entries != want || allocations > 0 {
			t.Errorf("%s: %d entries and %v allocations, want %d and none", name, entries, allocations, want)
		}
	}
}

func TestTooDenseHessianIsRefused(t *testing.T) {
	g := &expr.Graph{}
	terms := make([]expr.ID, 100000)
	for j := range terms {
		terms[j] = g.Var(j)
	}
	if _, err := compiled(t, g, nil, g.Square(g.Add(terms...))).HessianPattern(); !errors.Is(err, expr.ErrTooDense) {
		t.Errorf("error %v, want %v", err, expr.ErrTooDense)
	}
}

func BenchmarkDerivatives(b *testing.B) {
	for name, build := range shapes {
		g := &expr.Graph{}
		root, _ := build(g)
		b.Run(name+"/compile", func(b *testing.B) {
			for b.Loop() {
				evaluation(b, g, root)
			}
		})
		b.Run(name+"/evaluate", func(b *testing.B) {
			run, _ := evaluation(b, g, root)
			for b.Loop() {
				run()
			}
		})
	}
}
