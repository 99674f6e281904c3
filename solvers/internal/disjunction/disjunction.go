// Package disjunction finds the choices behind big-M rows. A choice is a few binaries that cost nothing and only switch
// rows on and off, such as the side on which one rectangle passes another, or the order of two jobs.
package disjunction

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Limits on a choice. Beyond them its alternatives are too many to try at each node.
const maxBinaries, maxAlternatives = 8, 16

// Choice is a set of binaries with the values that they can take together.
type Choice struct {
	Binaries []int32
	// Alternatives has a bit for each binary.
	Alternatives []uint8
	rows         []switchedRow
}

// switchedRow is a row with some of a choice's binaries.
type switchedRow struct {
	*lp.Row
	// coefs are those of the binaries, and shifts what each alternative adds to the activity.
	coefs, shifts []float64
	// scale is the largest of the other coefficients.
	scale float64
}

// Find lists the choices of a problem. Of gives each column's, or lift.None.
func Find(p *lift.Problem, box []interval.Interval, nonlinear []bool, network *domain.Network) (choices []Choice, of []int32) {
	isSwitch := func(j int32) bool {
		return int(j) < p.Variables && p.Integer[j] && box[j] == interval.Interval{Hi: 1} && p.Cost[j] == 0 && !nonlinear[j]
	}
	sets, switches := disjoint.New(p.Variables), make([]bool, p.Variables)
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		row := &p.Rows[i]
		own := slices.DeleteFunc(slices.Clone(row.Index), func(j int32) bool { return !isSwitch(j) })
		bigM := len(own) <= 2 && IsIndicator(p, row, box)
		if bigM || len(own) == len(row.Index) && len(own) <= maxBinaries && row.Lower == row.Upper {
			for _, j := range own {
				sets.Join(int(own[0]), int(j))
				switches[j] = switches[j] || bigM
			}
		}
	}
	setOf, count := sets.Number(func(j int) bool { return isSwitch(int32(j)) })
	all := make([]Choice, count)
	for j, k := range setOf {
		if k != disjoint.None {
			all[k].Binaries = append(all[k].Binaries, int32(j))
		}
	}
	of = slices.Repeat([]int32{lift.None}, len(box))
	for _, c := range all {
		if len(c.Binaries) <= maxBinaries && slices.ContainsFunc(c.Binaries, func(j int32) bool { return switches[j] }) && c.complete(p, box, network) {
			for _, j := range c.Binaries {
				of[j] = int32(len(choices))
			}
			choices = append(choices, c)
		}
	}
	return choices, of
}

// IsIndicator reports whether a row is one-sided and has a big-M: an integer, one step of which moves it by half as much as
// any other column can.
func IsIndicator(p *lift.Problem, row *lp.Row, box []interval.Interval) bool {
	var bigM, reach float64
	continuous := false
	for k, j := range row.Index {
		size := math.Abs(row.Coef[k])
		if continuous = continuous || !p.Integer[j]; p.Integer[j] && !box[j].IsPoint() {
			bigM = max(bigM, size)
		} else if box[j].IsBounded() {
			reach = max(reach, size*box[j].Width())
		}
	}
	return continuous && math.IsInf(row.Lower, 0) != math.IsInf(row.Upper, 0) && bigM > reach/2
}

// complete finds the rows and the alternatives, and reports whether those are few enough.
func (c *Choice) complete(p *lift.Problem, box []interval.Interval, network *domain.Network) bool {
	var indices []int32
	for _, j := range c.Binaries {
		indices = append(indices, network.Constraints(j)...)
	}
	slices.Sort(indices)
	var ranges []interval.Interval // of the rows' other entries
	for _, i := range slices.Compact(indices) {
		row, rest := switchedRow{Row: &p.Rows[i], coefs: make([]float64, len(c.Binaries))}, interval.Interval{}
		for k, j := range row.Index {
			if n := slices.Index(c.Binaries, j); n >= 0 {
				row.coefs[n] = row.Coef[k]
			} else {
				rest, row.scale = rest.Add(box[j].Scale(row.Coef[k])), max(row.scale, math.Abs(row.Coef[k]))
			}
		}
		c.rows, ranges = append(c.rows, row), append(ranges, rest)
	}
	for bits := range 1 << len(c.Binaries) {
		possible := true
		for r := range c.rows {
			row := &c.rows[r]
			span := ranges[r].Shift(row.shift(uint8(bits)))
			possible = possible && span.Lo <= row.Upper+num.Integrality && span.Hi >= row.Lower-num.Integrality
		}
		if possible {
			c.Alternatives = append(c.Alternatives, uint8(bits))
		}
	}
	c.rows = slices.DeleteFunc(c.rows, func(row switchedRow) bool { return row.scale == 0 })
	for r := range c.rows {
		for _, bits := range c.Alternatives {
			c.rows[r].shifts = append(c.rows[r].shifts, c.rows[r].shift(bits))
		}
	}
	return len(c.Alternatives) > 1 && len(c.Alternatives) <= maxAlternatives
}

func (r *switchedRow) shift(bits uint8) (sum float64) {
	for n, coef := range r.coefs {
		sum += float64(bits>>n&1) * coef
	}
	return sum
}

// Violations gives, for each alternative, the most that x would violate a row by if it took that one. The violations are in units
// of the rows' other columns, and infinite for the alternatives that box rules out. Steps counts the effort.
func (c *Choice) Violations(violations []float64, box []interval.Interval, x []float64) (_ []float64, steps int) {
	violations = reuse.Zeroed(violations, len(c.Alternatives))
	for r := range c.rows {
		row := &c.rows[r]
		rest := row.Activity(x)
		for n, j := range c.Binaries {
			rest -= row.coefs[n] * x[j]
		}
		for a, shift := range row.shifts {
			if miss := max(rest+shift-row.Upper, row.Lower-rest-shift); miss > violations[a]*row.scale {
				violations[a] = miss / row.scale
			}
		}
		steps += len(row.Index) + len(row.shifts)
	}
	for a := range c.Alternatives {
		if !c.allows(a, box) {
			violations[a] = math.Inf(1)
		}
	}
	return violations, steps
}

func (c *Choice) allows(alternative int, box []interval.Interval) bool {
	for n, j := range c.Binaries {
		if !box[j].Contains(float64(c.Alternatives[alternative] >> n & 1)) {
			return false
		}
	}
	return true
}

// Blend sets the binaries in x to the least violated alternative if that is satisfied. Otherwise it sets them to a mean of the
// alternatives, in which each weighs less the more it is violated, and none of those that box leaves open is whole.
func (c *Choice) Blend(x []float64, box []interval.Interval, violations []float64) {
	const margin = 0.02
	least := slices.Min(violations)
	best := c.Alternatives[slices.Index(violations, least)]
	for n, j := range c.Binaries {
		if x[j] = box[j].Clamp(float64(best >> n & 1)); least <= num.CutViolation || box[j].IsPoint() {
			continue
		}
		var sum, total float64
		for a, violation := range violations {
			weight := 1 / min(violation*violation, num.Vast)
			sum, total = sum+weight*float64(c.Alternatives[a]>>n&1), total+weight
		}
		x[j] = min(max(sum/total, margin), 1-margin)
	}
}
