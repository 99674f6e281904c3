package engine

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/relax"
	"github.com/sunder-solver/sunder/solvers/internal/tighten"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

const (
	// An interval narrower than this, relative to its place, is not split.
	minRelativeWidth = 1e-10
	// Nor is one that lies beyond this.
	farthestSplit = 1e18
)

// candidate is a way to branch.
type candidate struct {
	column int32
	split  operator.Split
	// spatial says that the reason is a violated term and not a fractional value; atBreak that the split is that term's.
	spatial, atBreak bool
	// units is the infeasibility that each child removes, for which pseudo-costs give the gain.
	units [2]float64
	// share is the candidate's part in all violations, from 0 to 1.
	share float64
	score float64
	// bounds are those that strong branching has proved for the children.
	bounds [2]float64
}

func (c *candidate) change(d tree.Direction) tighten.Change {
	if d == tree.Down {
		return tighten.Change{Column: c.column, Box: interval.Interval{Lo: -infinity, Hi: c.split.Left}}
	}
	return tighten.Change{Column: c.column, Box: interval.Interval{Lo: c.split.Right, Hi: infinity}}
}

func newCandidate(column int32, split operator.Split) candidate {
	return candidate{column: column, split: split, bounds: [2]float64{-infinity, -infinity}}
}

func fractionality(v float64) float64 { return math.Abs(v - math.Round(v)) }

func (s *Solver) hasFractional(x []float64) bool {
	for j, v := range x[:s.problem.Variables] {
		if s.problem.Integer[j] && fractionality(v) > tighten.IntegerTolerance {
			return true
		}
	}
	return false
}

// collectCandidates lists the fractional integers or, if there are none, the operands of the violated terms.
func (s *Solver) collectCandidates() {
	b := &s.brancher
	b.candidates, b.from = b.candidates[:0], s.relaxation.Bound
	for j, v := range s.x[:s.problem.Variables] {
		if s.problem.Integer[j] && fractionality(v) > tighten.IntegerTolerance {
			c := newCandidate(int32(j), operator.Split{Left: math.Floor(v), Right: math.Ceil(v)})
			c.units, c.share = [2]float64{v - c.split.Left, c.split.Right - v}, fractionality(v)
			b.candidates = append(b.candidates, c)
		}
	}
	if len(b.candidates) > 0 {
		b.candidates = s.foremost(b.candidates)
		return
	}
	misses := s.relaxation.Misses()
	var amounts, costs float64
	for k := range misses {
		m := &misses[k]
		m.Amount = min(m.Amount, 1e12)
		amounts, costs = amounts+m.Amount, costs+m.Amount*m.Price
	}
	for _, m := range misses {
		share := m.Amount / amounts
		if costs > 0 {
			share = 0.1*share + 0.9*m.Amount*m.Price/costs
		}
		s.blame(m, share)
	}
	for _, c := range b.candidates {
		b.place[c.column] = 0
	}
}

// blame passes a term's violation on to the columns whose splitting would reduce it.
func (s *Solver) blame(m relax.Miss, share float64) {
	if j, split, ok := s.breakOf(m.Term, s.x); ok {
		c := s.spatialCandidate(j, m.Amount, share)
		c.split, c.atBreak = split, true
		return
	}
	s.blameOperands(m.Term.Operands(), m.Amount, share)
}

// breakOf gives a split that takes a pole, jump or kink of a term out of the box.
func (s *Solver) breakOf(t *lift.Term, x []float64) (int32, operator.Split, bool) {
	j, split, ok := t.Break(s.domain.Box, x)
	if s.problem.Integer[j] { // within the integer tolerance, a child that ends just short of a whole number would keep it
		split = operator.Split{Left: math.Floor(split.Left), Right: math.Ceil(split.Right)}
	}
	return j, split, ok && s.separates(j, split)
}

func (s *Solver) blameOperands(operands []int32, amount, share float64) {
	var widest float64
	for _, j := range operands {
		widest = max(widest, s.relativeWidth(j))
	}
	for _, j := range operands {
		width := s.relativeWidth(j)
		if width == 0 {
			continue
		}
		part := width / widest
		if sum, ok := s.problem.SumOf(j); ok && len(sum.Index) == 1 {
			j = sum.Index[0]
		}
		s.spatialCandidate(j, amount*part, share*part)
	}
}

func (s *Solver) relativeWidth(j int32) float64 { return RelativeWidth(s.domain.Box[j], s.rootBox[j]) }

// RelativeWidth compares an interval's width with that at the root. It is 0 if the interval cannot be split.
func RelativeWidth(box, root interval.Interval) float64 {
	near := math.Abs(box.Clamp(0))
	switch width, whole := box.Width(), root.Width(); {
	case width <= minRelativeWidth*near+1e-13 || near > farthestSplit:
		return 0
	case width == infinity:
		return 1e3
	case whole == infinity:
		return width / (1 + box.Mag())
	default:
		return width / whole
	}
}

// spatialCandidate adds a violation to the column's candidate.
func (s *Solver) spatialCandidate(j int32, amount, share float64) *candidate {
	b := &s.brancher
	if b.place[j] == 0 {
		c := newCandidate(j, s.splitPoint(j))
		c.spatial = true
		b.candidates = append(b.candidates, c)
		b.place[j] = int32(len(b.candidates))
	}
	c := &b.candidates[b.place[j]-1]
	c.units[tree.Down] += amount
	c.units[tree.Up] += amount
	c.share += share
	return c
}

func (s *Solver) splitPoint(j int32) operator.Split {
	return SplitNear(s.domain.Box[j], s.x[j], s.problem.Integer[j])
}

// SplitNear splits between a relaxation's value, where a split helps now, and the middle, where it helps later.
func SplitNear(box interval.Interval, value float64, integer bool) operator.Split {
	const pull, margin = 0.3, 0.15
	at := box.Clamp(value)
	near := box.Clamp(0)
	if reach := 10 * (1 + math.Abs(near)); box.Width() > 1e4*reach {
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

// separates reports whether both children of a split are smaller than the box.
func (s *Solver) separates(j int32, split operator.Split) bool {
	return split.Left < s.domain.Box[j].Hi && split.Right > s.domain.Box[j].Lo
}

// chooseBlindly splits when no violation says where: an integer that is not quite whole, or else the widest variable.
func (s *Solver) chooseBlindly() (candidate, verdict) {
	best, bestScore := int32(lift.None), 0.0
	for j := range int32(s.problem.Variables) {
		score := s.relativeWidth(j)
		if s.problem.Integer[j] && score > 0 {
			score += 1e4 + 1e12*fractionality(s.domain.Box[j].Clamp(s.x[j]))
		} else if !s.nonlinear[j] {
			continue
		}
		if score > bestScore && s.separates(j, s.splitPoint(j)) {
			best, bestScore = j, score
		}
	}
	if best == lift.None {
		return candidate{}, tooSmall
	}
	c := newCandidate(best, s.splitPoint(best))
	c.spatial = !s.problem.Integer[best]
	return c, split
}
