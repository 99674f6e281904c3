package branchprice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/local"
)

// priceLocally looks for better columns near the best feasible one and, in turn, near one of the
// others that has other integers, or in a corner. Foreign, if not nil, is a start for the links too.
func (b *block) priceLocally(ctx context.Context, round int64, foreign []float64, tolerance float64) {
	best, _ := b.bestFeasible(b.multiplier)
	if best == nil {
		start := middle(b.root[:len(b.Variables)])
		if relaxed, _ := b.best(b.multiplier); relaxed != nil {
			start = relaxed.point
		}
		b.descend(ctx, start, tolerance)
		return
	}
	b.dropRelaxed()
	rivals := b.rivals(best)
	if foreign != nil {
		b.descend(ctx, append(slices.Clone(foreign), best.point[len(foreign):]...), tolerance)
	}
	b.descend(ctx, best.point, tolerance)
	if turn := int(round) % (len(rivals) + 1); turn < len(rivals) {
		b.descend(ctx, rivals[turn].point, tolerance)
	} else if len(rivals) > 0 || round%2 == 0 {
		b.descend(ctx, b.corner(best.point), tolerance)
	}
}

// foreignLinks gives each block with integer links those of another block's best column, or nil.
// A local solve cannot change integers, but what suits one scenario often suits the next.
func (s *Search) foreignLinks() [][]float64 {
	foreign := make([][]float64, len(s.blocks))
	for k, b := range s.blocks {
		other := s.blocks[(k+1+int(s.rounds)%(len(s.blocks)-1))%len(s.blocks)]
		if s.global && slices.ContainsFunc(b.Links, s.integer) && slices.Equal(b.Links, other.Links) {
			if best, _ := other.bestFeasible(b.multiplier); best != nil {
				foreign[k] = best.Z
			}
		}
	}
	return foreign
}

// dropRelaxed leaves only the feasible columns, if there are any.
func (b *block) dropRelaxed() {
	if best, _ := b.bestFeasible(b.multiplier); best != nil {
		b.columns = slices.DeleteFunc(b.columns, func(c *column) bool { return !c.feasible })
	}
}

// corner moves a point's continuous links to the ends that the multiplier favours, where a
// sub-problem that is not convex in them has its other minima.
func (b *block) corner(point []float64) []float64 {
	point = slices.Clone(point)
	for l, side := range b.box {
		if b.multiplier[l] != 0 && side.IsBounded() && !b.Model.Variables[l].Integer {
			point[l] = side.Mid() + math.Copysign(0.45*side.Width(), b.multiplier[l])
		}
	}
	return point
}

// rivals lists the best columns of a few other assignments of the integers.
func (b *block) rivals(best *column) (found []*column) {
	const most = 3
	columns := slices.SortedFunc(slices.Values(b.columns), func(x, y *column) int {
		return cmp.Compare(x.Tilted(b.multiplier), y.Tilted(b.multiplier))
	})
	for _, c := range columns {
		same := func(other *column) bool { return b.sameIntegers(c, other) }
		if len(found) < most && !same(best) && !slices.ContainsFunc(found, same) {
			found = append(found, c)
		}
	}
	return found
}

func (b *block) sameIntegers(x, y *column) bool {
	for j := range b.Model.Variables {
		if b.Model.Variables[j].Integer && math.Abs(x.point[j]-y.point[j]) > 0.5 {
			return false
		}
	}
	return true
}

// descend solves the sub-problem locally, with the integers of start.
func (b *block) descend(ctx context.Context, start []float64, tolerance float64) {
	const maxIterations = 40
	choices := local.Choose(b.Model, start)
	for l, side := range b.box {
		if choices.Box[l] = choices.Box[l].Intersect(side); choices.Box[l].IsEmpty() {
			choices.Box[l] = interval.Point(side.Clamp(start[l]))
		}
	}
	request := choices.Request(start, 0)
	request.Cost, request.Tolerance, request.MaxIterations = b.tilt(len(start)), tolerance/10, maxIterations
	result := b.local.Solve(ctx, request)
	b.work, b.localWork = b.work+result.Work+10, b.localWork+result.Work+10
	b.addFeasible(result.X, tolerance)
}
