package rrhs

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

// division says how edges are measured.
type division struct {
	// weight is the length of an edge of width 1. It is nil for the paper's rule, in which all are 1.
	weight []float64
}

// wholeBox holds every feasible point, but for the variables that nothing depends on, which it fixes.
func (s *search) wholeBox() []interval.Interval {
	used := make([]bool, len(s.model.Variables))
	for k := range s.roots {
		for _, j := range s.functions.Variables(k) {
			used[j] = true
		}
	}
	for _, set := range s.model.Sets {
		for _, j := range set.Variables {
			used[j] = true
		}
	}
	for _, pair := range s.model.Complements {
		used[pair.Variable] = true
	}
	edges := make([]interval.Interval, len(used))
	for j := range edges {
		v := &s.model.Variables[j]
		if edges[j] = trim(v, interval.Entire()); !used[j] && !edges[j].IsEmpty() {
			edges[j] = interval.Point(edges[j].Clamp(0))
			if trim(v, edges[j]).IsEmpty() {
				edges[j] = trim(v, interval.Entire())
			}
		}
	}
	return edges
}

// trim is the hull of the values in edge that a variable may take.
func trim(v *expr.Variable, edge interval.Interval) interval.Interval {
	values := edge.Intersect(interval.Interval{Lo: v.Lower, Hi: v.Upper})
	if v.Integer {
		values = interval.Interval{Lo: math.Ceil(values.Lo), Hi: math.Floor(values.Hi)}
	}
	if v.Semi && edge.Contains(0) {
		return values.Hull(interval.Point(0))
	}
	return values
}

// divide halves a box along a longest edge. The first box stays whole if it cannot be halved, or
// if bounding will tighten it.
func (s *search) divide(b *box) []*box {
	j, at := s.longestEdge(b.edges)
	switch {
	case s.nodes == 0 && (j < 0 || s.program != nil):
		return []*box{b}
	case j < 0:
		s.abandoned = min(s.abandoned, b.bound)
		return nil
	}
	v, edge := &s.model.Variables[j], b.edges[j]
	below, above := b, &box{edges: slices.Clone(b.edges), bound: b.bound}
	below.edges[j].Hi, above.edges[j].Lo = at, at
	if v.Integer {
		above.edges[j].Lo = at + 1
	} else if nextToZero(edge) {
		below.edges[j].Hi, above.edges[j].Lo = edge.Lo, edge.Hi
	}
	below.edges[j], above.edges[j] = trim(v, below.edges[j].Intersect(edge)), trim(v, above.edges[j].Intersect(edge))
	return []*box{below, above}
}

// longestEdge gives the variable to divide and the place, or -1. Of unbounded edges, that with the
// end nearest to 0 is the longest, so that each gets its turn.
func (s *search) longestEdge(edges []interval.Interval) (variable int, at float64) {
	variable = -1
	var longest float64
	for j, edge := range edges {
		middle, ok := midpoint(&s.model.Variables[j], edge)
		if !ok {
			continue
		}
		length := min(edge.Width(), 1e100)
		if !edge.IsBounded() {
			length = 1e200 / math.Log(2+math.Abs(middle))
		}
		if s.weight != nil {
			length *= s.weight[j]
		}
		if variable < 0 || length > longest {
			variable, at, longest = j, middle, length
		}
	}
	return variable, at
}

// midpoint is the middle of an edge, rounded down for an integer, or a point well into an
// unbounded one. It reports whether dividing there leaves two smaller edges.
func midpoint(v *expr.Variable, edge interval.Interval) (float64, bool) {
	at := edge.Mid()
	switch {
	case edge.IsBounded() || edge.Lo < 0 && edge.Hi > 0:
	case edge.Hi == infinity:
		at = min(at+max(1, at), math.MaxFloat64)
	default:
		at = max(at-max(1, -at), -math.MaxFloat64)
	}
	if v.Integer {
		at = math.Floor(at)
		return at, at < edge.Hi && math.Abs(at) < 1<<53
	}
	return at, edge.Lo < at && at < edge.Hi || nextToZero(edge)
}

// nextToZero reports whether an edge is 0 and its neighbour. As in the engine, the two are then
// taken apart, which ends a search that closes in on a jump at 0, such as that of x^y.
func nextToZero(edge interval.Interval) bool {
	return edge.Lo < edge.Hi && edge.Width() == edge.Mag() && edge.Mag() == math.SmallestNonzeroFloat64
}

// weigh measures edges against those of the tightened first box. Dividing an edge that the
// relaxation represents exactly cannot raise the bound, so it comes last unless midpoints need it.
func (s *search) weigh(first []interval.Interval) {
	s.weight = make([]float64, len(first))
	for j, edge := range first {
		if s.weight[j] = 1; edge.IsBounded() && edge.Width() > 0 {
			s.weight[j] = 1 / max(edge.Width(), 1e-9)
		}
		if !s.program.Branchable(j) && s.points != midpoints && !s.model.Variables[j].Semi && len(s.model.Sets)+len(s.model.Complements) == 0 {
			s.weight[j] *= 1e-250
		}
	}
}
