package convex

import "github.com/sunder-solver/sunder/internal/base/operator"

// Need is the set of sides from which a column must be held to its definition.
type Need uint8

// The needs. A column is needed FromBelow if something gains where it is too small.
const (
	FromBelow Need = 1 << iota
	FromAbove
	Both = FromBelow | FromAbove
)

// NeedOf is the need that estimators on a side serve.
func NeedOf(side operator.Side) Need {
	if side == operator.Under {
		return FromBelow
	}
	return FromAbove
}

// times is the need that n puts on a summand with the given coefficient.
func (n Need) times(coef float64) Need {
	if coef < 0 {
		return n&FromBelow<<1 | n&FromAbove>>1
	}
	return n
}

// Through is the need that n puts on an operand in which a function has the given slope.
func (n Need) Through(slope operator.Monotonicity) Need {
	switch {
	case slope&operator.Increasing != 0:
		return n
	case slope&operator.Decreasing != 0:
		return n.times(-1)
	}
	return Both
}
