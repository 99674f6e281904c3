package relax

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// A cut, scaled to a largest coefficient near 1, must be violated by more than the LP's tolerance.
	minViolation = 2e-9
	// Where an estimator closes less than this share of a term's violation, branching has to.
	minCutShare = 0.05
	// A first tangent steeper than this would do the LP more harm than good.
	steepestSeed = 1e6
)

// Seed adds a first few estimators for every side and structure.
func (r *Relaxation) Seed() {
	for k := range r.plan.Sides {
		r.seedSide(k)
	}
	for j, box := range r.LP.Box {
		r.X[j] = pointIn(box, 0.5)
	}
	r.estimateStructures(r.X, -infinity)
}

// SeedUnbounded seeds again the sides on which a term's value has no bound. A smaller box may
// allow estimators that the root's did not, and no solution of an unbounded LP need violate them.
func (r *Relaxation) SeedUnbounded() {
	for k, side := range r.plan.Sides {
		if box := r.LP.Box[r.problem.Terms[side.Term].Result].Scale(float64(side.Side)); box.Hi >= lp.Huge {
			r.seedSide(k)
		}
	}
}

var (
	unarySeeds  = [][2]float64{{0, 0}, {1, 1}, {0.5, 0.5}}
	binarySeeds = [][2]float64{{0.2, 0.3}, {0.8, 0.7}, {0.3, 0.8}, {0.7, 0.2}}
)

func (r *Relaxation) seedSide(k int) {
	side := &r.plan.Sides[k]
	t, places := &r.problem.Terms[side.Term], unarySeeds
	if t.Binary != nil {
		places = binarySeeds
	}
	var seen [4]operator.Plane
	for n, place := range places {
		at := r.pointAt(t, place)
		plane, ok := t.Estimate(r.LP.Box, at, side.Side)
		if ok && !slices.Contains(seen[:n], plane) && (t.Binary != nil || math.Abs(plane.X) < steepestSeed) {
			r.addEstimator(k, at, plane)
		}
		seen[n] = plane
	}
}

func (r *Relaxation) pointAt(t *lift.Term, place [2]float64) (at [2]float64) {
	for k, j := range t.Operands() {
		at[k] = pointIn(r.LP.Box[j], place[k])
	}
	return at
}

// pointIn is the point at a share of the box's width. A very wide box counts as one around its point nearest to zero.
func pointIn(box interval.Interval, share float64) float64 {
	const wide = 1e8
	if !(box.Width() < wide) {
		near := box.Clamp(0)
		reach := 1 + math.Abs(near)
		box = box.Intersect(interval.Interval{Lo: near - reach, Hi: near + reach})
	}
	return box.Clamp(box.Lo + share*box.Width())
}

// addEstimator adds a plane on side k of the plan or, for a tangent, a lifted cut that dominates it.
func (r *Relaxation) addEstimator(k int, at [2]float64, plane operator.Plane) {
	c := r.estimator(k, at, plane)
	if c == nil {
		return
	}
	for _, s := range r.plan.Sides[k].Stronger {
		lifter, ok := s.Structure.(convex.Lifter)
		if ok && !c.local && lifter.Lift(r.Write(), r.LP.Box, at[0]) && r.addWritten(r.handlers[s.Handler], int32(k), r.X, -infinity) {
			return
		}
	}
	r.add(c)
}

// estimator turns a plane on side k of the plan, tight at the given point, into a cut.
func (r *Relaxation) estimator(k int, at [2]float64, plane operator.Plane) *cut {
	return r.estimatorOn(r.LP.Box, k, at, plane)
}

// boxFor is the box on which to estimate a side: the widest, if that costs nothing.
func (r *Relaxation) boxFor(side *convex.Side) (_ []interval.Interval, global bool) {
	if t := &r.problem.Terms[side.Term]; r.Widest != nil && side.Tangents && t.Unary != nil && !r.LP.Box[t.Args[0]].IsPoint() {
		return r.Widest, true
	}
	return r.LP.Box, false
}

func (r *Relaxation) estimatorOn(box []interval.Interval, k int, at [2]float64, plane operator.Plane) *cut {
	side := &r.plan.Sides[k]
	t := &r.problem.Terms[side.Term]
	r.writePlane(t, side.Side, plane)
	c := r.newCut()
	row, ok := r.writer.RowIn(c.Row, box)
	if r.meter.Add(1); !ok {
		return nil
	}
	*c = cut{Row: row, origin: r.envelopes, owner: int32(k), local: !convex.HasTangents(t, side.Side, r.LP.Box)}
	for n, j := range t.Operands() {
		c.over[n], c.place[n] = r.LP.Box[j], 0.5
		if width := c.over[n].Width(); width > 0 && width < infinity {
			c.place[n] = (at[n] - c.over[n].Lo) / width
		}
	}
	return c
}

func (r *Relaxation) writePlane(t *lift.Term, side operator.Side, plane operator.Plane) {
	sign := -float64(side)
	r.writer.Reset()
	r.writer.Add(t.Result, -sign)
	r.writer.Add(t.Args[0], sign*plane.X)
	if t.Binary != nil {
		r.writer.Add(t.Args[1], sign*plane.Y)
	}
	r.writer.AddConstant(interval.Point(sign * plane.Constant))
}

// Refresh redraws the estimators whose operands' box has shrunk. Each keeps its place in the basis.
func (r *Relaxation) Refresh() {
	for n := range r.cuts {
		s := &r.cuts[n]
		if !s.local {
			continue
		}
		side := &r.plan.Sides[s.owner]
		t := &r.problem.Terms[side.Term]
		if !r.shrunk(t, s.over) {
			continue
		}
		at := r.pointAt(t, s.place)
		if plane, ok := t.Estimate(r.LP.Box, at, side.Side); ok {
			if c := r.estimator(int(s.owner), at, plane); c != nil {
				c.key, r.current = lp.NewKey(), false
				s.cut, r.LP.Rows[r.fixed+n], r.LP.Keys[r.fixed+n] = c, &c.Row, c.key
			}
		}
	}
}

// shrunk reports whether new estimators would be tighter. Those over a binary stay exact as it is fixed.
func (r *Relaxation) shrunk(t *lift.Term, over [2]interval.Interval) bool {
	for k, j := range t.Operands() {
		if r.LP.Box[j] != over[k] && (!r.problem.Integer[j] || over[k].Width() > 1) {
			return true
		}
	}
	return false
}

// Separate adds estimators and tangents that X violates by more than tolerance, and counts them.
func (r *Relaxation) Separate(tolerance float64) int {
	tolerance = max(tolerance, minViolation)
	before := len(r.cuts)
	for k := range r.plan.Sides {
		side := &r.plan.Sides[k]
		if len(side.Stronger) > 0 && r.estimateStronger(k, tolerance) {
			continue
		}
		t := &r.problem.Terms[side.Term]
		miss := r.missOf(t, side.Side)
		if miss <= tolerance {
			continue
		}
		at := [2]float64{r.X[t.Args[0]], r.X[t.Args[1]]}
		box, global := r.boxFor(side)
		plane, ok := t.Estimate(box, at, side.Side)
		closes := r.closes(t, side.Side, plane)
		if !ok || closes <= tolerance*max(1, math.Abs(plane.X), math.Abs(plane.Y)) || closes < minCutShare*miss && miss < infinity {
			continue
		}
		if c := r.estimatorOn(box, k, at, plane); c != nil && c.Violation(r.X) > tolerance/2 {
			c.global = global
			r.add(c)
		}
	}
	r.estimateStructures(r.X, tolerance)
	r.meter.Add(int64(len(r.plan.Sides)) / 20)
	return len(r.cuts) - before
}

// missOf is the amount by which X lies on the wrong side of a term.
func (r *Relaxation) missOf(t *lift.Term, side operator.Side) float64 {
	if miss := float64(side) * (r.X[t.Result] - t.Value(r.X)); !math.IsNaN(miss) {
		return miss
	}
	return infinity
}

// closes is the amount by which X lies on the wrong side of an estimator.
func (r *Relaxation) closes(t *lift.Term, side operator.Side, plane operator.Plane) float64 {
	return float64(side) * (r.X[t.Result] - plane.X*r.X[t.Args[0]] - plane.Y*r.X[t.Args[1]] - plane.Constant)
}

// estimateStronger adds the first violated cut of the structures beside side k, and reports whether there is one.
func (r *Relaxation) estimateStronger(k int, tolerance float64) bool {
	return slices.ContainsFunc(r.plan.Sides[k].Stronger, func(s convex.Handled) bool { return r.estimate(s, k, r.X, tolerance) })
}

func (r *Relaxation) estimateStructures(x []float64, tolerance float64) {
	for k, s := range r.plan.Structures {
		r.estimate(s, len(r.plan.Sides)+k, x, tolerance)
	}
	r.meter.Add(int64(len(r.plan.Structures)) / 4)
}

func (r *Relaxation) estimate(s convex.Handled, owner int, x []float64, tolerance float64) bool {
	handler := r.handlers[s.Handler]
	handler.Calls++
	box := r.LP.Box
	if r.isConvexStructure(int32(owner)) {
		box = r.Widest
	}
	return s.Estimate(r.Write(), box, x) && r.addWritten(handler, int32(owner), x, tolerance)
}

// Linearize adds the tangents at a point of the model, which must have all its columns. At a
// local optimum they give the LP that optimum's bound at once (Duran and Grossmann 1986).
func (r *Relaxation) Linearize(x []float64) {
	for k, side := range r.plan.Sides {
		t := &r.problem.Terms[side.Term]
		at := [2]float64{x[t.Args[0]], x[t.Args[1]]}
		if t.Unary == nil || !convex.HasTangents(t, side.Side, r.LP.Box) || !r.LP.Box[t.Args[0]].Contains(at[0]) {
			continue
		}
		if plane, ok := t.Estimate(r.LP.Box, at, side.Side); ok {
			r.addEstimator(k, at, plane)
		}
	}
	r.estimateStructures(x, -infinity)
}
