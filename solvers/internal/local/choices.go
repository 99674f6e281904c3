package local

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
)

// Choices is the continuous problem that is left when all discrete choices are made. A point of Box
// at which each constraint is within its Sides also meets the model's bounds, integrality, ordered
// sets and complementarities. Choices that contradict each other leave an empty interval.
type Choices struct{ Box, Sides []interval.Interval }

// Choose makes the choices that are nearest to x.
func Choose(m *expr.Model, x []float64) Choices {
	c := Choices{make([]interval.Interval, len(m.Variables)), make([]interval.Interval, len(m.Constraints))}
	for j := range m.Variables {
		c.Box[j] = chooseRange(&m.Variables[j], x[j])
	}
	for i := range m.Constraints {
		c.Sides[i] = interval.Interval{Lo: m.Constraints[i].Lower, Hi: m.Constraints[i].Upper}
	}
	for _, set := range m.Sets {
		c.chooseWindow(m, set, x)
	}
	if len(m.Complements) > 0 {
		values := m.Eval(x, nil)
		for _, pair := range m.Complements {
			c.chooseSide(pair, &m.Variables[pair.Variable], x[pair.Variable], values[m.Constraints[pair.Constraint].Body])
		}
	}
	return c
}

func chooseRange(v *expr.Variable, at float64) interval.Interval {
	bounds := interval.Interval{Lo: v.Lower, Hi: v.Upper}
	if v.Integer {
		bounds = interval.Interval{Lo: math.Ceil(v.Lower), Hi: math.Floor(v.Upper)}
	}
	switch {
	case v.Semi && (bounds.IsEmpty() || math.Abs(at) < math.Abs(bounds.Clamp(at)-at)):
		return interval.Interval{}
	case v.Integer && !bounds.IsEmpty():
		return interval.Point(bounds.Clamp(math.Round(at)) + 0) // not -0
	}
	return bounds
}

// chooseWindow keeps the neighbours of the greatest weight, and sets the other members to zero.
func (c *Choices) chooseWindow(m *expr.Model, set expr.OrderedSet, x []float64) {
	first, heaviest := 0, 0.0
	for k := 0; k+set.Type <= len(set.Variables); k++ {
		var weight float64
		for _, j := range set.Variables[k : k+set.Type] {
			if weight += math.Abs(x[j]); !c.Box[j].Contains(0) && !m.Variables[j].Semi {
				weight += 1e100
			}
		}
		if weight > heaviest {
			first, heaviest = k, weight
		}
	}
	for k, j := range set.Variables {
		if k < first || k >= first+set.Type {
			c.Box[j] = c.Box[j].Intersect(interval.Interval{})
		}
	}
}

// chooseSide puts the variable of a pair on a bound or the body at zero, whichever is nearer.
func (c *Choices) chooseSide(pair expr.Complement, v *expr.Variable, at, body float64) {
	box, sides := &c.Box[pair.Variable], &c.Sides[pair.Constraint]
	switch {
	case v.Lower == v.Upper:
		*box = box.Intersect(interval.Point(v.Lower))
	case at-v.Lower <= body:
		*box, *sides = box.Intersect(interval.Point(v.Lower)), sides.Intersect(interval.Interval{Lo: 0, Hi: math.Inf(1)})
	case at-v.Upper >= body:
		*box, *sides = box.Intersect(interval.Point(v.Upper)), sides.Intersect(interval.Interval{Lo: math.Inf(-1), Hi: 0})
	default:
		*box, *sides = box.Intersect(interval.Interval{Lo: v.Lower, Hi: v.Upper}), sides.Intersect(interval.Interval{})
	}
}

// Contradictory reports whether the choices leave no point.
func (c *Choices) Contradictory() bool {
	return slices.ContainsFunc(c.Box, interval.Interval.IsEmpty) || slices.ContainsFunc(c.Sides, interval.Interval.IsEmpty)
}

// Confine narrows each variable to its part of box, unless that would undo its choice.
func (c *Choices) Confine(box []interval.Interval) {
	for j, edge := range box {
		if both := c.Box[j].Intersect(edge); !both.IsEmpty() {
			c.Box[j] = both
		}
	}
}

// Nearest is the point of Box that is nearest to x.
func (c *Choices) Nearest(x []float64) []float64 {
	nearest := make([]float64, len(c.Box))
	for j, edge := range c.Box {
		nearest[j] = edge.Clamp(x[j])
	}
	return nearest
}

// Request is the local solve of the problem whose inequalities are restricted by delta. A range
// gives up at most a quarter on each side, so equalities stay as they are.
func (c *Choices) Request(start []float64, delta float64) Request {
	r := Request{Start: start}
	for _, edge := range c.Box {
		r.Lower, r.Upper = append(r.Lower, edge.Lo), append(r.Upper, edge.Hi)
	}
	for _, sides := range c.Sides {
		by := min(delta, sides.Width()/4)
		r.RowLower, r.RowUpper = append(r.RowLower, sides.Lo+by), append(r.RowUpper, sides.Hi-by)
	}
	return r
}
