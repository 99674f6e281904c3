package centered

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
)

func TestOverestimateIsQuadratic(t *testing.T) {
	var g expr.Graph
	x := g.Var(0)
	f := New(&g, []expr.ID{g.Sub(g.Square(x), x)}) // least at x = 1/2, with the value -1/4
	for _, radius := range []float64{0x1p-3, 0x1p-10, 0x1p-20} {
		got := f.Enclose([]span{{Lo: 0.5 - radius, Hi: 0.5 + radius}})[0]
		if want := -0.25 - 2*radius*radius; got.Lo != want {
			t.Errorf("radius %g: lower bound %v, want %v", radius, got.Lo, want)
		}
	}
}

func TestSlopesAtKinksAndJumps(t *testing.T) {
	var g expr.Graph
	x := g.Var(0)
	for name, c := range map[string]struct {
		body    expr.ID
		bounded bool
	}{
		"abs":          {g.Apply(expr.OpAbs, x), true},
		"max":          {g.Apply(expr.OpMax, x, g.Const(0)), true},
		"signed power": {g.ApplyParam(expr.OpSignPow, 1.5, x), true},
		"floor":        {g.Apply(expr.OpFloor, x), false},
		"if":           {g.If(g.LessEq(x, g.Const(0)), g.Const(1), g.Const(2)), false},
		"root":         {g.Apply(expr.OpSqrt, g.Apply(expr.OpAbs, x)), false},
	} {
		f := New(&g, []expr.ID{c.body})
		f.Evaluate([]span{{Lo: -0.25, Hi: 0.25}})
		if slope := f.Slopes(0)[0]; !f.Defined(0) || slope.IsBounded() != c.bounded {
			t.Errorf("%s: defined %v, slope %v", name, f.Defined(0), slope)
		}
	}
}

func TestEnclosuresHoldSampledValues(t *testing.T) {
	unary := []expr.Op{expr.OpSqrt, expr.OpLog, expr.OpExp, expr.OpSin, expr.OpAbs, expr.OpFloor, expr.OpSign, expr.OpAtan}
	binary := []expr.Op{expr.OpMul, expr.OpDiv, expr.OpMin, expr.OpMax, expr.OpPowVar, expr.OpMod, expr.OpAtan2}
	testenv.Property(t, func(t *rapid.T) {
		var g expr.Graph
		nodes := []expr.ID{g.Var(0), g.Var(1)}
		pick := func() expr.ID { return rapid.SampledFrom(nodes).Draw(t, "node") }
		sixteenths := func(from, to int) float64 { return float64(rapid.IntRange(from, to).Draw(t, "n")) / 16 }
		for range 8 {
			nodes = append(nodes, rapid.SampledFrom([]expr.ID{
				g.Apply(rapid.SampledFrom(unary).Draw(t, "op"), pick()),
				g.Apply(rapid.SampledFrom(binary).Draw(t, "op"), pick(), pick()),
				g.ApplyParam(rapid.SampledFrom([]expr.Op{expr.OpPow, expr.OpSignPow}).Draw(t, "op"), sixteenths(8, 48), pick()),
				g.If(g.LessEq(nodes[0], nodes[1]), pick(), pick()),
				g.Sub(pick(), pick()),
			}).Draw(t, "new"))
		}
		box, x := make([]span, 2), make([]float64, 2)
		for j := range box {
			x[j] = sixteenths(-32, 32)
			box[j] = span{Lo: x[j] - sixteenths(0, 8), Hi: x[j] + sixteenths(0, 8)}
		}
		f, values := New(&g, nodes), g.Eval(x, nil)
		for k, enclosure := range f.Enclose(box) {
			v := values[nodes[k]]
			if math.IsNaN(v) && f.Defined(k) || math.Abs(enclosure.Clamp(v)-v) > 1e-12*(1+math.Abs(v)) {
				t.Fatalf("function %d is %v at %v, but enclosed in %v (defined: %v) on %v", k, v, x, enclosure, f.Defined(k), box)
			}
		}
	})
}
