package separate

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

const (
	maxRLTRowLength = 64
	maxRLTEntries   = 400_000
	// These many cuts are taken in a round. At the root of a large model it is one for every hundred rows.
	rootRLTCuts, nodeRLTCuts = 100, 20
)

// rlt multiplies linear rows by the bounds of a column: (row − side)·(y − bound) has a sign, and is linear in
// the columns of the products (the reformulation-linearization technique, Sherali and Adams 1999).
type rlt struct {
	plugin.Tools
	multiples func() []multiple
	violated  []product
}

// NewRLT returns the separator.
func NewRLT(t plugin.Tools) plugin.Separator {
	return &rlt{Tools: t, multiples: sync.OnceValue(func() []multiple { return findMultiples(t.Problem, t.Plan) })}
}

// Due gives nodes below the root their first round only, and that once the integers are whole.
func (r *rlt) Due(n plugin.Node) bool {
	return len(r.multiples()) > 0 && (n.Depth() == 0 || n.Round() == 0 && !r.LP.HasFractional())
}

type multiple struct {
	row    *lp.Row
	factor int32
	// products holds the column of factor·x for each x of the row, or lift.None.
	products []int32
}

// findMultiples lists the rows and factors for which the relaxation has products already.
func findMultiples(p *lift.Problem, plan *convex.Plan) []multiple {
	partners := productsByColumn(p, plan)
	var found []multiple
	entries, room := 0, max(maxRLTEntries, 2*int(p.Nonzeros()))
	place := map[int32]int{}
	for _, row := range plan.Rows {
		if len(row.Index) < 2 || len(row.Index) > maxRLTRowLength || entries > room {
			continue
		}
		clear(place)
		first := len(found)
		for k, j := range row.Index {
			for _, partner := range partners[j] {
				if _, seen := place[partner.factor]; !seen {
					place[partner.factor] = len(found)
					found = append(found, multiple{row, partner.factor, slices.Repeat([]int32{lift.None}, len(row.Index))})
				}
				found[place[partner.factor]].products[k] = partner.product
			}
		}
		found = found[:first+len(slices.DeleteFunc(found[first:], multiple.mostlyUnknown))]
		entries += (len(found) - first) * len(row.Index)
	}
	return found
}

func (m multiple) mostlyUnknown() bool {
	known := 0
	for _, product := range m.products {
		if product != lift.None {
			known++
		}
	}
	return len(m.products)-known > 2*known+1
}

type partner struct{ factor, product int32 }

func productsByColumn(p *lift.Problem, plan *convex.Plan) [][]partner {
	partners := make([][]partner, len(p.Box))
	isAlias := make([]bool, len(p.Box))
	for _, j := range plan.Aliases {
		isAlias[j] = true
	}
	for k, side := range plan.Sides {
		t := &p.Terms[side.Term]
		switch x, y := t.Args[0], t.Args[1]; {
		case k > 0 && plan.Sides[k-1].Term == side.Term, slices.ContainsFunc(t.Operands(), func(j int32) bool { return isAlias[j] }):
		case t.Op == expr.OpMul:
			partners[x], partners[y] = append(partners[x], partner{y, t.Result}), append(partners[y], partner{x, t.Result})
		case t.Op == expr.OpDiv: // result·y = x
			partners[y], partners[t.Result] = append(partners[y], partner{t.Result, x}), append(partners[t.Result], partner{y, x})
		case t.Op == expr.OpPow && t.Param == 2:
			partners[x] = append(partners[x], partner{x, t.Result})
		}
	}
	return partners
}

// product is rowSign·(row − side) times boundSign·(factor − bound), which is at most 0.
type product struct {
	*multiple
	rowSign, side, boundSign, bound float64
	violation                       float64
}

// Separate adds the multiples that the LP's solution violates most.
func (r *rlt) Separate(n plugin.Node) {
	multiples, violated, limit := r.multiples(), r.violated[:0], nodeRLTCuts
	if n.Depth() == 0 {
		limit = max(rootRLTCuts, len(r.Plan.Rows)/100)
	}
	for k := range multiples {
		m := &multiples[k]
		box := r.Domain.Box[m.factor]
		if at := r.LP.X[m.factor]; at <= box.Lo || at >= box.Hi {
			continue // the products are exact there
		}
		best := product{violation: num.PoolViolation}
		for _, p := range [...]product{
			{m, 1, m.row.Upper, 1, box.Lo, 0}, {m, 1, m.row.Upper, -1, box.Hi, 0},
			{m, -1, m.row.Lower, 1, box.Lo, 0}, {m, -1, m.row.Lower, -1, box.Hi, 0},
		} {
			if p.violation = r.violationOf(&p); p.violation > best.violation {
				best = p
			}
		}
		if r.Meter.Add(int64(len(m.products)+4) / 8); best.multiple != nil {
			violated = append(violated, best)
		}
	}
	slices.SortStableFunc(violated, func(a, b product) int { return cmp.Compare(b.violation, a.violation) })
	r.violated, violated = violated, violated[:min(limit, len(violated))]
	for k := range violated {
		if r.writeProduct(&violated[k]) {
			r.LP.AddIfViolated(num.PoolViolation / 10)
		}
	}
}

// violationOf is the violation at X, divided by the size of the coefficients.
func (r *rlt) violationOf(p *product) float64 {
	if !(math.Abs(p.side) < lp.Huge && math.Abs(p.bound) < lp.Huge) {
		return 0
	}
	y, sum, largest := r.LP.X[p.factor], 0.0, 0.0
	for k, j := range p.row.Index {
		coef, xy := p.row.Coef[k], 0.0
		if w := p.products[k]; w != lift.None {
			xy = r.LP.X[w]
		} else if plane, ok := r.missingProduct(p, k); ok {
			xy = plane.X*r.LP.X[j] + plane.Y*y + plane.Constant
		} else {
			return 0
		}
		sum, largest = sum+coef*(xy-p.bound*r.LP.X[j]), max(largest, math.Abs(coef))
	}
	return p.rowSign * p.boundSign * (sum - p.side*(y-p.bound)) / (largest * max(1, math.Abs(p.bound)))
}

// missingProduct estimates the product of the row's k-th column and the factor, from the side that keeps the cut valid.
func (r *rlt) missingProduct(p *product, k int) (operator.Plane, bool) {
	j, side := p.row.Index[k], operator.Under
	if p.rowSign*p.boundSign*p.row.Coef[k] < 0 {
		side = operator.Over
	}
	box := r.Domain.Box[j]
	switch {
	case j != p.factor:
		return operator.BinaryRule(expr.OpMul).Estimate(box, r.Domain.Box[p.factor], r.LP.X[j], r.LP.X[p.factor], side)
	case r.Problem.Integer[j] && box.Lo == 0 && box.Hi == 1:
		return operator.Plane{X: 1}, true
	}
	line, ok := operator.UnaryRule(expr.OpPow).Estimate(box, r.LP.X[j], side, 2)
	return operator.Plane{X: line.Slope, Constant: line.Constant}, ok
}

func (r *rlt) writeProduct(p *product) bool {
	w, sign := r.LP.Write(), p.rowSign*p.boundSign
	for k, j := range p.row.Index {
		coef := interval.Point(sign * p.row.Coef[k])
		w.AddInexact(j, coef.Scale(-p.bound))
		if xy := p.products[k]; xy != lift.None {
			w.AddInexact(xy, coef)
			continue
		}
		plane, ok := r.missingProduct(p, k)
		if !ok {
			return false
		}
		w.AddInexact(j, coef.Scale(plane.X))
		w.AddInexact(p.factor, coef.Scale(plane.Y))
		w.AddConstant(coef.Scale(plane.Constant))
	}
	w.Add(p.factor, -sign*p.side)
	w.AddConstant(interval.Point(sign * p.side).Scale(p.bound))
	r.Meter.Add(int64(len(p.products)) / 2)
	return true
}
