package convex

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sunder-solver/sunder/expr"
)

// findSwitched marks the variables that a constraint x ≤ u·b makes 0 where a binary is.
func (e exposer) findSwitched(constraints []expr.Constraint) map[expr.ID]bool {
	switched := map[expr.ID]bool{}
	for _, c := range constraints {
		args := e.Args(c.Body)
		if e.Op(c.Body) != expr.OpSum || len(args) != 2 {
			continue
		}
		for k, x := range args {
			coef, offset := e.Coefs(c.Body)[k], e.Param(c.Body)
			if e.Op(x) == expr.OpVar && e.facts.Binary(args[1-k]) && !e.facts.Binary(x) && (coef > 0 && c.Upper == offset || coef < 0 && c.Lower == offset) {
				switched[x] = true
			}
		}
	}
	return switched
}

// largestDiagonal gives a D ≥ 0 with Q − D positive definite and a large trace, which is 0 outside the wanted entries, or nil.
// The squares of D then get perspective cuts (Frangioni and Gentile 2007). It maximises trace D + σ·log det(Q − D) one
// entry at a time while σ falls (Dong 2016), on Q scaled to a unit diagonal. It overwrites Q, which is stored by rows.
func largestDiagonal(ctx context.Context, q []float64, wanted []bool) []float64 {
	const maxOperations, maxSweeps, leastSweeps, lastSigma, safety, leastShare = 5e8, 40, 5, 1e-3, 0.999, 0.01
	n := len(wanted)
	sweeps := int(min(maxSweeps, maxOperations/math.Pow(float64(n), 3)))
	scales, d := make([]float64, n), make([]float64, n)
	for i := range n {
		scales[i] = q[i*n+i]
	}
	for k := range q {
		q[k] /= math.Sqrt(scales[k/n] * scales[k%n])
	}
	var cholesky mat.Cholesky
	var inverse mat.SymDense
	if sweeps < leastSweeps || !cholesky.Factorize(mat.NewSymDense(n, q)) || cholesky.InverseTo(&inverse) != nil {
		return nil
	}
	v, sigma := mat.DenseCopyOf(&inverse), 0.0
	for i := range n {
		sigma = max(sigma, 1/v.At(i, i))
	}
	for ; sweeps > 0 && ctx.Err() == nil; sweeps-- {
		sigma *= math.Pow(lastSigma, 1.0/maxSweeps)
		for i := range n {
			if step := max(1/v.At(i, i)-sigma, -d[i]); wanted[i] && step != 0 {
				d[i] += step
				column := slices.Clone(v.RawRowView(i))
				for j, c := range column { // Sherman and Morrison's formula
					floats.AddScaled(v.RawRowView(j), step*c/(1-step*column[i]), column)
				}
			}
		}
	}
	if !(floats.Sum(d) > leastShare*float64(n)) {
		return nil
	}
	floats.Mul(d, scales)
	floats.Scale(safety, d)
	return d
}

// extractDiagonal takes squares of the switched variables out of a convex form.
func (e exposer) extractDiagonal(q *symmetric, variables []expr.ID, sign float64) (terms []expr.Term) {
	const maxSize = 600
	wanted, all := make([]bool, len(variables)), make([]int32, len(variables))
	for i, x := range variables {
		wanted[i], all[i] = e.switched[x], int32(i)
	}
	if !slices.Contains(wanted, true) || len(variables) > maxSize {
		return nil
	}
	if q.compress(); !q.mayBeSemidefinite() {
		return nil
	}
	for i, d := range largestDiagonal(e.ctx, q.dense(all), wanted) {
		if d > 0 {
			q.diagonal[i] -= d
			terms = append(terms, expr.Term{Coef: sign * d, Node: e.Square(variables[i])})
		}
	}
	return terms
}
