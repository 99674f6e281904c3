package univariate_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/solvers/internal/univariate"
)

var (
	coefficients = rapid.SampledFrom([]float64{1, -1, 2, -2, 0.5, 3, -0.1, 0.3, -7, 25})
	exponents    = rapid.SampledFrom([]float64{2, 3, 4, -1, -2, 0.5, 0.6, 1.5, 2.5, -0.5, 0})
	functions    = rapid.SampledFrom([]expr.Op{
		expr.OpExp, expr.OpLog, expr.OpSqrt, expr.OpXLogX, expr.OpSin, expr.OpCos, expr.OpTan, expr.OpAsin,
		expr.OpAcos, expr.OpAtan, expr.OpSinh, expr.OpCosh, expr.OpTanh, expr.OpAsinh, expr.OpAcosh,
		expr.OpAtanh, expr.OpErf, expr.OpErfc, expr.OpLogistic, expr.OpLog10, expr.OpGamma, expr.OpLogGamma,
	})
	ends = rapid.OneOf(
		rapid.Float64Range(-6, 6),
		rapid.SampledFrom([]float64{0, 1, -1, 2, 0.5, 10, -30, 1e3, 1e-6, 1e9, inf, -inf}),
	)
)

// drawFormula gives a random expression and its text.
func drawFormula(t *rapid.T, b builder, depth int) (expr.ID, string) {
	c, d := coefficients.Draw(t, "c"), coefficients.Draw(t, "d")
	if depth == 0 && rapid.IntRange(0, 5).Draw(t, "signomial") == 5 {
		p, q := exponents.Draw(t, "p"), exponents.Draw(t, "q")
		return b.Add(b.Scale(c, b.pow(b.x, p)), b.Scale(d, b.pow(b.x, q)), b.poly(0, d, c)), fmt.Sprint("signomial", []float64{c, p, d, q})
	}
	if depth == 0 {
		coefs := rapid.SampledFrom([][]float64{{0, 1}, {0, c}, {c, d}, {c, 0, d}, {0, c, d}, {1, c, -3, d, 1}}).Draw(t, "polynomial")
		return b.poly(coefs...), fmt.Sprint("poly", coefs)
	}
	u, uText := drawFormula(t, b, depth-1)
	v, vText := drawFormula(t, b, rapid.IntRange(0, depth-1).Draw(t, "depth"))
	switch rapid.IntRange(0, 10).Draw(t, "kind") {
	case 0, 1:
		return b.Linear(d, expr.Term{Coef: 1, Node: u}, expr.Term{Coef: c, Node: v}), fmt.Sprintf("(%v + %s + %v*%s)", d, uText, c, vText)
	case 2:
		return b.Mul(u, v), fmt.Sprintf("(%s * %s)", uText, vText)
	case 3:
		return b.Div(u, v), fmt.Sprintf("(%s / %s)", uText, vText)
	case 4:
		p := exponents.Draw(t, "p")
		return b.pow(u, p), fmt.Sprintf("%s^%v", uText, p)
	case 5:
		return b.Mul(v, b.exp(u)), fmt.Sprintf("(%s * exp(%s))", vText, uText)
	case 6:
		if rapid.Bool().Draw(t, "of a ratio") {
			return b.Mul(v, b.Linear(1, expr.Term{Coef: -2, Node: b.log(b.Div(u, v))})), fmt.Sprintf("(%s * (1 - 2 * log(%s / %[1]s)))", vText, uText)
		}
		return b.Mul(v, b.log(u)), fmt.Sprintf("(%s * log(%s))", vText, uText)
	case 7:
		if c < 0 {
			return b.Pow(u, v), fmt.Sprintf("%s^%s", uText, vText)
		}
		return b.ApplyParam(expr.OpSignPow, c, u), fmt.Sprintf("signpow(%s, %v)", uText, c)
	}
	op := functions.Draw(t, "function")
	return b.Apply(op, u), fmt.Sprintf("%v(%s)", op, uText)
}

// naturalRange is the reference: operator by operator, on a single point.
func naturalRange(g *expr.Graph, id expr.ID, x float64) interval.Interval {
	args := g.Args(id)
	switch op := g.Op(id); {
	case op == expr.OpVar:
		return interval.Point(x)
	case op == expr.OpConst || op == expr.OpSum:
		sum := interval.Point(g.Param(id))
		for k, c := range g.Coefs(id) {
			sum = sum.Add(naturalRange(g, args[k], x).Scale(c))
		}
		return sum
	case len(args) == 1:
		if u, rule := naturalRange(g, args[0], x), operator.UnaryRule(op); !u.IsEmpty() && rule.Defined(u, g.Param(id)) {
			return rule.Range(u, g.Param(id))
		}
	default:
		u, v, rule := naturalRange(g, args[0], x), naturalRange(g, args[1], x), operator.BinaryRule(op)
		if !u.IsEmpty() && !v.IsEmpty() && rule.Defined(u, v) {
			return rule.Range(u, v)
		}
	}
	return interval.Empty()
}

// sample encloses the value at a point where the function is certainly defined.
type sample struct {
	x float64
	y interval.Interval
}

// trial is a compiled random function with samples from a box in its domain.
type trial struct {
	*rapid.T
	rule    operator.Unary
	box     interval.Interval
	samples []sample
	value   func(float64) float64
}

func drawTrial(t *rapid.T) (trial, bool) {
	b := newBuilder()
	root, text := drawFormula(t, b, rapid.IntRange(0, 3).Draw(t, "depth"))
	e := rapid.SliceOfNDistinct(ends, 4, 4, rapid.ID).Draw(t, "ends")
	slices.Sort(e)
	domain := span(e[0], e[3])
	box := span(e[rapid.IntRange(0, 1).Draw(t, "lo")], e[rapid.IntRange(2, 3).Draw(t, "hi")])
	if rapid.IntRange(0, 3).Draw(t, "narrow") == 3 {
		box = box.Intersect(span(e[1], e[1]+math.Pow(10, -rapid.Float64Range(0, 14).Draw(t, "digits"))))
	}
	t.Logf("%s on %v in %v", text, box, domain)
	rule, ok := univariate.Compile(b.Graph, root, b.x, domain)
	tr := trial{T: t, rule: rule, box: box, value: func(x float64) float64 { return b.Eval([]float64{x}, nil)[root] }}
	for _, x := range grid(box) {
		if y := naturalRange(b.Graph, root, x); !y.IsEmpty() && y.IsBounded() {
			tr.samples = append(tr.samples, sample{x, y})
		}
	}
	return tr, ok
}

// grid is dense in the box, and crowds toward its ends, 0 and 1 and infinity.
func grid(box interval.Interval) []float64 {
	var points []float64
	core := span(box.Clamp(-40), box.Clamp(40))
	for k := range 201 {
		points = append(points, core.Lo+core.Width()*float64(k)/200)
	}
	for _, centre := range []float64{box.Lo, box.Hi, 0, 1} {
		for _, power := range []float64{-inf, -200, -40, -25, -16, -15, -12, -9, -6, -4, -2, 2, 2.5, 3, 5, 8, 13, 30, 120} {
			points = append(points, centre+math.Pow(10, power), centre-math.Pow(10, power))
		}
	}
	points = slices.DeleteFunc(points, func(x float64) bool { return !finite(x) || !box.Contains(x) })
	slices.Sort(points)
	return slices.Compact(points)
}

func TestRulesHoldAtEverySample(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		for range 5 {
			if tr, ok := drawTrial(t); ok && len(tr.samples) > 0 {
				tr.checkValues()
				tr.checkPreimage()
				tr.checkShape()
				tr.checkDerivativeRanges()
				tr.checkEstimate(operator.Under)
				tr.checkEstimate(operator.Over)
			}
		}
	})
}

func (t trial) drawSample() sample {
	return t.samples[rapid.IntRange(0, len(t.samples)-1).Draw(t.T, "sample")]
}

func disjoint(a, b interval.Interval) bool { return a.Intersect(b).IsEmpty() }

func (t trial) checkValues() {
	values := t.rule.Range(t.box, 0)
	for _, s := range t.samples {
		own := t.rule.Range(interval.Point(s.x), 0)
		if disjoint(values, s.y) || disjoint(own, s.y) {
			t.Fatalf("Range %v, or %v at the point, misses %v", values, own, s)
		}
		noise := s.y.Width() + own.Width() + math.Abs(t.value(s.x)-s.y.Mid())
		if v := t.rule.Value(s.x, 0); math.Abs(v-s.y.Mid()) > 100*noise+1e-9*max(1, s.y.Mag()) {
			t.Fatalf("Value is %v at %v", v, s)
		}
	}
	if split, ok := t.rule.Break(t.box, t.drawSample().x, 0); ok {
		if i := slices.IndexFunc(t.samples, func(s sample) bool { return split.Left < s.x && s.x < split.Right }); i >= 0 {
			t.Fatalf("Break %v loses %v", split, t.samples[i])
		}
	}
	if t.rule.Defined(t.box, 0) {
		for _, x := range grid(t.box) {
			if math.IsNaN(t.value(x)) && t.rule.Range(interval.Point(x), 0).IsEmpty() {
				t.Fatalf("Defined, but not at %v", x)
			}
		}
	}
}

func (t trial) checkPreimage() {
	band := t.drawSample().y.Hull(t.drawSample().y)
	for _, y := range []interval.Interval{band, span(band.Lo, inf), span(-inf, band.Hi)} {
		x := t.rule.Preimage(y, t.box, 0)
		if x != x.Intersect(t.box) {
			t.Fatalf("Preimage %v of %v leaves the box", x, y)
		}
		for _, s := range t.samples {
			if s.y.Intersect(y) == s.y && !x.Contains(s.x) {
				t.Fatalf("Preimage %v of %v loses %v", x, y, s)
			}
		}
	}
}

func secant(a, b sample) interval.Interval { return b.y.Sub(a.y).Div(interval.Point(b.x).Shift(-a.x)) }

// triples yields samples at several distances from each other.
func (t trial) triples(yield func([3]sample) bool) {
	for stride := 1; stride < len(t.samples); stride *= 4 {
		for k := 2 * stride; k < len(t.samples); k++ {
			if !yield([3]sample{t.samples[k-2*stride], t.samples[k-stride], t.samples[k]}) {
				return
			}
		}
	}
}

func (t trial) checkShape() {
	curvature, monotone := t.rule.Shape(t.box, 0)
	for s := range t.triples {
		left, right := secant(s[0], s[1]), secant(s[1], s[2])
		if monotone&operator.Increasing != 0 && left.Hi < 0 || monotone&operator.Decreasing != 0 && left.Lo > 0 ||
			curvature&operator.Convex != 0 && right.Hi < left.Lo || curvature&operator.Concave != 0 && right.Lo > left.Hi {
			t.Fatalf("Shape %v, %v fails at %v", curvature, monotone, s)
		}
	}
}

// checkDerivativeRanges uses that divided differences are derivatives at some point between.
func (t trial) checkDerivativeRanges() {
	first, second, ok := t.rule.DerivativeRanges(t.box, 0)
	for s := range t.triples {
		bend := secant(s[1], s[2]).Sub(secant(s[0], s[1])).Div(interval.Point(s[2].x).Shift(-s[0].x)).Scale(2)
		if ok && (disjoint(first, secant(s[0], s[1])) || disjoint(second, bend)) {
			t.Fatalf("DerivativeRanges %v, %v fail at %v", first, second, s)
		}
	}
}

func (t trial) checkEstimate(side operator.Side) {
	at := t.drawSample().x
	l, ok := t.rule.Estimate(t.box, at, side, 0)
	if !ok {
		return
	}
	for _, s := range t.samples {
		excess := interval.Point(s.x).Scale(l.Slope).Shift(l.Constant).Sub(s.y).Scale(float64(side))
		if excess.Hi < 0 || !finite(l.Slope) || !finite(l.Constant) {
			t.Fatalf("Estimate %v on side %v at %v fails at %v", l, side, at, s)
		}
	}
}

// The lower hull of dense samples is the convex envelope, up to the grid's error.
func TestEstimateIsTheEnvelope(t *testing.T) {
	formulas := []formula{quartic, cubic, wave, entropy, economy, arc, twoRays, saturation, relEntropy}
	boxes := []interval.Interval{span(-5, 5), span(-3, 3), span(-20, 20), span(1e-3, 0.999), span(0.1, 200), span(-2.99, 2.99), span(1.01, 9), span(0, 9), span(0.01, 9)}
	testenv.Property(t, func(t2 *rapid.T) {
		k := rapid.IntRange(0, len(formulas)-1).Draw(t2, "formula")
		rule, domain := compile(t, formulas[k], boxes[k]), boxes[k]
		const n = 400
		cuts := rapid.SliceOfNDistinct(rapid.IntRange(0, 1000), 2, 2, rapid.ID).Draw(t2, "box")
		place := func(x interval.Interval, k, of int) float64 { return x.Clamp(x.Lo + x.Width()*float64(k)/float64(of)) }
		box := span(place(domain, slices.Min(cuts), 1000), place(domain, slices.Max(cuts), 1000))
		side := rapid.SampledFrom([]operator.Side{operator.Under, operator.Over}).Draw(t2, "side")
		var x, y [n + 1]float64
		for i := range x {
			x[i] = place(box, i, n)
			y[i] = -float64(side) * rule.Value(x[i], 0)
		}
		at := rapid.IntRange(0, n).Draw(t2, "at")
		hull, gridError := y[at], 1e-9
		for i := range at {
			for j := at + 1; j <= n; j++ {
				hull = min(hull, y[i]+(y[j]-y[i])*(x[at]-x[i])/(x[j]-x[i]))
			}
		}
		for i := 1; i < n; i++ {
			gridError = max(gridError, math.Abs(y[i-1]-2*y[i]+y[i+1]))
		}
		l, ok := rule.Estimate(box, x[at], side, 0)
		if got := -float64(side) * (l.Slope*x[at] + l.Constant); !ok || math.Abs(got-hull) > gridError {
			t2.Fatalf("on %v at %v: got %v, %v; want %v", box, x[at], got, ok, hull)
		}
	})
}
