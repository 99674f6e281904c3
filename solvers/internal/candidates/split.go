package candidates

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

const (
	// An interval narrower than these, relative to its place and absolutely, is not split.
	minRelativeWidth, minWidth = 1e-10, 1e-13
	// Nor is one that lies beyond this.
	farthestSplit = 1e18
	// An interval without end counts as this many times the root's.
	endlessWidth = 1e3
)

// RelativeWidth compares an interval's width with that at the root. It is 0 if the interval cannot be split.
func RelativeWidth(box, root interval.Interval) float64 {
	near := math.Abs(box.Clamp(0))
	switch width, whole := box.Width(), root.Width(); {
	case width <= minRelativeWidth*near+minWidth || near > farthestSplit:
		return 0
	case width == infinity:
		return endlessWidth
	case whole == infinity:
		return width / (1 + box.Mag())
	default:
		return width / whole
	}
}

// SplitNear splits between a relaxation's value, where a split helps now, and the middle, where it helps later.
func SplitNear(box interval.Interval, value float64, integer bool) operator.Split {
	const pull, margin, manyMagnitudes = 0.3, 0.15, 1e4
	at := box.Clamp(value)
	near := box.Clamp(0)
	if reach := 10 * (1 + math.Abs(near)); box.Width() > manyMagnitudes*reach {
		// A box of many orders of magnitude is split by magnitude.
		if near > box.Lo && near < box.Hi {
			at = near
		} else {
			far := min(math.Sqrt(reach*box.Width()), 100*reach)
			at = box.Clamp(near + math.Copysign(min(max(math.Abs(at-near), reach/10), far), box.Mid()-near))
		}
	} else {
		at = min(max(at+pull*(box.Mid()-at), box.Lo+margin*box.Width()), box.Hi-margin*box.Width())
	}
	if integer {
		left := min(math.Floor(at), box.Hi-1)
		return operator.Split{Left: left, Right: left + 1}
	}
	return operator.Split{Left: at, Right: at}
}

// Separates reports whether both children of a split are smaller than the box.
func Separates(box interval.Interval, split operator.Split) bool {
	return split.Left < box.Hi && split.Right > box.Lo
}

// Break gives a split that takes a pole, jump or kink of a term out of the box. The term may be nil.
func Break(d *domain.Domain, t *lift.Term, x []float64) (int32, operator.Split, bool) {
	if t == nil {
		return lift.None, operator.Split{}, false
	}
	j, split, ok := t.Break(d.Box, x)
	if d.Problem().Integer[j] { // within the integer tolerance, a child that ends just short of a whole number would keep it
		split = operator.Split{Left: math.Floor(split.Left), Right: math.Ceil(split.Right)}
	}
	return j, split, ok && Separates(d.Box[j], split)
}
