package specimen

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sunder-solver/sunder/expr"
)

var infinity = math.Inf(1)

// drawer builds a model around a planted point, which every part must leave feasible.
type drawer struct {
	*expr.Model
	random  *rand.Rand
	planted []float64
	grids   [][]float64
	nodes   []expr.ID // to share between expressions
}

func oneOf[T any](d *drawer, choices ...T) T { return choices[d.random.IntN(len(choices))] }

func (d *drawer) chance(p float64) bool { return d.random.Float64() < p }

func (d *drawer) value(id expr.ID) float64 { return d.Eval(d.planted, nil)[id] }

func (d *drawer) drawModel() {
	integers, positive := oneOf(d, 0, 0.4, 0.4, 1), d.chance(0.3)
	for range 1 + d.random.IntN(5) {
		d.drawVariable(d.chance(integers), positive)
	}
	if len(d.Variables) > 2 && d.chance(0.1) {
		d.drawSet()
	}
	for range d.random.IntN(5) {
		oneOf(d, d.drawRow, d.drawRow, d.drawRow, d.drawLinearRow, d.drawDoubleton, d.drawBigM, d.drawComplement)()
	}
	objective := d.body()
	if integers < 1 && d.chance(0.3) {
		objective = d.Add(d.definedVariable(objective), d.Scale(d.number(), d.variable()))
	}
	if d.Minimize(objective); d.chance(0.3) {
		d.Maximize(d.Scale(oneOf(d, 1.0, -1), objective))
	}
}

func (d *drawer) drawVariable(integer, positive bool) {
	v := expr.Variable{Integer: integer, Lower: oneOf(d, -3.0, -1, 0, 0, 0, 1)}
	if positive {
		v.Lower = oneOf(d, 0.0, 1, 1)
	}
	step := 1.0
	if v.Upper = v.Lower + oneOf(d, 1.0, 1, 2, 4, 6); !integer {
		step = (v.Upper - v.Lower) / 8
	}
	var grid []float64
	for at := v.Lower; at <= v.Upper; at += step {
		grid = append(grid, at)
	}
	switch d.random.IntN(20) {
	case 0:
		v.Upper, grid = infinity, append(grid, 30, 1000)
	case 1:
		v.Lower, v.Upper, grid = -infinity, infinity, append(grid, -40, 30)
	case 2, 3:
		v.Semi, grid = true, append(grid, 0)
	case 4:
		v.Lower, v.Upper = v.Lower-0.3, v.Upper+0.7
	}
	d.addVariable(v, oneOf(d, grid...), grid)
}

func (d *drawer) addVariable(v expr.Variable, planted float64, grid []float64) expr.ID {
	v.Name = fmt.Sprint("x", len(d.Variables))
	d.planted, d.grids = append(d.planted, planted), append(d.grids, grid)
	return d.AddVariable(v)
}

// definedVariable is a new variable that only one row ties to body, as a slack or an objective variable is.
func (d *drawer) definedVariable(body expr.ID) expr.ID {
	at := d.value(body)
	bounds := oneOf(d, [2]float64{-infinity, infinity}, [2]float64{-infinity, at + 1}, [2]float64{at - 2, at + 0.5})
	z := d.addVariable(expr.Variable{Lower: bounds[0], Upper: bounds[1]}, at, []float64{at, at - 0.5, at - 2, at + 0.5})
	d.Constrain("", 0, d.Sub(z, body), oneOf(d, 0, 0, 1, infinity))
	return z
}

// constrain gives body sides that the planted point meets, often without slack.
func (d *drawer) constrain(body expr.ID) {
	at := d.value(body)
	lower, upper := at-oneOf(d, 0, 0.5, 2), at+oneOf(d, 0, 0.5, 2)
	switch d.random.IntN(8) {
	case 0:
		lower, upper = at, at
	case 1, 2, 3, 4:
		lower = -infinity
	case 5, 6:
		upper = infinity
	}
	d.Constrain("", lower, body, upper)
}

func (d *drawer) drawRow()       { d.constrain(d.body()) }
func (d *drawer) drawLinearRow() { d.constrain(d.affine(4)) }

// drawDoubleton at times states the equation twice, in different units.
func (d *drawer) drawDoubleton() {
	x, y, a, b := d.variable(), d.variable(), d.number(), d.number()
	for _, unit := range oneOf(d, []float64{1}, []float64{1, 0.7}) {
		body := d.Linear(0, expr.Term{Coef: unit * a, Node: x}, expr.Term{Coef: unit * b, Node: y})
		d.Constrain("", d.value(body), body, d.value(body))
	}
}

func (d *drawer) drawBigM() {
	body := oneOf(d, d.variable, d.variable, d.body)()
	on := d.binary()
	if d.value(body) > 0 && d.value(on) == 0 {
		on = d.Sub(d.Const(1), on)
	}
	d.Constrain("", -infinity, d.Sub(body, d.Scale(max(d.value(body), oneOf(d, 5, 100, 1e6)), on)), 0)
}

// binary is a binary variable, a new one if there is none.
func (d *drawer) binary() expr.ID {
	for j, v := range d.Variables {
		if v.Integer && v.Lower == 0 && v.Upper == 1 {
			return d.Var(j)
		}
	}
	return d.addVariable(expr.Variable{Upper: 1, Integer: true}, oneOf(d, 0.0, 1), []float64{0, 1})
}

func (d *drawer) drawSet() {
	set := expr.OrderedSet{Type: oneOf(d, 1, 2), Variables: d.random.Perm(len(d.Variables))}
	window := d.random.IntN(len(set.Variables) - set.Type + 1)
	for k, j := range set.Variables {
		if v := &d.Variables[j]; k < window || k >= window+set.Type {
			v.Semi = v.Semi || v.Lower > 0 || v.Upper < 0
			d.planted[j], d.grids[j] = 0, append(d.grids[j], 0)
		}
	}
	d.Sets = append(d.Sets, set)
}

func (d *drawer) drawComplement() {
	j, body := d.random.IntN(len(d.Variables)), d.affine(2)
	if d.Variables[j].Semi || d.chance(0.5) {
		return
	}
	body = d.Sub(body, d.Const(d.value(body)))
	if d.planted[j] == d.Variables[j].Lower {
		body = d.Add(body, d.Const(1))
	}
	d.Complements = append(d.Complements, expr.Complement{Constraint: len(d.Constraints), Variable: j})
	d.Constrain("", -infinity, body, infinity)
}
