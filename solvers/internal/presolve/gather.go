package presolve

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// gatherLogarithms joins the terms a·log t of a sum that have the same t and a linear a, as
// mixing entropies do. That leaves one product for each t, or t·log t.
func (s *simplifier) gatherLogarithms(sum form) form {
	type group struct {
		multiplier form
		terms      []expr.Term
	}
	if !slices.ContainsFunc(sum.terms, func(t expr.Term) bool { _, _, ok := s.splitLogarithm(t.Node); return ok }) {
		return sum
	}
	var logs []expr.ID
	groups := map[expr.ID]*group{}
	gathered, changed := form{constant: sum.constant}, false
	for _, t := range sum.terms {
		log, multiplier, ok := s.splitLogarithm(t.Node)
		if !ok {
			gathered.terms = append(gathered.terms, t)
			continue
		}
		if groups[log] == nil {
			groups[log], logs = &group{}, append(logs, log)
		}
		groups[log].multiplier.add(t.Coef, multiplier)
		groups[log].terms = append(groups[log].terms, t)
	}
	for _, log := range logs {
		g, operand := groups[log], s.out.Args(log)[0]
		multiplier := g.multiplier.collect(s.keepDomain)
		switch ratio, ok := proportion(multiplier, formOf(&s.out.Graph, operand)); {
		case ok:
			gathered.add(ratio, atom(1, s.out.Apply(expr.OpXLogX, operand)))
		case len(g.terms) > 1:
			gathered.add(1, s.product(multiplier, atom(1, log)))
		default:
			gathered.terms = append(gathered.terms, g.terms...)
			continue
		}
		changed = true
	}
	if !changed {
		return sum
	}
	return gathered.collect(s.keepDomain)
}

// splitLogarithm reads a node as a logarithm times a linear form.
func (s *simplifier) splitLogarithm(id expr.ID) (log expr.ID, multiplier form, ok bool) {
	switch args := s.out.Args(id); {
	case s.out.Op(id) == expr.OpXLogX:
		log, multiplier = s.out.Apply(expr.OpLog, args[0]), formOf(&s.out.Graph, args[0])
	case s.out.Op(id) != expr.OpMul:
		return 0, form{}, false
	case s.out.Op(args[1]) == expr.OpLog:
		log, multiplier = args[1], formOf(&s.out.Graph, args[0])
	case s.out.Op(args[0]) == expr.OpLog:
		log, multiplier = args[0], formOf(&s.out.Graph, args[1])
	default:
		return 0, form{}, false
	}
	return log, multiplier, !slices.ContainsFunc(multiplier.terms, func(t expr.Term) bool { return s.out.Op(t.Node) != expr.OpVar })
}

// proportion gives the ratio with a = ratio·b, if there is one up to rounding.
func proportion(a, b form) (ratio float64, ok bool) {
	if len(a.terms) != len(b.terms) || a.isConstant() {
		return 0, false
	}
	ratio = a.terms[0].Coef / b.terms[0].Coef
	agree := func(x, y float64) bool { return math.Abs(x-ratio*y) <= 4e-15*math.Abs(x) }
	return ratio, agree(a.constant, b.constant) &&
		slices.EqualFunc(a.terms, b.terms, func(x, y expr.Term) bool { return x.Node == y.Node && agree(x.Coef, y.Coef) })
}
