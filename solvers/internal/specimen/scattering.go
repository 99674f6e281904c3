package specimen

import "github.com/sunder-solver/sunder/expr"

// Scattering maximises the least squared distance between n points in the unit square, which
// takes a long search. For nine points the optimum is 1/4.
func Scattering(n int) *expr.Model {
	m := &expr.Model{}
	least := m.Continuous("", 0, 2)
	var xs, ys []expr.ID
	for range n {
		x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
		for k := range xs {
			m.Constrain("", 0, m.Sub(m.Add(m.Square(m.Sub(x, xs[k])), m.Square(m.Sub(y, ys[k]))), least), infinity)
		}
		xs, ys = append(xs, x), append(ys, y)
	}
	m.Maximize(least)
	return m
}
