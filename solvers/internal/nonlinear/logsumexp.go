package nonlinear

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// logSumExp is result ≥ log Σ weightsₖ·exp(exponentsₖ), with positive weights.
type logSumExp struct {
	result    int32
	weights   []float64
	exponents []lift.Sum
}

// LogSumExp recognises w ≥ log(Σ c·exp(u) + constant).
func LogSumExp(pl *convex.Planner, s convex.Subject) bool {
	t := s.Term
	if t == nil || s.Side != operator.Under || t.Op != expr.OpLog {
		return false
	}
	sum, ok := pl.Problem.SumOf(t.Args[0])
	if !ok || sum.Constant < 0 {
		return false
	}
	l := &logSumExp{result: t.Result}
	for k, j := range sum.Index {
		exp := pl.Problem.TermOf(j)
		if exp == nil || exp.Op != expr.OpExp || sum.Coef[k] <= 0 {
			return false
		}
		l.weights, l.exponents = append(l.weights, sum.Coef[k]), append(l.exponents, column(exp.Args[0]))
	}
	if sum.Constant > 0 {
		l.weights, l.exponents = append(l.weights, sum.Constant), append(l.exponents, lift.Sum{})
	}
	for _, u := range l.exponents {
		pl.Require(u, convex.FromBelow)
	}
	pl.Add(l)
	return true
}

// Estimate writes Jensen's inequality result ≥ Σ pₖ·(uₖ + log(cₖ/pₖ)), which holds for any shares p that add up to 1.
// They are whole multiples of a power of two, so that they do so exactly.
func (l *logSumExp) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	const grain = 0x1p-28
	shares := make([]float64, len(l.weights))
	for k, u := range l.exponents {
		shares[k] = u.Value(x) + math.Log(l.weights[k])
	}
	highest, total, rest := slices.Max(shares), 0.0, 1.0
	largest := slices.Index(shares, highest)
	if largest < 0 || math.IsInf(highest, 0) {
		return false
	}
	for k := range shares {
		shares[k] = math.Exp(shares[k] - highest)
		total += shares[k]
	}
	for k := range shares {
		shares[k] = grain * math.Floor(shares[k]/total/grain)
		rest -= shares[k]
	}
	shares[largest] += rest
	for k, p := range shares {
		if p > 0 {
			addSum(cut, interval.Point(p), l.exponents[k])
			cut.AddConstant(operator.UnaryRule(expr.OpLog).Range(interval.Point(l.weights[k]).Div(interval.Point(p)), 0).Scale(p))
		}
	}
	cut.AddInexact(l.result, interval.Point(-1))
	return true
}
