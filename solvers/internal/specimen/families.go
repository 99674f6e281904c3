package specimen

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Family is a kind of random model.
type Family struct {
	Name string
	draw func(*drawer)
}

// Families has the tiny models of Draw, and larger ones that have the structures for which there are special techniques.
var Families = []Family{
	{"tiny", (*drawer).drawModel},
	{"ring", (*drawer).drawCombinatorial},
	{"untidy", untidily((*drawer).drawModel, 1)},
	{"quadratic", untidily((*drawer).drawQuadratic, untidyShare)},
	{"polynomial", untidily((*drawer).drawPolynomial, untidyShare)},
	{"multilinear", untidily((*drawer).drawMultilinear, untidyShare)},
	{"smooth", untidily((*drawer).drawSmooth, untidyShare)},
	{"fit", untidily((*drawer).drawFit, untidyShare)},
	{"signomial", untidily((*drawer).drawSignomial, untidyShare)},
	{"phasors", untidily((*drawer).drawPhasors, untidyShare)},
	{"rectifiers", untidily((*drawer).drawRectifiers, untidyShare)},
	{"schedule", untidily((*drawer).drawSchedule, untidyShare)},
	{"modes", untidily((*drawer).drawModes, untidyShare)},
	{"machines", untidily((*drawer).drawMachines, untidyShare)},
	{"charges", untidily((*drawer).drawFixedCharges, untidyShare)},
	{"balances", untidily((*drawer).drawBalances, untidyShare)},
	{"knapsacks", untidily((*drawer).drawKnapsacks, untidyShare)},
	{"scenarios", untidily((*drawer).drawScenarios, untidyShare)},
	{"chain", untidily((*drawer).drawChain, untidyShare)},
}

const untidyShare = 0.3

// Draw gives the family's case of a seed.
func (f Family) Draw(seed uint64) *Case {
	d := &drawer{Model: &expr.Model{}, random: rand.New(rand.NewPCG(seed, 2))}
	f.draw(d)
	c := &Case{Model: d.Model, Random: d.random}
	c.searchGrid(d.planted, d.grids)
	return c
}

// untidily gives a share of the models some of the flaws that real ones have.
func untidily(draw func(*drawer), share float64) func(*drawer) {
	return func(d *drawer) {
		if draw(d); !d.chance(share) {
			return
		}
		for range d.between(1, 3) {
			oneOf(d, d.repeatRow, d.combineRows, d.fixVariable, d.moveBoundsToRow, d.addOddTerm, d.addDomainEdge, d.addTightRow)()
		}
	}
}

// repeatRow states a constraint again, in other units or with other sides.
func (d *drawer) repeatRow() {
	if len(d.Constraints) > 0 {
		d.constrain(d.Scale(oneOf(d, 1, -1, 0.1, 1e3), oneOf(d, d.Constraints...).Body))
	}
}

// combineRows adds a sum of multiples of some constraints. One of equations is redundant, but for rounding.
func (d *drawer) combineRows() {
	if len(d.Constraints) == 0 {
		return
	}
	equations := true
	body := d.weighted(d.between(2, 3), func() expr.ID {
		c := oneOf(d, d.Constraints...)
		equations = equations && c.Lower == c.Upper
		return c.Body
	})
	if equations {
		d.equate(body)
	} else {
		d.constrain(body)
	}
}

// plainVariable is one whose bounds mean nothing else, or −1.
func (d *drawer) plainVariable() int {
	j := d.random.IntN(len(d.Variables))
	if d.Variables[j].Semi || slices.ContainsFunc(d.Complements, func(c expr.Complement) bool { return c.Variable == j }) {
		return -1
	}
	return j
}

func (d *drawer) fixVariable() {
	if j := d.plainVariable(); j >= 0 {
		d.Variables[j].Lower, d.Variables[j].Upper = d.planted[j], d.planted[j]
	}
}

func (d *drawer) moveBoundsToRow() {
	if j := d.plainVariable(); j >= 0 {
		v, far := &d.Variables[j], oneOf(d, infinity, 1e6, 1e10)
		d.Constrain("", v.Lower, d.Var(j), v.Upper)
		v.Lower, v.Upper = -far, far
	}
}

// addOddTerm gives the objective or a new row a tiny or a large coefficient. A tiny one also spoils a symmetry by very little.
func (d *drawer) addOddTerm() {
	term := d.Scale(d.number()*oneOf(d, 1e-9, 1e-6, 1e-3, 1e4, 1e6), d.variable())
	if o := &d.Objectives[0]; d.chance(0.5) {
		o.Body = d.Add(o.Body, term)
	} else {
		d.constrain(d.Add(d.affine(3), term))
	}
}

// addDomainEdge adds a root to the objective whose domain ends at the planted point.
func (d *drawer) addDomainEdge() {
	x, o := d.variable(), &d.Objectives[0]
	o.Body = d.Add(o.Body, d.Scale(d.number(), d.Apply(expr.OpSqrt, d.Scale(oneOf(d, 1.0, -1), d.Sub(x, d.Const(d.value(x)))))))
}

// addTightRow makes the planted point a degenerate vertex.
func (d *drawer) addTightRow() {
	body := d.affine(4)
	d.Constrain("", -infinity, body, d.value(body))
}

// The rest of this file serves the larger families.

func (d *drawer) between(least, most int) int { return least + d.random.IntN(most-least+1) }

// weight is a whole number or one with two decimals, of either sign.
func (d *drawer) weight() float64 {
	if d.chance(0.5) {
		return oneOf(d, -3.0, -2, -1, 1, 2, 3)
	}
	return float64(d.between(1, 400)) / oneOf(d, -100.0, 100)
}

// newVariable is planted on a grid between two finite bounds.
func (d *drawer) newVariable(lower, upper float64, integer bool) expr.ID {
	step := 1.0
	if !integer {
		step = (upper - lower) / 8
	}
	var grid []float64
	for at := lower; at <= upper; at += step {
		grid = append(grid, at)
	}
	return d.addVariable(expr.Variable{Lower: lower, Upper: upper, Integer: integer}, oneOf(d, grid...), grid)
}

// plantedAt is a new variable with a given value.
func (d *drawer) plantedAt(value, lower, upper float64, integer bool) expr.ID {
	return d.addVariable(expr.Variable{Lower: lower, Upper: upper, Integer: integer}, value, []float64{value})
}

// newVariables draws boxes for some variables, of which the given shares are integer and lack bounds.
func (d *drawer) newVariables(count int, integers, unbounded float64) (xs []expr.ID) {
	for range count {
		lower, integer := oneOf(d, -3.0, -1, 0, 0, 1), d.chance(integers)
		xs = append(xs, d.newVariable(lower, lower+oneOf(d, 1.0, 1, 2, 4, 8), integer))
		if v := &d.Variables[len(d.Variables)-1]; !integer && d.chance(unbounded) {
			v.Lower, v.Upper = oneOf(d, v.Lower, -infinity, -infinity), infinity
		}
	}
	return xs
}

// productOf multiplies some of the given factors, which may repeat.
func (d *drawer) productOf(xs []expr.ID, degree int) expr.ID {
	product := oneOf(d, xs...)
	for range degree - 1 {
		product = d.Mul(product, oneOf(d, xs...))
	}
	return product
}

// weighted is a sum of so many parts, with random weights.
func (d *drawer) weighted(count int, part func() expr.ID) expr.ID {
	terms := make([]expr.Term, count)
	for k := range terms {
		terms[k] = expr.Term{Coef: d.weight(), Node: part()}
	}
	return d.Linear(0, terms...)
}

// polynomialIn has so many terms, up to a degree.
func (d *drawer) polynomialIn(xs []expr.ID, terms, degree int) expr.ID {
	return d.weighted(terms, func() expr.ID { return d.productOf(xs, d.between(1, degree)) })
}

// atMost adds body ≤ side, with a side that is moved out to the planted point if need be.
func (d *drawer) atMost(body expr.ID, side float64) {
	d.Constrain("", -infinity, body, math.Max(side, d.value(body)))
}

// equate adds an equation through the planted point.
func (d *drawer) equate(body expr.ID) { d.Constrain("", d.value(body), body, d.value(body)) }
