package convex

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// affineFactors gives the two factors of a product or a square, if they are affine in the variables.
func (e exposer) affineFactors(id expr.ID) (x, y expr.ID, ok bool) {
	if op := e.Op(id); op != expr.OpMul && (op != expr.OpPow || e.Param(id) != 2) {
		return 0, 0, false
	}
	args := e.Args(id)
	x, y = args[0], args[len(args)-1]
	return x, y, e.isAffine(x) && e.isAffine(y)
}

func (e exposer) isAffine(id expr.ID) bool {
	return e.Op(id) == expr.OpVar || e.Op(id) == expr.OpSum && !slices.ContainsFunc(e.Args(id), func(arg expr.ID) bool { return e.Op(arg) != expr.OpVar })
}

// multiplyOut expands the products of affine forms in a sum, if one of them hides that their sum, times sign, is convex.
func (e exposer) multiplyOut(id expr.ID, sign float64) expr.ID {
	const maxProducts, maxConstant = 200_000, 1e4 // larger constants would cancel, and take the small terms with them
	constant, terms := e.termsOf(id)
	hidden, size := false, 0
	for _, t := range terms {
		if x, y, ok := e.affineFactors(t.Node); ok {
			hidden = hidden || (e.Op(x) == expr.OpSum || e.Op(y) == expr.OpSum) && (x != y || sign*t.Coef < 0)
			size += max(1, len(e.Args(x))) * max(1, len(e.Args(y)))
		}
	}
	if !hidden || size > maxProducts {
		return id
	}
	sum := map[[2]expr.ID]float64{} // by the two factors; the second of a term that is no product is −1
	add := func(x, y expr.ID, coef float64) {
		key := [2]expr.ID{max(x, y), min(x, y)}
		sum[key] = enclose.Net(sum[key], coef)
	}
	for _, t := range terms {
		x, y, ok := e.affineFactors(t.Node)
		if !ok {
			add(t.Node, -1, t.Coef)
			continue
		}
		a, left := e.termsOf(x)
		b, right := e.termsOf(y)
		if math.Abs(t.Coef*a*b) > maxConstant {
			return id
		}
		for _, u := range append(left, expr.Term{Coef: a, Node: -1}) {
			for _, v := range append(right, expr.Term{Coef: b, Node: -1}) {
				add(u.Node, v.Node, t.Coef*u.Coef*v.Coef)
			}
		}
	}
	if expanded, ok := e.convexSum(constant, sum, sign); ok {
		return expanded
	}
	return id
}

// convexSum builds a sum whose products are in squares, if they are convex.
func (e exposer) convexSum(constant float64, sum map[[2]expr.ID]float64, sign float64) (expr.ID, bool) {
	var terms []expr.Term
	var products []product
	for _, key := range slices.SortedFunc(maps.Keys(sum), func(a, b [2]expr.ID) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }) {
		switch coef := sum[key]; {
		case coef == 0:
		case key[0] < 0:
			constant = enclose.Net(constant, coef)
		case key[1] < 0:
			terms = append(terms, expr.Term{Coef: coef, Node: key[0]})
		default:
			products = append(products, product{expr.Term{Coef: coef}, key[0], key[1]})
		}
	}
	for _, form := range connectedForms(products) {
		if !slices.ContainsFunc(form, func(p product) bool { return p.x != p.y || sign*p.Coef < 0 }) {
			for _, p := range form {
				terms = append(terms, expr.Term{Coef: p.Coef, Node: e.Square(p.x)})
			}
			continue
		}
		squares, ok := e.squares(form, sign)
		if !ok || slices.ContainsFunc(squares, func(t expr.Term) bool { return sign*t.Coef < 0 }) {
			return 0, false
		}
		terms = append(terms, squares...)
	}
	return e.Linear(constant, terms...), true
}

// completion moves linear terms into squares.
type completion struct {
	exposer
	constant float64
	terms    []expr.Term
	// linear has the coefficients of the variables, and squaresOf the places of the open squares that each is in.
	linear    map[expr.ID]float64
	squaresOf map[expr.ID][]int
}

// completeSquares takes the linear terms of free variables into the squares of a sum, as far as those form a triangular system.
// No LP proves a bound on x² + c·x for a free x, as no rounded tangent has just the slope −c, but (x + c/2)² is never negative.
func (e exposer) completeSquares(id expr.ID, sign float64) expr.ID {
	isFree := func(x expr.ID) bool { return e.facts.Range(x).Lo == -infinity && e.facts.Range(x).Hi == infinity }
	constant, terms := e.termsOf(id)
	if !slices.ContainsFunc(terms, func(t expr.Term) bool { return e.Op(t.Node) == expr.OpVar && isFree(t.Node) }) {
		return id
	}
	c := completion{e, constant, nil, map[expr.ID]float64{}, map[expr.ID][]int{}}
	for _, t := range terms {
		if e.Op(t.Node) == expr.OpVar {
			c.linear[t.Node] += t.Coef
			continue
		}
		if x, y, ok := e.affineFactors(t.Node); ok && x == y && sign*t.Coef > 0 {
			_, parts := e.termsOf(x)
			for _, part := range parts {
				c.squaresOf[part.Node] = append(c.squaresOf[part.Node], len(c.terms))
			}
		}
		c.terms = append(c.terms, t)
	}
	changed := false
	for queue := slices.Sorted(maps.Keys(c.squaresOf)); len(queue) > 0; queue = queue[1:] {
		if x := queue[0]; len(c.squaresOf[x]) == 1 && isFree(x) {
			square := c.terms[c.squaresOf[x][0]].Node
			changed = changed || c.linear[x] != 0 && e.Op(e.Args(square)[0]) == expr.OpSum
			queue = append(queue, c.absorb(x)...)
		}
	}
	if !changed {
		return id
	}
	for _, x := range slices.Sorted(maps.Keys(c.linear)) {
		if c.linear[x] != 0 {
			c.terms = append(c.terms, expr.Term{Coef: c.linear[x], Node: x})
		}
	}
	return e.Linear(c.constant, c.terms...)
}

// absorb shifts the one open square that has x, by d·u² = d·(u + s)² − 2ds·u − ds², and closes it. It gives the square's variables.
func (c *completion) absorb(x expr.ID) (variables []expr.ID) {
	const maxConstant = 1e7 // its rounding error must stay far below the tolerances
	place := c.squaresOf[x][0]
	square := &c.terms[place]
	constant, parts := c.termsOf(c.Args(square.Node)[0])
	slope := c.linear[x] / parts[slices.IndexFunc(parts, func(t expr.Term) bool { return t.Node == x })].Coef
	shift := slope / (2 * square.Coef)
	if !(math.Abs(slope)*(math.Abs(shift)+math.Abs(constant)) < maxConstant) {
		slope, shift = 0, 0
	}
	for _, part := range parts {
		variables = append(variables, part.Node)
		c.linear[part.Node] = enclose.Net(c.linear[part.Node], -slope*part.Coef)
		c.squaresOf[part.Node] = slices.DeleteFunc(c.squaresOf[part.Node], func(k int) bool { return k == place })
	}
	c.constant -= slope * (constant + shift/2)
	square.Node = c.Square(c.Linear(constant+shift, parts...))
	return variables
}
