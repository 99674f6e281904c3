package propagate

import (
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/centered"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/polynomial"
)

// leadingTerms bounds the free variables of a polynomial that is bounded above, by a side or the incumbent, where
// the highest power of each outgrows the other monomials. Interval arithmetic sees only ∞ − ∞ there.
type leadingTerms struct {
	plugin.Tools
	ranges *centered.Functions
}

// NewLeadingTerms returns the propagator.
func NewLeadingTerms(t plugin.Tools) plugin.Propagator { return &leadingTerms{Tools: t} }

func (p *leadingTerms) Due(n plugin.Node) bool {
	if p.Convex() || p.Problem.Variables > polynomial.MaxVariables || n.When() != plugin.RootRounds && !p.Account.Within(p.Account.Budget) {
		return false
	}
	for j, box := range p.Domain.Box[:p.Problem.Variables] {
		if p.Nonlinear[j] && !box.IsBounded() {
			return n.Round() == 0
		}
	}
	return false
}

func (p *leadingTerms) Propagate(n plugin.Node) bool {
	m, began, mark := p.Reduction.Model, p.Meter.Total(), p.Domain.Mark()
	if p.ranges == nil {
		p.ranges = centered.New(&m.Graph, lift.Bodies(m))
	}
	p.ranges.Evaluate(p.Domain.Box)
	e, open := polynomial.NewExpander(&m.Graph, p.Domain.Box), true
	if n.Goal().HasOwnObjective() {
		open = p.confine(e, m.Objectives[0].Body, 1, p.Objective.Limit)
	}
	for _, c := range m.Constraints {
		open = open && p.confine(e, c.Body, 1, c.Upper) && p.confine(e, c.Body, -1, -c.Lower)
	}
	p.Meter.Add(int64(10 + m.Len()/10 + e.Operations/2))
	p.Account.Record(began, !open || p.Domain.Mark() > mark)
	return open && n.Propagate()
}

// confine draws on sign·body ≤ side.
func (p *leadingTerms) confine(e *polynomial.Expander, body expr.ID, sign, side float64) bool {
	m := p.Reduction.Model
	isNonlinear := func(id expr.ID) bool { return m.Op(id) != expr.OpVar }
	if math.IsInf(side, 1) || m.Op(body) != expr.OpSum || p.ranges.NodeRange(body).IsBounded() || !slices.ContainsFunc(m.Args(body), isNonlinear) {
		return true
	}
	g := growth{p.Domain.Box, map[polynomial.Monomial]interval.Interval{{}: interval.Point(sign * m.Param(body))}}
	for k, arg := range m.Args(body) {
		coef := sign * m.Coefs(body)[k]
		span, terms := p.ranges.NodeRange(arg).Scale(coef), e.Expand(arg)
		if terms == nil || span.Lo > math.Inf(-1) && mixesVariables(terms) {
			terms, coef = polynomial.Polynomial{{Coef: span}}, 1
		}
		g.add(coef, terms)
	}
	if !g.isNonlinear() { // propagation does as well
		return true
	}
	p.Meter.Add(int64(len(g.box)) / 100)
	for j, reach := range g.reaches(side) {
		if reach < math.Inf(1) && !p.Domain.Deduce(int32(j), interval.Interval{Lo: -reach, Hi: reach}) {
			return false
		}
	}
	return true
}

// mixesVariables reports whether a sum of monomials has more than one variable. Multiplied out, such a square loses its sign.
func mixesVariables(p polynomial.Polynomial) bool {
	var variables []int16
	for k := range p {
		variables = append(variables, p[k].Variables()...)
	}
	return len(p) > 1 && len(slices.Compact(variables)) > 1
}

// growth is a polynomial in the unbounded variables. The others are part of its coefficients.
type growth struct {
	box   []interval.Interval
	terms map[polynomial.Monomial]interval.Interval
}

func (g growth) add(scale float64, p polynomial.Polynomial) {
	for k := range p {
		var free polynomial.Monomial
		coef := p[k].Coef.Scale(scale)
		for _, v := range p[k].Variables() {
			if box := g.box[v-1]; box.IsBounded() {
				coef = coef.Mul(box)
			} else {
				free = free.Times(polynomial.Monomial{v})
			}
		}
		g.terms[free] = g.terms[free].Add(coef)
	}
}

func (g growth) isNonlinear() bool {
	for m := range g.terms {
		if len(m.Variables()) > 1 {
			return true
		}
	}
	return false
}

// isNonnegative reports whether each variable of a monomial has an even power, or no negative value.
func (g growth) isNonnegative(variables []int16) bool {
	for k := 0; k < len(variables); k++ {
		if k+1 < len(variables) && variables[k] == variables[k+1] {
			k++
		} else if g.box[variables[k]-1].Lo < 0 {
			return false
		}
	}
	return true
}

// reaches bounds, by variable, the magnitudes at which the polynomial can be at most side.
//
// Let cⱼ·|xⱼ|^dⱼ be the leading terms, and s the largest |xⱼ|^dⱼ. A monomial with the powers aⱼ is at most s^θ, for θ = Σ aⱼ/dⱼ.
// For θ = 1 it is at most Σ (aⱼ/dⱼ)·|xⱼ|^dⱼ, by the inequality of the means, and the cⱼ must make up for that.
func (g growth) reaches(side float64) []float64 {
	const whole, safety = 840, 1.001 // all degrees divide the first; the second covers all rounding
	monomials := slices.SortedFunc(maps.Keys(g.terms), func(a, b polynomial.Monomial) int { return slices.Compare(a[:], b[:]) })
	degrees, margins := make([]int, len(g.box)), make([]float64, len(g.box))
	var lesser [whole]float64 // the coefficient of each s^θ
	lesser[0] = max(0, interval.SubUp(side, g.terms[monomials[0]].Lo))
	monomials = slices.DeleteFunc(monomials[1:], func(m polynomial.Monomial) bool {
		v, coef := m.Variables(), g.terms[m]
		harmless := coef.Lo >= 0 && g.isNonnegative(v)
		if harmless && coef.Lo > 0 && v[0] == v[len(v)-1] { // the higher powers come later
			degrees[v[0]-1], margins[v[0]-1] = len(v), coef.Lo
		}
		return harmless
	})
	for _, m := range monomials {
		theta, size := 0, safety*g.terms[m].Mag()
		for _, v := range m.Variables() {
			if degrees[v-1] == 0 {
				return nil
			}
			theta += whole / degrees[v-1]
		}
		switch {
		case theta > whole:
			return nil
		case theta < whole:
			lesser[theta] += size
		default:
			for _, v := range m.Variables() {
				margins[v-1] -= size / float64(degrees[v-1])
			}
		}
	}
	return rootsOf(safety*outgrowingPoint(degrees, margins, lesser[:]), degrees)
}

// outgrowingPoint is an s from which on the least margin times s is well above Σ lesser[k]·s^(k/len).
func outgrowingPoint(degrees []int, margins, lesser []float64) float64 {
	const safety = 1.001
	margin := math.Inf(1)
	for j, degree := range degrees {
		if degree > 0 {
			margin = min(margin, margins[j])
		}
	}
	for s := 1e-12; s < 1e60 && margin > 0; s *= 2 {
		var others float64
		for k, coef := range lesser {
			if coef != 0 {
				others += coef * math.Pow(s, float64(k)/float64(len(lesser)))
			}
		}
		if margin*s > safety*others {
			return s
		}
	}
	return math.Inf(1)
}

func rootsOf(s float64, degrees []int) []float64 {
	roots := slices.Repeat([]float64{math.Inf(1)}, len(degrees))
	for j, degree := range degrees {
		if degree > 0 {
			roots[j] = math.Pow(s, 1/float64(degree))
		}
	}
	return roots
}
