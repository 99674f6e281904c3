package decompose

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// idealPoint is (39), for both ends of a resource where both matter. It confines the root cell to it.
func (b *block) idealPoint(ctx context.Context) {
	for i := range b.resources {
		r := &b.resources[i]
		for _, sign := range r.signs() {
			weights := make([]float64, len(b.resources))
			weights[i] = sign
			least, _ := b.solveSubproblem(ctx, b.root, b.combine(weights), 1e-6*r.scale(0))
			span := r.span().Intersect(interval.Interval{Lo: least, Hi: infinity}.Scale(sign))
			if r.whole {
				span = interval.Interval{Lo: math.Ceil(span.Lo), Hi: math.Floor(span.Hi)}
			}
			if least < infinity && !span.IsEmpty() {
				r.Lower, r.Upper = span.Lo, span.Hi
			}
		}
		b.root.cuts, b.root.spans = append(b.root.cuts, r.Row), append(b.root.spans, r.span())
	}
}

// cone is an open set C_k(v) without a feasible point of the cell: the product of an open
// interval for each resource, which is a half-line unless the resource has two sides.
type cone []interval.Interval

// lineSearch is the end of a Pareto line search.
type lineSearch struct {
	// y is the feasible point where the line meets the block's image, or nil.
	y []float64
	// step is λ − 1, and cone is nil if that is zero.
	step     float64
	cone     cone
	cutShort bool
}

// paretoLineSearch is (41): it moves the tip of the cone from the image of x away from the ideal
// point, until the cone meets a feasible point of the cell. An equality counts as two
// inequalities, so its side of the cone grows both ways. The tip comes from the proven bound on λ.
func (b *block) paretoLineSearch(ctx context.Context, in *cell, x []float64) lineSearch {
	const longestStep = 1e3
	w, q, step := b.resourcesAt(x), b.slackQuery(in), len(b.variables)
	q.Cost[step], q.Box[step].Hi, q.RelativeGap, q.AbsoluteGap = 1, longestStep, 0.05, 1e-9
	for i := range b.resources {
		r := &b.resources[i]
		for _, sign := range r.signs() {
			q.Rows = append(q.Rows, r.atMost(sign, b.beyond(w[i], sign), step, r.pace(sign, w[i])))
		}
	}
	outcome := b.solve(ctx, b.slackSolver(ctx), q)
	found := lineSearch{step: min(outcome.Bound, longestStep), cutShort: outcome.Stop == solvers.IterationLimit}
	if outcome.X != nil {
		found.y = slices.Clone(outcome.X[:step])
	}
	if found.step > 0 {
		found.cone = b.coneAt(w, found.step)
	}
	return found
}

// pace is the speed of the tip along a resource: the distance from the ideal point. It has a
// floor, since on the ideal point's own faces the cone would be flat, and cut nothing off.
func (r *resource) pace(sign, at float64) float64 {
	distance := at - r.Lower
	if sign < 0 {
		distance = r.Upper - at
	}
	scale := r.scale(at)
	return min(max(distance, scale/4), scale)
}

// beyond is where the line starts: so far from the master's point that a cone holds that by more than the tolerance.
func (b *block) beyond(at, sign float64) float64 { return at + sign*b.options.FeasibilityTolerance }

// coneAt is the cone whose tip is a step beyond w.
func (b *block) coneAt(w []float64, step float64) cone {
	c := make(cone, len(w))
	for i, at := range w {
		r := &b.resources[i]
		c[i] = interval.Entire()
		if r.less {
			c[i].Hi = interval.AddDown(b.beyond(at, 1), interval.MulDown(step, r.pace(1, at)))
		}
		if r.more {
			c[i].Lo = interval.SubUp(b.beyond(at, -1), interval.MulDown(step, r.pace(-1, at)))
		}
		if r.whole {
			c[i] = interval.Interval{Lo: math.Floor(c[i].Lo), Hi: math.Ceil(c[i].Hi)}
		}
	}
	return c
}

// coneSubdiv removes a cone from a cell, which leaves a cell beyond each face of the cone (38).
// The paper's cells overlap; here each is confined to the inner side of the earlier faces.
func (b *block) coneSubdiv(in *cell, c cone, order []int) {
	rest := slices.Clone(in.spans)
	for _, i := range order {
		for _, beyond := range []interval.Interval{{Lo: -infinity, Hi: c[i].Lo}, {Lo: c[i].Hi, Hi: infinity}} {
			if part := rest[i].Intersect(beyond); !part.IsEmpty() && part.Lo < infinity && part.Hi > -infinity {
				spans := slices.Clone(rest)
				spans[i] = part
				b.addBoxCell(in, spans)
			}
		}
		inner := c[i]
		if b.resources[i].whole {
			inner = interval.Interval{Lo: inner.Lo + 1, Hi: inner.Hi - 1}
		}
		if rest[i] = rest[i].Intersect(inner); rest[i].IsEmpty() {
			break
		}
	}
	in.empty = len(in.children) == 0
}

func (b *block) addBoxCell(parent *cell, spans []interval.Interval) {
	var walls []lp.Row
	for i, span := range spans {
		if span != parent.spans[i] {
			walls = append(walls, b.resources[i].within(span))
		}
	}
	parent.addChild(walls).spans = spans
}

// faceOrder puts first the resources in which the columns that make up a point are farthest
// apart, so that the first cells part them. One-sided ones, such as the cost, count less.
func (b *block) faceOrder(in *cell, x []float64, support []weighted) []int {
	w, spread := b.resourcesAt(x), make([]float64, len(b.resources))
	order := make([]int, len(w))
	for i := range b.resources {
		r := &b.resources[i]
		order[i], spread[i] = i, 1e-3*min(in.spans[i].Width()/r.scale(w[i]), 1)
		for _, c := range support {
			spread[i] += c.weight * math.Abs(r.Activity(c.x)-w[i]) / r.scale(w[i])
		}
		if r.less != r.more {
			spread[i] *= 0.1
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(spread[j], spread[i]) })
	return order
}
