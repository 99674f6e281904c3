package specimen

import "github.com/sunder-solver/sunder/expr"

// drawCombinatorial gives work to probing, symmetry and the cuts from integrality. Its variables
// form a ring, and a row is at times repeated all around it, or with the ring's halves swapped.
func (d *drawer) drawCombinatorial() {
	n, upper := 10, 1.0
	if d.chance(0.3) {
		n, upper = 6, 2
	}
	shift := oneOf(d, n, n, n/2, 2, 1)
	for j := range n {
		planted := float64(d.random.IntN(int(upper) + 1))
		if j >= shift {
			planted = d.planted[j-shift]
		}
		d.addVariable(expr.Variable{Upper: upper, Integer: true}, planted, []float64{0, 1, 2}[:int(upper)+1])
	}
	turns := func(body expr.ID) (bodies []expr.ID) {
		for by := 0; by < n; by += shift {
			bodies = append(bodies, d.Import(&d.Clone().Graph, []expr.ID{body}, func(j int) expr.ID { return d.Var((j + by) % n) })...)
		}
		return bodies
	}
	one := func() float64 { return 1 }
	weight := func() float64 { return oneOf(d, 1, 2, 3, 5, 7, 11, -4, -1, 2.5, 40) }
	product := func() expr.ID { return oneOf(d, d.variable(), d.Mul(d.variable(), d.variable())) }
	for range 1 + d.random.IntN(2+shift/2) {
		body := oneOf(d, d.sumOf(0, 4, one, d.variable), d.sumOf(0, 8, weight, d.variable), d.sumOf(0, 6, weight, product))
		d.constrain(body)
		row := d.Constraints[len(d.Constraints)-1]
		for _, turned := range turns(body)[1:] {
			d.Constrain("", row.Lower, turned, row.Upper)
		}
	}
	d.Minimize(d.Scale(oneOf(d, 1, -1, -0.1), d.Add(turns(d.sumOf(0.5, 3*shift, weight, product))...)))
}
