package convex

import (
	"context"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// MaxFactors is the length beyond which a product is not taken apart.
const MaxFactors = 256

// Expose returns an equivalent model in which operator-by-operator relaxation sees more convexity:
// convex quadratic forms are sums of squares, and long convex monomials are exponentials of sums.
// Each square or logarithm then gets tangents of its own, which converge far faster than those of the whole.
// A constraint may become two, so origins gives, for each new one, the index of the old.
// If ctx ends, the remaining forms stay as they are.
func Expose(ctx context.Context, model *expr.Model) (m *expr.Model, origins []int) {
	m = &expr.Model{Name: model.Name, Variables: model.Variables}
	m.Grow(model.Len(), 2*model.Len())
	m.Constraints = make([]expr.Constraint, 0, len(model.Constraints))
	e := exposer{Model: m, ctx: ctx, facts: enclose.New(m)}
	images, exact := make([]expr.ID, model.Len()), enclose.UnderJumps(&model.Graph)
	for id := range expr.ID(model.Len()) {
		images[id] = m.Copy(&model.Graph, id, func(arg expr.ID) expr.ID { return images[arg] })
		if copied := images[id]; m.Op(copied) == expr.OpPow && m.Param(copied) == 0.5 && !exact[id] {
			images[id] = m.ApplyParam(expr.OpPow, 0.5, e.convexify(m.Args(copied)[0], 1))
		}
	}
	objective, constraints := images[model.Objectives[0].Body], slices.Clone(model.Constraints)
	for i := range constraints {
		constraints[i].Body = images[constraints[i].Body]
	}
	e.geometric, e.switched = e.isGeometric(objective, constraints), e.findSwitched(constraints)
	for i, c := range constraints {
		for e.constrain(c); len(origins) < len(m.Constraints); {
			origins = append(origins, i)
		}
	}
	m.Minimize(e.convexify(objective, 1))
	return m, origins
}

type exposer struct {
	*expr.Model
	ctx   context.Context
	facts *enclose.Nodes
	// geometric says that the model is convex in the logarithms of its variables.
	geometric bool
	// switched has the variables that a binary switches off.
	switched map[expr.ID]bool
}

// constrain adds a constraint, as two if its sides are best served by different bodies.
func (e exposer) constrain(c expr.Constraint) {
	if e.isAffine(c.Body) {
		e.Constrain(c.Name, c.Lower, c.Body, c.Upper)
		return
	}
	below, above, upper, lower := c.Body, c.Body, c.Upper, -c.Lower
	if c.Upper < infinity {
		below, upper = e.takeLogarithms(below, 1, upper)
		below = e.convexify(below, 1)
	}
	if c.Lower > -infinity {
		above, lower = e.takeLogarithms(above, -1, lower)
		above = e.convexify(above, -1)
	}
	if below == above {
		e.Constrain(c.Name, -lower, below, upper)
		return
	}
	if c.Upper < infinity {
		e.Constrain(c.Name, -infinity, below, upper)
	}
	if c.Lower > -infinity {
		e.Constrain(c.Name, -lower, above, infinity)
	}
}

// product is Coef·x·y, for variables x and y.
type product struct {
	expr.Term
	x, y expr.ID
}

// convexify rewrites the parts of a sum that are convex when multiplied by sign.
func (e exposer) convexify(id expr.ID, sign float64) expr.ID {
	return e.completeSquares(e.convexifyTerms(e.multiplyOut(id, sign), sign), sign)
}

func (e exposer) convexifyTerms(id expr.ID, sign float64) expr.ID {
	var others []expr.Term
	var products []product
	constant, terms := e.termsOf(id)
	changed := false
	for _, term := range terms {
		arg := term.Node
		if x, y, ok := e.asProduct(arg); ok && (!e.geometric || x == y || sign*term.Coef < 0) {
			products = append(products, product{term, x, y})
			continue
		}
		if sign*term.Coef > 0 {
			term.Node = e.exponentialForm(arg)
		}
		others, changed = append(others, term), changed || term.Node != arg
	}
	products, others = e.separateUnbounded(products, others, sign)
	changed = changed || len(products)+len(others) != len(terms)
	for _, form := range connectedForms(products) {
		terms, ok := e.squares(form, sign)
		if !ok {
			terms = nil
			for _, p := range form {
				terms = append(terms, p.Term)
			}
		}
		others, changed = append(others, terms...), changed || ok
	}
	if !changed {
		return id
	}
	return e.Linear(constant, others...)
}

func (e exposer) asProduct(id expr.ID) (x, y expr.ID, ok bool) {
	if op := e.Op(id); op != expr.OpMul && (op != expr.OpPow || e.Param(id) != 2) {
		return 0, 0, false
	}
	args := e.Args(id)
	x, y = args[0], args[len(args)-1]
	return x, y, e.Op(x) == expr.OpVar && e.Op(y) == expr.OpVar
}

// connectedForms splits a quadratic form into forms without common variables.
func connectedForms(products []product) [][]product {
	isSquare := func(p product) bool { return p.x == p.y }
	if !slices.ContainsFunc(products, isSquare) || !slices.ContainsFunc(products, func(p product) bool { return !isSquare(p) }) {
		return [][]product{products} // nothing to gain from a split
	}
	number := map[expr.ID]int{}
	for _, p := range products {
		for _, x := range [...]expr.ID{p.x, p.y} {
			if _, seen := number[x]; !seen {
				number[x] = len(number)
			}
		}
	}
	sets, coupled := disjoint.New(len(number)), make([]bool, len(number))
	for _, p := range products {
		if !isSquare(p) {
			sets.Join(number[p.x], number[p.y])
			coupled[number[p.x]], coupled[number[p.y]] = true, true
		}
	}
	component, _ := sets.Number(func(k int) bool { return coupled[k] }) // the lone squares make one form
	var forms [][]product
	place := map[int]int{}
	for _, p := range products {
		c := component[number[p.x]]
		if _, seen := place[c]; !seen {
			place[c], forms = len(forms), append(forms, nil)
		}
		forms[place[c]] = append(forms[place[c]], p)
	}
	return forms
}

// squares writes a form as a sum of squares of linear forms, if sign·form is convex, or
// nearly so, and not yet one.
func (e exposer) squares(form []product, sign float64) ([]expr.Term, bool) {
	var variables []expr.ID
	diagonal := 0
	for _, p := range form {
		variables = append(variables, p.x, p.y)
		if p.x == p.y {
			diagonal++
		}
	}
	slices.Sort(variables)
	variables = slices.Compact(variables)
	n := len(variables)
	allBinary := !slices.ContainsFunc(variables, func(x expr.ID) bool { return !e.facts.Binary(x) })
	if diagonal == len(form) || diagonal < n || allBinary || e.ctx.Err() != nil {
		return nil, false
	}
	q := newSymmetric(n)
	for _, p := range form {
		i, _ := slices.BinarySearch(variables, p.x)
		j, _ := slices.BinarySearch(variables, p.y)
		q.addProduct(i, j, sign*p.Coef)
	}
	terms := e.extractDiagonal(q, variables, sign)
	factors, shifts, ok := factor(e.ctx, q)
	for j, shift := range shifts {
		ok = ok && e.facts.Range(variables[j]).IsBounded()
		terms = append(terms, expr.Term{Coef: -sign * shift, Node: e.Square(variables[j])})
	}
	for _, f := range factors {
		var linear []expr.Term
		for _, c := range f.row {
			linear = append(linear, expr.Term{Coef: c.value, Node: variables[c.index]})
		}
		terms = append(terms, expr.Term{Coef: sign * f.weight, Node: e.Square(e.Linear(0, linear...))})
	}
	return terms, ok
}
