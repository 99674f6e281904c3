package univariate_test

import (
	"math"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/univariate"
)

var inf = math.Inf(1)

func span(lo, hi float64) interval.Interval { return interval.Interval{Lo: lo, Hi: hi} }

// builder writes expressions in x briefly.
type builder struct {
	*expr.Graph
	x expr.ID
}

func newBuilder() builder {
	g := new(expr.Graph)
	return builder{g, g.Var(0)}
}

// poly has the given coefficients, from the constant up.
func (b builder) poly(coefs ...float64) expr.ID {
	var terms []expr.Term
	for k, c := range coefs[1:] {
		if c != 0 {
			terms = append(terms, expr.Term{Coef: c, Node: b.pow(b.x, float64(k+1))})
		}
	}
	return b.Linear(coefs[0], terms...)
}

func (b builder) pow(u expr.ID, p float64) expr.ID { return b.Pow(u, b.Const(p)) }
func (b builder) exp(u expr.ID) expr.ID            { return b.Apply(expr.OpExp, u) }
func (b builder) log(u expr.ID) expr.ID            { return b.Apply(expr.OpLog, u) }

type formula func(builder) expr.ID

func quartic(b builder) expr.ID    { return b.poly(0, 0, -36, 4, 3) }
func cubic(b builder) expr.ID      { return b.poly(0, -2, 0, 1) }
func saturation(b builder) expr.ID { return b.Div(b.x, b.poly(1, 1)) }
func farPeak(b builder) expr.ID    { return b.Mul(b.x, b.exp(b.Div(b.poly(0, -1), b.Const(2e7)))) }
func wave(b builder) expr.ID       { return b.Add(b.Apply(expr.OpSin, b.x), b.poly(0, 0.01)) }
func arrhenius(b builder) expr.ID  { return b.Div(b.exp(b.Div(b.Const(-500), b.x)), b.x) }
func economy(b builder) expr.ID    { return b.Add(b.pow(b.x, 0.6), b.poly(0, -0.1)) }
func pole(b builder) expr.ID       { return b.Div(b.x, b.poly(-2, 1)) }
func potential(b builder) expr.ID  { return b.Sub(b.pow(b.x, -12), b.pow(b.x, -6)) }
func signomial(b builder) expr.ID  { return b.Sub(b.pow(b.x, 2.5), b.pow(b.x, 1.5)) }
func relEntropy(b builder) expr.ID { return b.Mul(b.x, b.log(b.poly(0, 0.25))) }
func arc(b builder) expr.ID        { return b.Add(b.Apply(expr.OpSqrt, b.poly(9, 0, -1)), b.poly(0, 0.5)) }
func twoRays(b builder) expr.ID    { return b.Add(b.Apply(expr.OpSqrt, b.poly(-1, 0, 1)), b.x) }

// logitRevenue is x·(log((4 − x)/x) + 2), whose slope vanishes at x = 2.
func logitRevenue(b builder) expr.ID {
	return b.Mul(b.x, b.Linear(2, expr.Term{Coef: 1, Node: b.log(b.Div(b.poly(4, -1), b.x))}))
}

func entropy(b builder) expr.ID {
	return b.Add(b.Mul(b.x, b.log(b.x)), b.Mul(b.poly(1, -1), b.log(b.poly(1, -1))))
}

func compile(t testing.TB, f formula, domain interval.Interval) operator.Unary {
	t.Helper()
	b := newBuilder()
	rule, ok := univariate.Compile(b.Graph, f(b), b.x, domain)
	if !ok {
		t.Fatal("Compile failed")
	}
	return rule
}

func near(got, want, tolerance float64) bool {
	return got == want || finite(want) && math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func checkEnds(t *testing.T, got, want interval.Interval) {
	t.Helper()
	if !near(got.Lo, want.Lo, 1e-11) || !near(got.Hi, want.Hi, 1e-11) {
		t.Errorf("got %v, want %v", got, want)
	}
}

var (
	line     = interval.Entire()
	positive = span(0, inf)
)

func TestRange(t *testing.T) {
	best := math.Pow(6, 2.5) // of economy
	for name, c := range map[string]struct {
		f               formula
		domain, x, want interval.Interval
	}{
		"quartic":          {quartic, line, line, span(-189, inf)},
		"quartic tail":     {quartic, line, span(-inf, -10), span(22400, inf)},
		"quartic valley":   {quartic, line, span(-1, 3), span(-64, 27)},
		"saturation":       {saturation, positive, positive, span(0, 1)},
		"far peak":         {farPeak, positive, positive, span(0, 2e7/math.E)},
		"entropy":          {entropy, line, line, span(-math.Ln2, 0)},
		"relative entropy": {relEntropy, span(0, 4), span(0, 4), span(-4/math.E, 0)},
		"logit revenue":    {logitRevenue, span(0, 4), span(0, 4), span(-inf, 4)},
		"wave": {wave, span(-100, 100), span(-100, 0),
			span(-math.Sqrt(9999)/100-(math.Acos(-0.01)+30*math.Pi)/100, math.Sqrt(9999)/100+(math.Acos(-0.01)-2*math.Pi)/100)},
		"arrhenius": {arrhenius, span(1, inf), span(1, inf), span(0, 1/(500*math.E))},
		"economy":   {economy, line, line, span(-inf, math.Pow(best, 0.6)-best/10)},
		"signomial": {signomial, line, line, span(-0.4*math.Pow(0.6, 1.5), inf)},
		"pole":      {pole, line, span(0, 2), span(-inf, 0)},
		"potential": {potential, positive, positive, span(-0.25, inf)},
		"arc":       {arc, span(-5, 5), span(-5, 5), span(-1.5, 1.5*math.Sqrt(5))},
	} {
		t.Run(name, func(t *testing.T) { checkEnds(t, compile(t, c.f, c.domain).Range(c.x, 0), c.want) })
	}
}

func TestPreimage(t *testing.T) {
	for name, c := range map[string]struct {
		f          formula
		y, x, want interval.Interval
	}{
		"quartic":    {quartic, span(-inf, 0), line, span((-2-4*math.Sqrt(7))/3, (-2+4*math.Sqrt(7))/3)},
		"one branch": {quartic, span(22400, inf), span(-inf, 5), span(-inf, -10)},
		"saturation": {saturation, span(0.5, 0.9), positive, span(1, 9)},
		"domain":     {entropy, line, line, span(0, 1)},
		"pole":       {pole, span(2, 3), line, span(3, 4)},
		"far peak":   {farPeak, span(4e7*math.Exp(-2), inf), span(2e7, inf), span(2e7, 4e7)},
		"none":       {quartic, span(-inf, -189.0001), line, interval.Empty()},
	} {
		t.Run(name, func(t *testing.T) { checkEnds(t, compile(t, c.f, c.x).Preimage(c.y, c.x, 0), c.want) })
	}
}

func TestShape(t *testing.T) {
	for name, c := range map[string]struct {
		f         formula
		x         interval.Interval
		curvature operator.Curvature
		monotone  operator.Monotonicity
		defined   bool
	}{
		"entropy":          {entropy, span(-1, 2), operator.Convex, 0, false},
		"relative entropy": {relEntropy, span(0, 1), operator.Convex, operator.Decreasing, false},
		"economy":          {economy, positive, operator.Concave, 0, true},
		"saturation":       {saturation, positive, operator.Concave, operator.Increasing, true},
		"cubic":            {cubic, positive, operator.Convex, 0, true},
		"quartic":          {quartic, line, 0, 0, true},
		"arc":              {arc, span(-3, 3), operator.Concave, 0, true},
		"up to a pole":     {pole, span(2, 5), operator.Convex, operator.Decreasing, false},
		"across a pole":    {pole, span(0, 5), 0, 0, false},
		"beside a gap":     {twoRays, span(2, inf), operator.Concave, operator.Increasing, true},
		"across a gap":     {twoRays, span(-2, 2), 0, 0, false},
	} {
		t.Run(name, func(t *testing.T) {
			rule := compile(t, c.f, line)
			curvature, monotone := rule.Shape(c.x, 0)
			if defined := rule.Defined(c.x, 0); curvature != c.curvature || monotone != c.monotone || defined != c.defined {
				t.Errorf("got %v, %v, %v; want %v, %v, %v", curvature, monotone, defined, c.curvature, c.monotone, c.defined)
			}
		})
	}
}

func TestEstimate(t *testing.T) {
	doubleWell := func(b builder) expr.ID { return b.poly(0, 3, -2, 0, 1) } // (x² − 1)² + 3x − 1
	for name, c := range map[string]struct {
		f               formula
		x               interval.Interval
		at              float64
		side            operator.Side
		slope, constant float64
	}{
		"bitangent":           {doubleWell, line, 0.3, operator.Under, 3, -1},
		"convex but above":    {doubleWell, line, -0.9, operator.Under, 3, -1},
		"tangent":             {doubleWell, line, 2, operator.Under, 27, -40},
		"tangent from an end": {cubic, span(-2, 3), 0, operator.Under, 1, -2},
		"secant":              {cubic, span(-2, 0.5), 0, operator.Under, 1.25, -1.5},
		"secant from an edge": {entropy, span(-1, 2), 0.2, operator.Over, 0, 0},
		"asymptote":           {saturation, span(1, inf), 3, operator.Under, 0, 0.5},
		"sloped asymptote":    {economy, positive, 3, operator.Under, -0.1, 0},
		"over a peak":         {farPeak, positive, 1e8, operator.Over, 0, 2e7 / math.E},
		"under a peak":        {farPeak, positive, 1e7, operator.Under, 0, 0},
		"beside a pole":       {pole, span(2, 9), 3, operator.Under, -2, 9},
	} {
		t.Run(name, func(t *testing.T) {
			got, ok := compile(t, c.f, line).Estimate(c.x, c.at, c.side, 0)
			if !ok || !near(got.Slope, c.slope, 1e-8) || !near(got.Constant, c.constant, 1e-8) {
				t.Errorf("got %v, %v; want slope %v and constant %v", got, ok, c.slope, c.constant)
			}
		})
	}
	if got, ok := compile(t, quartic, line).Estimate(positive, 1, operator.Over, 0); ok {
		t.Errorf("the line %v lies above a quartic", got)
	}
}

func TestBreak(t *testing.T) {
	rule := compile(t, pole, line)
	if got, ok := rule.Break(span(0, 5), 4, 0); !ok || got != (operator.Split{Left: 2, Right: 2}) {
		t.Errorf("got %v, %v; want the pole at 2", got, ok)
	}
	if got, ok := rule.Break(span(2, 5), 4, 0); ok {
		t.Errorf("got %v where the pole is an end", got)
	}
	gap, _ := compile(t, twoRays, line).Break(line, 0, 0)
	checkEnds(t, span(gap.Left, gap.Right), span(-1, 1))
}

func TestAnyNodeIsALeaf(t *testing.T) {
	b := newBuilder()
	b.x = b.log(b.Mul(b.Var(0), b.Var(1)))
	rule, ok := univariate.Compile(b.Graph, b.Mul(b.x, b.poly(-2, 1)), b.x, line)
	if !ok {
		t.Fatal("Compile failed")
	}
	checkEnds(t, rule.Range(line, 0), span(-1, inf))
}

func TestRefusals(t *testing.T) {
	for name, f := range map[string]formula{
		"jump":           func(b builder) expr.ID { return b.Sub(b.x, b.Apply(expr.OpFloor, b.x)) },
		"kink":           func(b builder) expr.ID { return b.Mul(b.x, b.Apply(expr.OpAbs, b.x)) },
		"if":             func(b builder) expr.ID { return b.If(b.x, b.x, b.exp(b.x)) },
		"other variable": func(b builder) expr.ID { return b.Mul(b.x, b.Add(b.x, b.Var(1))) },
		"endless waves":  wave,
		"deep": func(b builder) expr.ID {
			u := b.x
			for range 100000 {
				u = b.Add(b.Apply(expr.OpAtan, u), b.x)
			}
			return u
		},
	} {
		b := newBuilder()
		if _, ok := univariate.Compile(b.Graph, f(b), b.x, line); ok {
			t.Errorf("%s: compiled", name)
		}
	}
}

func TestQueriesDoNotAllocate(t *testing.T) {
	long := func(b builder) expr.ID { return b.Add(b.poly(1, 2, -3, 1, 1, -1, 2, 1, 1), entropy(b)) }
	for _, f := range []formula{quartic, long} {
		rule, x := compile(t, f, line), span(1e-40, 0.9)
		allocations := testing.AllocsPerRun(5, func() {
			rule.Value(0.5, 0)
			rule.Derivatives(0.5, 0)
			rule.Range(x, 0)
			rule.Preimage(span(-1, 0.9), x, 0)
			rule.DerivativeRanges(span(0.1, 0.9), 0)
			rule.Shape(x, 0)
			rule.Estimate(x, 0.5, operator.Under, 0)
		})
		if allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
	}
}

func Benchmark(b *testing.B) {
	for _, c := range []struct {
		name      string
		f         formula
		domain, x interval.Interval
	}{
		{"quartic", quartic, line, span(-4, 3)},
		{"saturation", saturation, positive, span(1, 5)},
		{"farPeak", farPeak, positive, span(1e6, 1e8)},
		{"entropy", entropy, span(0, 1), span(0.1, 0.8)},
		{"arrhenius", arrhenius, span(100, 900), span(150, 800)},
		{"economy", economy, span(0, 500), span(1, 400)},
		{"wave", wave, span(-100, 100), span(-10, 10)},
	} {
		g := newBuilder()
		root, rule := c.f(g), compile(b, c.f, c.domain)
		run := func(name string, query func()) {
			b.Run(name+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					query()
				}
			})
		}
		values := rule.Range(c.x, 0)
		band := span(values.Mid(), values.Mid()+values.Width()/10)
		run("Compile", func() { univariate.Compile(g.Graph, root, g.x, c.domain) })
		run("Range", func() { rule.Range(c.x, 0) })
		run("PreimageIdle", func() { rule.Preimage(values, c.x, 0) })
		run("Preimage", func() { rule.Preimage(band, c.x, 0) })
		run("Estimate", func() { rule.Estimate(c.x, c.x.Mid(), operator.Under, 0) })
	}
}
