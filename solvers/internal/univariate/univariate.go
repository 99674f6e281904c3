// Package univariate treats a whole expression in one operand, such as 3x⁴ + 4x³ − 36x² or
// x·exp(−x), as a single operator with exact ranges and true envelopes.
//
// Compile lowers the expression to a short program, and bisects its domain until interval
// derivatives prove each piece convex or concave, and monotone. Thin slivers remain around
// inflection points, critical points, poles and edges of the domain; on those only enclosures
// are known. Queries search in floating point, and prove their result in interval arithmetic.
package univariate

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
)

var inf = math.Inf(1)

// function is a compiled expression. Its pieces are in order, and cover the points of the
// domain at which it is defined.
type function struct {
	program program
	pieces  []piece
	breaks  []operator.Split
}

// Compile gives the rule of root as a function of the node x, for queries inside domain.
// The rule ignores its parameter, is safe for concurrent use and does not allocate.
//
// Compile fails if root depends on a variable other than through x, uses an operator with
// jumps or kinks, is too large, or changes its shape too often.
func Compile(g *expr.Graph, root, x expr.ID, domain interval.Interval) (operator.Unary, bool) {
	budget := math.MaxInt
	return CompileWithin(g, root, x, domain, &budget)
}

// CompileWithin is Compile with a budget, from which it takes 1 for each interval that it looks at. It fails if that runs out.
func CompileWithin(g *expr.Graph, root, x expr.ID, domain interval.Interval, budget *int) (operator.Unary, bool) {
	if !(domain.Lo < domain.Hi) || *budget <= 0 {
		return nil, false
	}
	p, ok := lower(g, root, x, domain)
	if !ok {
		return nil, false
	}
	pieces, ok := partition(p, domain, budget)
	if !ok {
		return nil, false
	}
	return &function{p, pieces, findBreaks(p, pieces)}, true
}

func (f *function) Value(x, _ float64) float64 { return f.program.value(x) }

func (f *function) Derivatives(x, _ float64) (first, second float64) {
	t := f.program.taylor(x)
	return t[1], t[2]
}

// overlapping lists the pieces that meet x. Of two that share an end of x, the outer one is
// left out.
func (f *function) overlapping(x interval.Interval) []piece {
	if x.IsEmpty() {
		return nil
	}
	first, end := 0, len(f.pieces)
	for first < end {
		if mid := (first + end) / 2; f.pieces[mid].hi.x < x.Lo {
			first = mid + 1
		} else {
			end = mid
		}
	}
	for end < len(f.pieces) && f.pieces[end].lo.x <= x.Hi {
		end++
	}
	pieces := f.pieces[first:end]
	if len(pieces) > 1 && pieces[1].lo.x == x.Lo {
		pieces = pieces[1:]
	}
	if n := len(pieces); n > 1 && pieces[n-2].hi.x == x.Hi {
		pieces = pieces[:n-1]
	}
	return pieces
}

func (f *function) Range(x interval.Interval, _ float64) interval.Interval {
	values, pieces := interval.Empty(), f.overlapping(x)
	for k := range pieces {
		values = values.Hull(f.program.rangeOn(&pieces[k], x))
	}
	return values
}

// summary is what holds over several pieces together.
type summary struct {
	regularity regularity
	curvature  operator.Curvature
	monotone   operator.Monotonicity
	covered    bool // the pieces leave out no point
}

// summarize joins the shapes of the pieces in x. That is valid since neighbours meet at a
// point where the function is smooth.
func (f *function) summarize(x interval.Interval) summary {
	pieces := f.overlapping(x)
	if len(pieces) == 0 {
		return summary{regularity: broken}
	}
	s := summary{smooth, operator.Affine, constant, pieces[0].lo.x <= x.Lo && x.Hi <= pieces[len(pieces)-1].hi.x}
	for k := range pieces {
		c := &pieces[k]
		if k > 0 && pieces[k-1].hi.x < c.lo.x {
			return summary{regularity: broken}
		}
		if c.isSliver() && c.reachesOutside(x) {
			part := f.program.clip(c, x)
			c = &part
		}
		s.regularity = max(s.regularity, c.regularity)
		s.curvature &= c.curvature
		s.monotone &= c.monotone
	}
	return s
}

func (f *function) Defined(x interval.Interval, _ float64) bool {
	s := f.summarize(x)
	return s.covered && s.regularity <= continuous
}

func (f *function) Shape(x interval.Interval, _ float64) (operator.Curvature, operator.Monotonicity) {
	s := f.summarize(x)
	return s.curvature, s.monotone
}

func (f *function) DerivativeRanges(x interval.Interval, _ float64) (first, second interval.Interval, ok bool) {
	first, second = interval.Empty(), interval.Empty()
	if s := f.summarize(x); !s.covered || s.regularity != smooth {
		return first, second, false
	}
	pieces := f.overlapping(x)
	for k := range pieces {
		c := f.program.clip(&pieces[k], x)
		if j, r := f.program.jet(c.span()); r == smooth {
			c.jet = c.intersect(j)
		}
		if c.curvature != 0 {
			c.first = c.first.Intersect(c.lo.slope.Hull(c.hi.slope))
		}
		first, second = first.Hull(c.first), second.Hull(c.second)
	}
	return first, second, true
}

// Break offers the poles, and the gaps in the domain.
func (f *function) Break(x interval.Interval, at, _ float64) (operator.Split, bool) {
	var best operator.Split
	found := false
	for _, s := range f.breaks {
		inside := x.Lo <= s.Left && s.Left < x.Hi && x.Lo < s.Right && s.Right <= x.Hi
		if inside && (!found || max(s.Left-at, at-s.Right) < max(best.Left-at, at-best.Right)) {
			best, found = s, true
		}
	}
	return best, found
}
