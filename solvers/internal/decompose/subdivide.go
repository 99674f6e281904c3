package decompose

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// project is (50): the feasible point of the cell that exceeds the resources of x least, or nil.
// Slacks count relative to their resources' ranges, and those of the cost times costWeight.
// Attained says that they are all but zero.
func (b *block) project(ctx context.Context, in *cell, x []float64, costWeight float64) (y []float64, attained bool) {
	const negligible = 1e-6
	w, q := b.resourcesAt(x), b.slackQuery(in)
	q.RelativeGap, q.AbsoluteGap = 0.01, negligible
	for i := range b.resources {
		r, slack := &b.resources[i], len(b.variables)+1+i
		q.Cost[slack], q.Box[slack].Hi = 1, infinity
		if !r.linked {
			q.Cost[slack] = costWeight
		}
		for _, sign := range r.signs() {
			q.Rows = append(q.Rows, r.atMost(sign, w[i], slack, r.scale(w[i])))
		}
	}
	outcome := b.solve(ctx, b.slackSolver(ctx), q)
	if outcome.X == nil {
		return nil, false
	}
	return slices.Clone(outcome.X[:len(b.variables)]), outcome.Objective <= negligible
}

// innerSubdiv divides a cell into one for each supporting column, which it leaves out (51).
// All have the image ŵ of x on their edge, so that none has it among the combinations of the rest.
//
// With the functions φ of innerSubdivCuts, cell j is where φ_j is least: η_ji = φ_i − φ_j.
func (b *block) innerSubdiv(in *cell, x, projection []float64, support []weighted) []*cell {
	shares := b.innerSubdivCuts(x, projection, support)
	for j := range shares {
		var walls []lp.Row
		for i := range shares {
			if normal := b.combine(floats.SubTo(make([]float64, len(b.resources)), shares[i], shares[j])); i != j && normalise(normal) {
				walls = append(walls, atLeast(normal, floats.Dot(normal, x)))
			}
		}
		in.addChild(walls)
	}
	return in.children
}

// normalise scales a vector to a largest entry of one, and drops its noise. It reports whether any is left.
func normalise(v []float64) bool {
	largest := floats.Norm(v, infinity)
	for j := range v {
		if v[j] /= largest; !(math.Abs(v[j]) > 1e-9) {
			v[j] = 0
		}
	}
	return largest > 0 && largest < infinity
}

// innerSubdivCuts solves (52). For each supporting column it gives a linear function φ of the
// resources: the change in that column's weight, relative to its weight in x. Where the columns
// leave room for it, all φ are constant on the way from x to its projection.
func (b *block) innerSubdivCuts(x, projection []float64, support []weighted) (shares [][]float64) {
	p, n := len(support), len(b.resources)
	if n == 0 {
		return nil
	}
	w, total := b.resourcesAt(x), 0.0
	for _, c := range support {
		total += c.weight
	}
	// A row for each edge from the first column to another, and one for the way to the projection.
	ways, changes := mat.NewDense(p, n, nil), mat.NewDense(p, p, nil)
	setWay := func(row int, from, to []float64) {
		for i := range b.resources {
			r := &b.resources[i]
			ways.Set(row, i, (r.Activity(to)-r.Activity(from))/r.scale(w[i]))
		}
	}
	for l, c := range support[1:] {
		setWay(l, support[0].x, c.x)
		changes.Set(l, 0, -total/support[0].weight)
		changes.Set(l, l+1, total/c.weight)
	}
	setWay(p-1, x, projection)
	floats.Scale(1/max(floats.Norm(ways.RawRowView(p-1), 2), 1e-300), ways.RawRowView(p-1))
	solution := leastNorm(ways, changes)
	if solution == nil {
		solution = leastNorm(ways.Slice(0, p-1, 0, n), changes.Slice(0, p-1, 0, p))
	}
	for j := 0; j < p && solution != nil; j++ {
		share := mat.Col(nil, j, solution)
		for i := range share {
			share[i] /= b.resources[i].scale(w[i])
		}
		shares = append(shares, share)
	}
	return shares
}

// leastNorm is the shortest solution of a·x = b, or nil if the rows of a are nearly dependent.
func leastNorm(a, b mat.Matrix) *mat.Dense {
	var (
		svd mat.SVD
		x   mat.Dense
	)
	rows, _ := a.Dims()
	if !svd.Factorize(a, mat.SVDThin) || svd.Rank(1e-6) < rows {
		return nil
	}
	svd.SolveTo(&x, b, rows)
	return &x
}

// searchDirection is the cost w̃ − r, which draws a new column towards the one that a cell has lost.
// It does not reward the waste of a resource.
func (b *block) searchDirection(projection, lost []float64) []float64 {
	weights := make([]float64, len(b.resources))
	for i := range weights {
		r := &b.resources[i]
		at := r.Activity(projection)
		if way := at - r.Activity(lost); way > 0 && r.less || way < 0 && r.more {
			weights[i] = way / (r.scale(at) * r.scale(at))
		}
	}
	return b.combine(weights)
}
