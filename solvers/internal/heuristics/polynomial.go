package heuristics

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// monomial is a coefficient times a product of distinct binary variables, in ascending order.
type monomial struct {
	coef      float64
	variables []int32
}

// expander multiplies expressions out into polynomials in the binary variables. The other variables are constants.
type expander struct {
	model  *expr.Model
	values []float64 // by node
	// polynomials is by node, and nil for one that is constant.
	polynomials [][]monomial
	// room is the number of monomials that may still be made.
	room int
}

// expand gives each node's polynomial, with the variables that are not binary as in x. It fails if some node
// is no polynomial in the binaries, or if there would be more than the given number of monomials.
func expand(m *expr.Model, isBinary func(j int) bool, x []float64, room int) (*expander, bool) {
	e := &expander{model: m, values: m.Eval(x, nil), polynomials: make([][]monomial, m.Len()), room: room}
	for id := range expr.ID(m.Len()) {
		switch varies := slices.ContainsFunc(m.Args(id), func(arg expr.ID) bool { return e.polynomials[arg] != nil }); {
		case m.Op(id) == expr.OpVar && isBinary(m.VarIndex(id)):
			e.polynomials[id] = []monomial{{1, []int32{int32(m.VarIndex(id))}}}
		case varies:
			if e.polynomials[id] = e.expandNode(id); e.polynomials[id] == nil {
				return nil, false
			}
		}
	}
	return e, true
}

func (e *expander) of(id expr.ID) []monomial {
	if e.polynomials[id] == nil {
		return []monomial{{coef: e.values[id]}}
	}
	return e.polynomials[id]
}

func (e *expander) expandNode(id expr.ID) (p []monomial) {
	m := e.model
	switch args, power := m.Args(id), m.Param(id); {
	case m.Op(id) == expr.OpSum:
		p = append(p, monomial{coef: m.Param(id)})
		for k, arg := range args {
			for _, term := range e.of(arg) {
				p = append(p, monomial{m.Coefs(id)[k] * term.coef, term.variables})
			}
		}
		return e.collect(p)
	case m.Op(id) == expr.OpMul:
		return e.multiply(e.of(args[0]), e.of(args[1]))
	case m.Op(id) == expr.OpPow && slices.Contains([]float64{2, 3, 4}, power):
		for p = e.of(args[0]); power > 1 && p != nil; power-- {
			p = e.multiply(p, e.of(args[0]))
		}
	}
	return p
}

func (e *expander) multiply(a, b []monomial) (p []monomial) {
	if len(a)*len(b) > e.room {
		return nil
	}
	for _, s := range a {
		for _, t := range b {
			variables := slices.Concat(s.variables, t.variables)
			slices.Sort(variables)
			p = append(p, monomial{s.coef * t.coef, slices.Compact(variables)})
		}
	}
	return e.collect(p)
}

// collect adds up the monomials with the same variables. It gives nil if the room is used up.
func (e *expander) collect(p []monomial) []monomial {
	if e.room -= len(p); e.room < 0 {
		return nil
	}
	slices.SortStableFunc(p, func(a, b monomial) int { return slices.Compare(a.variables, b.variables) })
	kept := p[:1]
	for _, term := range p[1:] {
		if last := &kept[len(kept)-1]; slices.Equal(last.variables, term.variables) {
			last.coef += term.coef
		} else {
			kept = append(kept, term)
		}
	}
	return kept
}

// flipTable is a polynomial at a binary point, with its slope in each variable kept up to date as they flip.
type flipTable struct {
	terms []monomial
	uses  [][]int32 // by variable: its terms
	// zeros counts a term's variables that are 0, and which is the exclusive or of their indices.
	state []struct{ zeros, which int32 }
	slope []float64
	value float64
}

// newFlipTable starts with all variables at 0, and leaves the constant out.
func newFlipTable(terms []monomial, variables int) *flipTable {
	t := &flipTable{terms: terms, uses: make([][]int32, variables), slope: make([]float64, variables)}
	t.state = make([]struct{ zeros, which int32 }, len(terms))
	for k, term := range terms {
		for _, j := range term.variables {
			t.uses[j] = append(t.uses[j], int32(k))
			t.state[k].zeros++
			t.state[k].which ^= j
		}
		if len(term.variables) == 1 {
			t.slope[term.variables[0]] += term.coef
		}
	}
	return t
}

// flip changes a variable by +1 or −1.
func (t *flipTable) flip(j int32, change float64) {
	t.value += change * t.slope[j]
	for _, k := range t.uses[j] {
		s := &t.state[k]
		others, which := s.zeros, s.which
		if s.zeros, s.which = s.zeros-int32(change), s.which^j; change > 0 {
			others, which = s.zeros, s.which
		}
		switch others {
		case 0:
			term := &t.terms[k]
			for _, other := range term.variables {
				if other != j {
					t.slope[other] += change * term.coef
				}
			}
		case 1:
			t.slope[which] += change * t.terms[k].coef
		}
	}
}
