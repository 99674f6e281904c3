package heuristics

import "github.com/sunder-solver/sunder/solvers/internal/lp"

// linearSystem is some rows with their activities at a point, and the set of those that it violates. Local searches move in it.
type linearSystem struct {
	rows    []*lp.Row
	columns [][]rowEntry
	x       []float64

	activity []float64
	violated []int32
	place    []int32 // by row: its position in violated, plus one
	// steps counts the entries that have been visited.
	steps int64
}

type rowEntry struct {
	row  int32
	coef float64
}

const (
	linearTolerance = 1e-7
	// stepsPerWork is the number of entries that a local search visits in about a microsecond.
	stepsPerWork = 120
)

func newLinearSystem(rows []*lp.Row, variables int) *linearSystem {
	s := &linearSystem{
		rows: rows, columns: make([][]rowEntry, variables), x: make([]float64, variables),
		activity: make([]float64, len(rows)), place: make([]int32, len(rows)),
	}
	for i, row := range rows {
		for k, j := range row.Index {
			s.columns[j] = append(s.columns[j], rowEntry{int32(i), row.Coef[k]})
		}
	}
	return s
}

func (s *linearSystem) moveTo(x []float64) {
	copy(s.x, x)
	for i, row := range s.rows {
		s.setActivity(int32(i), row.Activity(s.x))
		s.steps += int64(len(row.Index))
	}
}

func (s *linearSystem) set(j int32, value float64) {
	change := value - s.x[j]
	s.x[j] = value
	for _, e := range s.columns[j] {
		s.setActivity(e.row, s.activity[e.row]+e.coef*change)
	}
	s.steps += 1 + int64(len(s.columns[j]))
}

// excess is the amount by which an activity misses row i, or 0 if that is within the tolerance.
func (s *linearSystem) excess(i int32, activity float64) float64 {
	switch row := s.rows[i]; {
	case activity > row.Upper+linearTolerance:
		return activity - row.Upper
	case activity < row.Lower-linearTolerance:
		return row.Lower - activity
	}
	return 0
}

func (s *linearSystem) setActivity(i int32, activity float64) {
	s.activity[i] = activity
	switch misses, at := s.excess(i, activity) > 0, s.place[i]; {
	case misses && at == 0:
		s.violated = append(s.violated, i)
		s.place[i] = int32(len(s.violated))
	case !misses && at != 0:
		last := s.violated[len(s.violated)-1]
		s.violated[at-1], s.place[last] = last, at
		s.violated, s.place[i] = s.violated[:len(s.violated)-1], 0
	}
}
