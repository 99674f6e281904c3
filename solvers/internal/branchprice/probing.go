package branchprice

import (
	"math"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
)

// maxSlices is how many parts of its range a master variable is probed in.
const maxSlices = 8

// profile is the node's bound in each slice of one master variable.
type profile struct {
	slices []interval.Interval
	// gains are, at the two ends of each slice, what the dual bound rises by at least.
	gains [][2]float64
}

func (p *profile) gain(slice int) float64 { return min(p.gains[slice][0], p.gains[slice][1]) }

// slicesOf gives at most maxSlices intervals that cover the values in a bounded one.
func slicesOf(side interval.Interval, integer bool) (parts []interval.Interval) {
	count := float64(maxSlices)
	if integer {
		count = min(count, side.Width()+1)
	}
	lo := side.Lo
	for i := 1.0; i < count; i++ {
		hi := side.Clamp(side.Lo + side.Width()*i/count)
		next := hi
		if integer {
			next = side.Lo + math.Floor((side.Width()+1)*i/count)
			hi = next - 1
		}
		parts, lo = append(parts, interval.Interval{Lo: lo, Hi: hi}), next
	}
	return append(parts, interval.Interval{Lo: lo, Hi: side.Hi})
}

// probe bounds the node in slices of each master variable, in closed form, and cuts off those at
// the ends that reach the cutoff. In a slice, the least of a block's cells is concave in the variable.
// So is the sum over the blocks, which is therefore least at one end of the slice.
func (s *Search) probe() bool {
	if !s.evaluate(s.centre) {
		return false
	}
	s.profiles = make([]profile, len(s.box))
	if s.dual == -infinity || !s.useProbing {
		return true
	}
	for j, side := range s.box {
		if side.IsBounded() && side.Mag() < 1e9 && candidates.RelativeWidth(side, s.root[j]) > 0 {
			s.profiles[j] = s.masterProfile(j)
		}
	}
	s.each(func(_ int, b *block) { b.probe(s.profiles) })
	for _, b := range s.blocks {
		for l, j := range b.Links {
			for i := range s.profiles[j].gains {
				for end := range 2 {
					sum := &s.profiles[j].gains[i][end]
					*sum = interval.AddDown(*sum, b.gains[l][i][end])
				}
			}
		}
	}
	for j := range s.profiles {
		if !s.shave(j) {
			return false
		}
	}
	return s.propagate()
}

// masterProfile starts a profile with what the reduced cost of the variable gives.
func (s *Search) masterProfile(j int) profile {
	p, rate := profile{slices: slicesOf(s.box[j], s.integer(j))}, s.reduced[j]
	from := s.box[j].Lo
	if rate < 0 {
		from = s.box[j].Hi
	}
	for _, slice := range p.slices {
		gain := func(at float64) float64 { return interval.Point(at).Shift(-from).Scale(rate).Lo }
		p.gains = append(p.gains, [2]float64{gain(slice.Lo), gain(slice.Hi)})
	}
	return p
}

// shave keeps the hull of the slices that are below the cutoff, and raises the node's bound to the least of theirs.
func (s *Search) shave(j int) bool {
	p := &s.profiles[j]
	if p.slices == nil {
		return true
	}
	hull, lowest, cutoff := interval.Empty(), infinity, s.monitor.Cutoff()
	for i, slice := range p.slices {
		if bound := interval.AddDown(s.dual, p.gain(i)); bound < cutoff {
			hull, lowest = hull.Hull(slice), min(lowest, bound)
		}
	}
	if hull.IsEmpty() {
		return false
	}
	s.box[j], s.bound = hull, max(s.bound, lowest)
	return true
}

// probe finds, for each link and each end of a slice, how far the block's bound is above its present one.
func (b *block) probe(profiles []profile) {
	if b.gains == nil {
		b.gains = make([][maxSlices][2]float64, len(b.Links))
	}
	for l, j := range b.Links {
		gains, parts := &b.gains[l], profiles[j].slices
		*gains = [maxSlices][2]float64{}
		if len(b.cuts) > 0 || parts == nil { // the bound may then not be that of a cell
			continue
		}
		for i := range parts {
			gains[i] = [2]float64{infinity, infinity}
		}
		for c, cell := range b.cells {
			a := &cell.axes[l]
			reach, rate := a.within(b.box[l]), a.slope-b.multiplier[l]
			base := b.bounds[c] - b.bound - least(rate, reach)
			base -= 8 * epsilon * (math.Abs(b.bounds[c]) + math.Abs(b.bound) + math.Abs(rate)*b.box[l].Mag())
			for i, slice := range parts {
				if slice.Lo <= reach.Hi && reach.Lo <= slice.Hi {
					gains[i] = [2]float64{min(gains[i][0], base+rate*slice.Lo), min(gains[i][1], base+rate*slice.Hi)}
				}
			}
		}
		b.work += int64(len(b.cells)*(2+len(parts))) / 300
	}
}

// align is a step of dual ascent in closed form. For one shared variable after another, it moves
// each multiplier by the slope of its block's bound across the box, less the mean of these slopes.
// It reports whether the node is still open.
func (s *Search) align() bool {
	if s.global || s.dual == -infinity || !s.useProbing {
		return true
	}
	before, from, at := s.dual, s.at, s.master.Blank()
	for k := range at.Copies {
		copy(at.Copies[k], from.Copies[k])
	}
	copy(at.Rows, from.Rows)
	moved := false
	for j, side := range s.box {
		if s.isShared(j) && side.IsBounded() && !side.IsPoint() {
			moved = s.alignVariable(j, at) || moved
		}
	}
	if !moved {
		return true
	}
	if !s.evaluate(at) {
		return false
	}
	if s.dual > max(before, s.level) {
		s.centre, s.level = at, s.dual
	}
	return s.narrow()
}

func (s *Search) alignVariable(j int, at *bundle.Multipliers) (moved bool) {
	copies := s.primal.copiesOf[j]
	slopes := make([]float64, len(copies))
	var mean, loss float64
	for i, c := range copies {
		atLo, atHi := s.blocks[c.block].atFaces(c.link, at.Copies[c.block])
		slopes[i] = (atHi - atLo) / s.box[j].Width()
		mean += slopes[i] / float64(len(copies))
		loss += min(atLo, atHi) - atLo
	}
	// The blocks now take their lower faces each, and afterwards all the same one.
	gain := min(0, mean*float64(len(copies))*s.box[j].Width()) - loss
	if !(gain > 0.01*s.gap(s.bound) && gain < 1e100) {
		return false
	}
	for i, c := range copies {
		at.Copies[c.block][c.link] += slopes[i] - mean
	}
	return true
}

// atFaces is the least of the cells' bounds at the two faces of the box in one link, with each cell
// extended to them. That least is concave in the link, so it lies above its secant.
func (b *block) atFaces(l int, multiplier []float64) (atLo, atHi float64) {
	atLo, atHi = infinity, infinity
	for _, c := range b.cells {
		a, bound := &c.axes[l], c.bound(multiplier, b.box)
		if rate := a.slope - multiplier[l]; bound < infinity {
			bound -= least(rate, a.within(b.box[l]))
			atLo, atHi = min(atLo, bound+rate*b.box[l].Lo), min(atHi, bound+rate*b.box[l].Hi)
		}
	}
	b.work += int64(len(b.cells)*(2+len(b.box))) / 300
	return atLo, atHi
}
