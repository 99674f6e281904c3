package propagate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// Larger choices, and longer rows, would make the LP dense.
const maxAlternatives, maxDisjunctLength = 12, 16

// choice is a set of binaries of which at most one is 1.
type choice struct {
	binaries []int32
	// optional says that all may be 0.
	optional bool
	row      *lp.Row
}

// disjunct is a one-sided constraint with some of a choice's binaries in it.
type disjunct struct {
	row *lp.Row
	// rest is the row without those binaries, turned so that it has an upper side.
	rest lp.Row
	// stated and proved are, for each alternative, the limit on rest that the row sets, and the least that is known.
	stated, proved []float64
}

// TightenDisjunctions gives each big-M constraint on a choice its own M for each alternative
// (Trespalacios and Grossmann 2015): if a·x ≤ Uᵢ holds wherever bᵢ = 1, then a·x ≤ Σ Uᵢ·bᵢ.
// It rewrites the problem's rows, after which the Domain's Network is out of date.
func TightenDisjunctions(ctx context.Context, draft *program.Draft, work int64) bool {
	d := disjunctions{draft.Domain}
	p, limit := d.Problem(), d.Meter.Total()+work
	for i := p.FirstConstraint; i < len(p.Rows) && d.Meter.Total() < limit && ctx.Err() == nil; i++ {
		c, ok := d.choiceOf(&p.Rows[i])
		if !ok {
			continue
		}
		disjuncts := d.disjunctsOf(c)
		if len(disjuncts) == 0 || !d.tryAlternatives(c, disjuncts) {
			continue
		}
		written := map[string]bool{}
		for _, dis := range disjuncts {
			if dis.gains() {
				dis.rewrite(c, written)
			}
		}
	}
	return true
}

type disjunctions struct{ *domain.Domain }

func (d disjunctions) choiceOf(row *lp.Row) (c choice, ok bool) {
	if len(row.Index) < 3 {
		return c, false
	}
	unit, least, most := row.Coef[0], row.Lower, row.Upper
	if unit < 0 {
		least, most = most, least
	}
	for k, j := range row.Index {
		box := d.Box[j]
		if row.Coef[k] != unit || !d.Problem().Integer[j] || box.Lo != 0 || box.Hi > 1 {
			return c, false
		}
		if box.Hi == 1 {
			c.binaries = append(c.binaries, j)
		}
	}
	c.optional, c.row = least != unit, row
	return c, most == unit && len(c.binaries) > 1 && len(c.binaries) <= maxAlternatives
}

func (d disjunctions) disjunctsOf(c choice) (disjuncts []*disjunct) {
	var rows []int32
	for _, j := range c.binaries {
		rows = append(rows, d.Constraints(j)...)
	}
	slices.Sort(rows)
	d.Spend(5 * int64(len(rows)))
	for _, i := range slices.Compact(rows) {
		if int(i) < d.Problem().FirstConstraint || int(i) >= len(d.Problem().Rows) || len(d.Problem().Rows[i].Index) > maxDisjunctLength {
			continue
		}
		if dis := newDisjunct(&d.Problem().Rows[i], c); dis != nil {
			disjuncts = append(disjuncts, dis)
		}
	}
	return disjuncts
}

// newDisjunct gives nil if the row has two sides, or nothing but the choice's binaries. So it does for the
// choice's own row, since the rewritten rows rely on that.
func newDisjunct(row *lp.Row, c choice) *disjunct {
	sign, side, ok := oneSide(row)
	if !ok || row == c.row {
		return nil
	}
	dis := &disjunct{row: row, stated: slices.Repeat([]float64{side}, c.alternatives())}
	for k, j := range row.Index {
		if n := slices.Index(c.binaries, j); n >= 0 {
			dis.stated[n] = interval.SubUp(side, sign*row.Coef[k])
		} else {
			dis.rest.Index, dis.rest.Coef = append(dis.rest.Index, j), append(dis.rest.Coef, sign*row.Coef[k])
		}
	}
	if dis.proved = slices.Clone(dis.stated); len(dis.rest.Index) == 0 {
		return nil
	}
	return dis
}

// alternatives counts the binaries and, as the last if it is allowed, the choice of none.
func (c choice) alternatives() int {
	if c.optional {
		return len(c.binaries) + 1
	}
	return len(c.binaries)
}

// tryAlternatives finds the limits that hold in each alternative, and reports whether any is feasible.
func (d disjunctions) tryAlternatives(c choice, disjuncts []*disjunct) (feasible bool) {
	for n := range c.alternatives() {
		mark, ok := d.Mark(), true
		for k, j := range c.binaries {
			value := 0.0
			if k == n {
				value = 1
			}
			ok = ok && d.Restrict(j, interval.Point(value))
		}
		if ok && d.Propagate() {
			feasible = true
			for _, dis := range disjuncts {
				dis.proved[n] = min(dis.proved[n], d.limit(dis, disjuncts, n))
			}
		}
		d.Undo(mark)
	}
	return feasible
}

// limit bounds a disjunct's rest over the box, alone or with one other that is in force in the alternative.
func (d disjunctions) limit(dis *disjunct, others []*disjunct, alternative int) float64 {
	least := d.greatestDifference(&dis.rest, &lp.Row{}, 0)
	for _, other := range others {
		side := other.stated[alternative]
		if d.Spend(1); other == dis || side == slices.Max(other.stated) {
			continue
		}
		for k, j := range other.rest.Index {
			if n := slices.Index(dis.rest.Index, j); n >= 0 && dis.rest.Coef[n]*other.rest.Coef[k] > 0 {
				weight := dis.rest.Coef[n] / other.rest.Coef[k]
				if bound := interval.AddUp(interval.MulUp(weight, side), d.greatestDifference(&dis.rest, &other.rest, weight)); bound < least {
					least = bound
				}
			}
		}
	}
	return least
}

// greatestDifference bounds (a − weight·b)·x over the box.
func (d disjunctions) greatestDifference(a, b *lp.Row, weight float64) (most float64) {
	for k, j := range a.Index {
		coef := interval.Point(a.Coef[k])
		if n := slices.Index(b.Index, j); n >= 0 {
			coef = coef.Sub(interval.Point(b.Coef[n]).Scale(weight))
		}
		most = interval.AddUp(most, coef.Mul(d.Box[j]).Hi)
	}
	for k, j := range b.Index {
		if !slices.Contains(a.Index, j) {
			most = interval.AddUp(most, d.Box[j].Scale(-b.Coef[k]).Scale(weight).Hi)
		}
	}
	d.Spend(4 * int64(len(a.Index)+len(b.Index)))
	return most
}

// gains reports whether some limit has fallen by a fair share of the row's M.
func (dis *disjunct) gains() bool {
	const minShare = 0.05
	minGain := minShare*(slices.Max(dis.stated)-slices.Min(dis.stated)) + num.Integrality
	for n, proved := range dis.proved {
		if dis.stated[n]-proved > minGain {
			return true
		}
	}
	return false
}

// rewrite makes the row rest + Σ (U − Uᵢ)·bᵢ ≤ U, where U is the limit if none is chosen, or else the
// greatest. If that row has been written before, it leaves an empty one.
func (dis *disjunct) rewrite(c choice, written map[string]bool) {
	const minCoef = 1e-7 // relative to the side
	base := slices.Max(dis.proved)
	if c.optional {
		base = dis.proved[len(c.binaries)]
	}
	next, negligible := dis.rest, minCoef*max(1, math.Abs(base))
	next.Upper = base
	for n, j := range c.binaries {
		if coef := interval.SubDown(base, dis.proved[n]); math.Abs(coef) > negligible {
			next.Index, next.Coef = append(next.Index, j), append(next.Coef, coef)
		} else {
			next.Upper = interval.SubUp(next.Upper, min(coef, 0))
		}
	}
	key := fmt.Sprint(next)
	if written[key] {
		next = lp.Row{}
	}
	written[key] = true
	sign, _, _ := oneSide(dis.row)
	for k := range next.Coef {
		next.Coef[k] *= sign
	}
	dis.row.Index, dis.row.Coef = next.Index, next.Coef
	setOneSide(dis.row, sign, next.Upper)
}
