package lptest

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// Enumerate is the least cost among the vertices of a tiny problem with a bounded box, or +Inf.
func Enumerate(p *lp.Problem) float64 {
	n, best := len(p.Box), inf
	rows := append([]*lp.Row(nil), p.Rows...)
	for j, b := range p.Box {
		rows = append(rows, &lp.Row{Index: []int32{int32(j)}, Coef: []float64{1}, Lower: b.Lo, Upper: b.Hi})
	}
	for _, active := range combin.Combinations(len(rows), n) {
		normals := mat.NewDense(n, n, nil)
		for i, r := range active {
			for k, j := range rows[r].Index {
				normals.Set(i, int(j), rows[r].Coef[k])
			}
		}
		var inverse mat.Dense
		if math.Abs(mat.Det(normals)) < 1e-9 || inverse.Inverse(normals) != nil {
			continue
		}
		for choice := range 1 << n {
			sides, x := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
			for i, r := range active {
				sides.SetVec(i, [2]float64{rows[r].Lower, rows[r].Upper}[choice>>i&1])
			}
			x.MulVec(&inverse, sides)
			if point := x.RawVector().Data; Violation(p, point) < 1e-9 {
				best = min(best, Cost(p, point))
			}
		}
	}
	return best
}

// Cost is the objective at x.
func Cost(p *lp.Problem, x []float64) float64 {
	var sum float64
	for j, c := range p.Cost {
		sum += c * x[j]
	}
	return sum
}

// Violation is the most by which x misses a bound or a row, relative to the terms where they exceed 1.
func Violation(p *lp.Problem, x []float64) float64 {
	var worst float64
	for j, b := range p.Box {
		worst = max(worst, max(b.Lo-x[j], x[j]-b.Hi)/max(1, math.Abs(x[j])))
	}
	for _, row := range p.Rows {
		size := 1.0
		for k, j := range row.Index {
			size = max(size, math.Abs(row.Coef[k]*x[j]))
		}
		worst = max(worst, row.Violation(x)/size)
	}
	return worst
}
