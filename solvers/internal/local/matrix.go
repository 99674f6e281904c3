package local

import "github.com/sunder-solver/sunder/expr"

// matrix is a sparse matrix that grows by rows.
type matrix struct {
	expr.Pattern
	entries []float64
}

func (m *matrix) reset() {
	m.Start, m.Index, m.entries = append(m.Start[:0], 0), m.Index[:0], m.entries[:0]
}

// add puts an entry in the row under construction.
func (m *matrix) add(column int32, value float64) {
	m.Index, m.entries = append(m.Index, column), append(m.entries, value)
}

func (m *matrix) endRow() { m.Start = append(m.Start, int32(len(m.Index))) }

func (m *matrix) row(i int) ([]int32, []float64) {
	return m.Row(i), m.entries[m.Start[i]:m.Start[i+1]]
}

func dot(index []int32, coef, x []float64) float64 {
	sum := 0.0
	for k, j := range index {
		sum += coef[k] * x[j]
	}
	return sum
}
