package specimen

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
)

// chooseOne gives new binaries of which the planted one is 1, and at most or exactly one may be.
func (d *drawer) chooseOne(count, planted int, least float64) (binaries []expr.ID) {
	for k := range count {
		value := 0.0
		if k == planted {
			value = 1
		}
		binaries = append(binaries, d.plantedAt(value, 0, 1, true))
	}
	d.Constrain("", least, d.Add(binaries...), 1)
	return binaries
}

// onlyIf adds the big-M row for body ≤ 0 where a binary is 1.
func (d *drawer) onlyIf(binary, body expr.ID, bigM float64) {
	d.atMost(d.Add(body, d.Scale(bigM, binary)), bigM)
}

// drawSchedule keeps intervals or rectangles apart, of which some are alike. The planted ones stand in a row.
func (d *drawer) drawSchedule() {
	const room = 20
	n, axes, bigM := d.between(4, 6), d.between(1, 2), oneOf(d, room+3.0, 100, 1e4)
	places, lengths, end := make([][]expr.ID, n), make([]float64, n), d.plantedAt(room+3, 0, 2*room, false)
	costs := []expr.ID{end}
	for i := range n {
		lengths[i] = oneOf(d, 1, 2, 2, 2.5)
		for range axes {
			x := d.plantedAt(3*float64(i), 0, room, false)
			places[i] = append(places[i], x)
			d.atMost(d.Sub(x, end), -lengths[i])
		}
		for k := range i {
			ways := d.chooseOne(2*axes, 0, 1)
			for axis, x := range places[i] {
				y := places[k][axis]
				d.onlyIf(ways[2*axis], d.Add(d.Sub(y, x), d.Const(lengths[k])), bigM)
				d.onlyIf(ways[2*axis+1], d.Add(d.Sub(x, y), d.Const(lengths[i])), bigM)
			}
		}
	}
	for range oneOf(d, 0, n, 2*n) {
		pair := d.random.Perm(n)
		for axis := range axes {
			apart, distance := d.Sub(places[pair[0]][axis], places[pair[1]][axis]), d.plantedAt(room, 0, infinity, false)
			d.atMost(d.Sub(apart, distance), 0)
			d.atMost(d.Sub(d.Scale(-1, apart), distance), 0)
			costs = append(costs, distance)
		}
	}
	for range oneOf(d, 0, 0, n) {
		costs = append(costs, d.Scale(oneOf(d, 0.2, 0.2, -0.02), d.Square(d.Sub(oneOf(d, oneOf(d, places...)...), d.Const(5+d.weight())))))
	}
	d.Minimize(d.Add(costs...))
}

// drawModes has several choices, whose alternatives each impose some rows on shared variables.
func (d *drawer) drawModes() {
	xs := d.newVariables(d.between(3, 6), 0.1, 0)
	costs := []expr.ID{d.polynomialIn(xs, 6, d.between(1, 2))}
	for range d.between(2, 5) {
		for k, on := range d.chooseOne(d.between(3, 7), 0, oneOf(d, 1, 1, -infinity)) {
			for range d.between(1, 2) {
				body := d.polynomialIn(xs, d.between(1, 2), oneOf(d, 1, 1, 1, 2))
				d.onlyIf(on, d.Sub(body, d.Const(d.value(body)+float64(min(k, 1))*d.weight())), oneOf(d, 30.0, 1000))
			}
			costs = append(costs, d.Scale(d.weight(), on))
		}
	}
	d.Minimize(d.Add(costs...))
}

// drawMachines assigns jobs to machines that are alike, or nearly so. Some pairs of jobs must not share one.
func (d *drawer) drawMachines() {
	jobs, machines := d.between(6, 10), d.between(3, 5)
	assigned, loads := make([][]expr.ID, jobs), make([]expr.ID, machines)
	for k := range loads {
		loads[k] = d.Const(0)
	}
	var clashes []expr.ID
	for i := range assigned {
		assigned[i] = d.chooseOne(machines, i%machines, 1)
		size, rival := float64(d.between(3, 19)), d.random.IntN(i+1)
		for k, x := range assigned[i] {
			if loads[k] = d.Add(loads[k], d.Scale(size, x)); (i-rival)%machines != 0 {
				d.atMost(d.Add(x, assigned[rival][k]), 1)
			}
			if i > 1 {
				clashes = append(clashes, d.Scale(math.Mod(size, 5), d.Mul(x, assigned[i-2][k])))
			}
		}
	}
	longest := d.plantedAt(200, 0, 200, d.chance(0.3))
	costs, exponent := []expr.ID{longest}, oneOf(d, 1, 1, 2, 0.5)
	for _, load := range loads {
		d.atMost(d.Sub(d.Scale(oneOf(d, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1.001), load), longest), 0)
		costs = append(costs, d.Scale(0.125, d.ApplyParam(expr.OpPow, exponent, load)))
	}
	d.Minimize(d.Add(append(costs, oneOf(d, nil, clashes)...)...))
}

// drawFixedCharges has flows that binaries switch on, with convex, concave or coupled costs.
func (d *drawer) drawFixedCharges() {
	var flows, switches, costs []expr.ID
	exponent := oneOf(d, 1, 2, 2, 1.5, 0.6)
	for range d.between(6, 16) {
		on, most := d.newVariable(0, 1, true), float64(d.between(2, 9))
		x := d.plantedAt(d.value(on)*most*oneOf(d, 0.5, 1), 0, oneOf(d, most, 100, infinity), false)
		if d.atMost(d.Sub(x, d.Scale(most, on)), 0); d.chance(0.5) {
			d.atMost(d.Sub(d.Scale(most/4, on), x), 0)
		}
		flows, switches = append(flows, x), append(switches, on)
		costs = append(costs, d.Scale(2*math.Abs(d.weight()), on), d.Scale(math.Abs(d.weight()), d.ApplyParam(expr.OpPow, exponent, x)))
	}
	for range d.between(1, 4) {
		d.equate(d.polynomialIn(flows, 6, 1))
	}
	for range oneOf(d, 0, 0, 3) {
		k, l := d.random.IntN(len(flows)), d.random.IntN(len(flows))
		d.atMost(d.Sub(flows[l], d.Scale(-4, d.Sub(d.Const(1), switches[k]))), 6)
		costs = append(costs, d.Scale(d.weight(), d.Mul(switches[k], flows[l])), d.Scale(0.1*d.weight(), d.Mul(flows[k], flows[l])))
	}
	d.atMost(d.Add(switches...), float64(len(switches)/2))
	d.Minimize(d.Add(costs...))
}

// drawBalances is like a flowsheet: streams that follow from others by decimal factors, units that binaries switch, and
// balances that are stated more than once. Presolve then has long chains of substitutions, in which terms cancel.
func (d *drawer) drawBalances() {
	var streams, switches []expr.ID
	factor := func() float64 { return float64(d.between(1, 9999)) / oneOf(d, 100.0, 1000, 1e4) }
	addStream := func(flow expr.ID) {
		x := d.plantedAt(d.value(flow), 0, infinity, false)
		d.equate(d.Sub(x, flow))
		streams = append(streams, x)
	}
	for range d.between(2, 4) {
		on := d.newVariable(0, 1, true)
		if switches = append(switches, on); d.chance(0.5) {
			on = d.Sub(d.Const(1), on)
		}
		addStream(d.Scale(factor(), oneOf(d, on, d.newVariable(0, 4, false))))
		for range d.between(1, 3) {
			addStream(d.Scale(factor(), streams[len(streams)-1]))
			d.atMost(d.Sub(d.Scale(factor(), streams[len(streams)-1]), d.Scale(oneOf(d, 100, 1e4), on)), 0)
		}
		addStream(d.sumOf(0, 3, factor, func() expr.ID { return oneOf(d, streams...) }))
	}
	for range d.between(1, 4) {
		d.combineRows()
	}
	d.Minimize(d.Add(d.Scale(0.1, d.polynomialIn(streams, 5, oneOf(d, 1, 1, 2))), d.polynomialIn(switches, 3, 1)))
}

// drawKnapsacks is a linear model with parallel and dominated columns, and at times with independent parts.
func (d *drawer) drawKnapsacks() {
	var costs []expr.ID
	for range oneOf(d, 1, 1, 3) {
		rows, column := make([][]expr.Term, d.between(2, 6)), make([]float64, 7)
		for j := range d.between(10, 30) {
			x := d.newVariable(0, oneOf(d, 1.0, 1, 1, 2, 5), d.chance(0.85))
			if j == 0 || d.chance(0.85) {
				for i := range column {
					column[i] = float64(d.between(-3, 30)) * oneOf(d, 1, 1, 1, 0, 0.1)
				}
			}
			for i := range rows {
				rows[i] = append(rows[i], expr.Term{Coef: column[i], Node: x})
			}
			costs = append(costs, d.Scale(-column[0]-column[1]-column[6]/4+oneOf(d, 0.0, 0, 1), x))
		}
		for _, terms := range rows {
			oneOf(d, d.constrain, func(body expr.ID) { d.atMost(body, 0) })(d.Linear(0, terms...))
		}
	}
	d.Minimize(d.Add(costs...))
}
