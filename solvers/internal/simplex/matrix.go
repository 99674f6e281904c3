package simplex

import "github.com/sunder-solver/sunder/solvers/internal/lp"

// matrix holds the normals of all variables, by variable and by column. Each nonzero knows its
// twin in the other copy, so that a row is replaced in time proportional to its length.
type matrix struct {
	n        int32
	normals  [][]entry // of each variable
	columns  [][]entry // of the rows alone, indexed by their variables
	nonzeros int
}

func newMatrix(n int) matrix {
	m := matrix{n: int32(n), normals: make([][]entry, n), columns: make([][]entry, n)}
	units := make([]entry, n)
	for j := range units {
		units[j] = entry{index: int32(j), value: 1}
		m.normals[j] = units[j : j+1]
	}
	return m
}

// setRow gives a row to the variable v, which has none.
func (m *matrix) setRow(v int32, row *lp.Row) {
	normal := resized(m.normals[v], len(row.Index))
	for k, j := range row.Index {
		normal[k] = entry{j, int32(len(m.columns[j])), row.Coef[k]}
		m.columns[j] = append(m.columns[j], entry{v, int32(k), row.Coef[k]})
	}
	m.normals[v] = normal
	m.nonzeros += len(normal)
}

func (m *matrix) clearRow(v int32) {
	for _, e := range m.normals[v] {
		column := m.columns[e.index]
		last := column[len(column)-1]
		column[e.twin] = last
		m.normals[last.index][last.twin].twin = e.twin
		m.columns[e.index] = column[:len(column)-1]
	}
	m.nonzeros -= len(m.normals[v])
	m.normals[v] = m.normals[v][:0]
}
