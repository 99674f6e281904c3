package certify

import (
	"cmp"
	"errors"
	"maps"
	"math/big"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// maxWork limits one use of exact algebra to about a second.
const maxWork = 50_000_000

// algebra proves, in rational arithmetic, what rounding hides from intervals: that a redundant
// equality holds, or an inequality without any slack. It eliminates in the equations that are
// known to hold, with each monomial as an unknown of its own, and then looks at what they leave
// of a claim.
type algebra struct {
	*attempt
	expander
	// rules replace their monomial by a polynomial in monomials with later rules or none.
	rules  []rule
	ruleOf map[monomial]int
}

type rule struct {
	monomial monomial
	by       polynomial
}

// proveExactly proves the claims for a witness. It narrows the
// box where it finds the value of a variable.
func (a *attempt) proveExactly(claims []claim, w witness) error {
	const maxRounds = 8
	box, equations := w.box, w.equations
	e := algebra{attempt: a, expander: expander{
		ring:  ring{firstProduct: monomial(1 + len(box) + a.model.Len()), products: map[[2]monomial]monomial{}},
		graph: &a.model.Graph, box: box, functions: a.functions, solved: map[int]polynomial{},
	}}
	maps.Copy(e.solved, w.fractions)
	for round := 1; ; round++ {
		e.expanded = map[expr.ID]polynomial{}
		equations = e.relevant(equations, claims)
		if err := e.eliminate(equations); err != nil {
			return err
		}
		var failure error
		claims = slices.DeleteFunc(claims, func(c claim) bool {
			err := e.decide(c)
			failure = cmp.Or(failure, err)
			return err == nil
		})
		// Substituting into products can make them linear or cancel them, so another round may get further.
		if progress := e.substitute(); failure == nil || !progress || round == maxRounds {
			return failure
		}
	}
}

// relevant drops the equations that can say nothing about the claims: again and again, those
// with an unknown that occurs nowhere else.
func (e *algebra) relevant(equations []int, claims []claim) []int {
	functions := e.attempt.functions
	uses, users := make([]int, len(e.box)), make([]int, len(e.box)) // users is the sum of their indices
	count := func(k, by int) {
		for _, j := range functions.Variables(k) {
			uses[j], users[j] = uses[j]+by, users[j]+by*k
		}
	}
	for _, i := range equations {
		count(i, 1)
	}
	for _, c := range claims {
		if c.function < 0 {
			uses[c.variable] += 2
		} else {
			count(c.function, 2)
		}
	}
	dropped := make([]bool, len(e.Sides))
	var queue []int32
	for j := range uses {
		queue = append(queue, int32(j))
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if j := queue[0]; uses[j] == 1 && !e.box[j].IsPoint() {
			i := users[j]
			dropped[i], queue = true, append(queue, functions.Variables(i)...)
			count(i, -1)
		}
	}
	return slices.DeleteFunc(slices.Clone(equations), func(i int) bool { return dropped[i] })
}

// eliminate turns the equations into rules, the shortest first.
func (e *algebra) eliminate(equations []int) error {
	e.rules, e.ruleOf = nil, map[monomial]int{}
	zeros, uses := make([]polynomial, len(equations)), map[monomial]int{}
	for k, i := range equations {
		zeros[k] = e.minus(e.expand(e.roots[i]), e.target[i])
		for _, t := range zeros[k] {
			uses[t.monomial]++
		}
	}
	slices.SortStableFunc(zeros, func(p, q polynomial) int { return len(p) - len(q) })
	for _, zero := range zeros {
		if e.ctx.Err() != nil {
			return errStopped
		}
		if e.work > maxWork {
			return errors.New("the redundant constraints are too many to be checked in exact arithmetic")
		}
		for _, t := range zero {
			uses[t.monomial]--
		}
		e.addRule(e.reduce(zero), uses)
	}
	return nil
}

// addRule solves zero = 0 for a monomial: a nonlinear one if there is any, so that the rules of
// variables are linear, and among those the rarest.
func (e *algebra) addRule(zero polynomial, uses map[monomial]int) {
	if _, trivial := zero.value(); trivial {
		return
	}
	best := len(zero) - 1
	for k, t := range zero {
		if t.monomial != 0 && e.isVariable(t.monomial) == e.isVariable(zero[best].monomial) && uses[t.monomial] < uses[zero[best].monomial] {
			best = k
		}
	}
	factor := new(big.Rat).Inv(zero[best].coef)
	by := e.scaled(nil, factor.Neg(factor), slices.Concat(zero[:best], zero[best+1:]))
	e.ruleOf[zero[best].monomial], e.rules = len(e.rules), append(e.rules, rule{zero[best].monomial, by})
}

func (e *algebra) isVariable(m monomial) bool { return int(m) <= len(e.box) }

// reduce applies the rules, the earliest first, until none applies or the work is used up.
func (e *algebra) reduce(p polynomial) polynomial {
	for e.work <= maxWork {
		at, first := -1, len(e.rules)
		for k, t := range p {
			if r, ok := e.ruleOf[t.monomial]; ok && r < first {
				at, first = k, r
			}
		}
		if at < 0 {
			break
		}
		e.work += len(p)
		p = collect(e.scaled(slices.Concat(p[:at], p[at+1:]), p[at].coef, e.rules[first].by))
	}
	return p
}

// decide proves a claim, or says how it fails.
func (e *algebra) decide(c claim) error {
	var p polynomial
	if c.function < 0 {
		p = e.variable(c.variable)
	} else {
		p = e.expand(e.roots[c.function])
	}
	p = e.reduce(p)
	if c.assertion {
		if value := e.enclose(p); !value.IsEmpty() && !value.Contains(0) {
			return nil
		}
		return e.unproved(c, 0)
	}
	// The sides are subtracted before anything is rounded.
	var miss float64
	if isFinite(c.sides.Lo) {
		miss = max(miss, -e.enclose(e.minus(p, c.sides.Lo)).Lo)
	}
	if isFinite(c.sides.Hi) {
		miss = max(miss, e.enclose(e.minus(p, c.sides.Hi)).Hi)
	}
	if miss > 0 || e.enclose(p).IsEmpty() {
		return e.unproved(c, miss)
	}
	return nil
}

// substitute notes the variables that the rules give as a number or by a few other variables, for
// the expansions to come. It reports whether there are any.
func (e *algebra) substitute() bool {
	const maxTerms = 4
	found := false
	for k := len(e.rules) - 1; k >= 0; k-- {
		r := &e.rules[k]
		if !e.isVariable(r.monomial) {
			continue
		}
		if r.by = e.reduce(r.by); len(r.by) <= maxTerms {
			e.solved[int(r.monomial)-1], found = r.by, true
		}
	}
	for j := range e.box {
		if p, ok := e.solved[j]; ok {
			e.solved[j] = e.reduce(p)
			e.box[j] = e.box[j].Intersect(e.enclose(e.solved[j]))
		}
	}
	return found
}
