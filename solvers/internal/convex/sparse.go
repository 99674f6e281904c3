package convex

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// symmetric is a sparse symmetric matrix. Each entry off the diagonal is in the lists of both its rows.
type symmetric struct {
	diagonal []float64
	rows     [][]entry
}

type entry struct {
	index int32
	value float64
}

func newSymmetric(n int) *symmetric { return &symmetric{make([]float64, n), make([][]entry, n)} }

// addProduct adds coef·xᵢ·xⱼ to the form xᵀQx.
func (q *symmetric) addProduct(i, j int, coef float64) {
	if i == j {
		q.diagonal[i] += coef
		return
	}
	q.rows[i], q.rows[j] = append(q.rows[i], entry{int32(j), coef / 2}), append(q.rows[j], entry{int32(i), coef / 2})
}

// compress sorts the rows, adds up the entries at one position, and counts the nonzeros.
func (q *symmetric) compress() (nonzeros int) {
	for i, row := range q.rows {
		slices.SortStableFunc(row, func(a, b entry) int { return int(a.index - b.index) })
		kept := row[:0]
		for _, e := range row {
			if last := len(kept) - 1; last >= 0 && kept[last].index == e.index {
				kept[last].value += e.value
			} else {
				kept = append(kept, e)
			}
		}
		q.rows[i], nonzeros = kept, nonzeros+1+len(kept)
	}
	return nonzeros
}

// dense gives the rows and columns in the list, which is sorted, by rows.
func (q *symmetric) dense(list []int32) []float64 {
	n := len(list)
	matrix := make([]float64, n*n)
	for k, i := range list {
		matrix[k*n+k] = q.diagonal[i]
		for _, e := range q.rows[i] {
			if l, found := slices.BinarySearch(list, e.index); found {
				matrix[k*n+l] = e.value
			}
		}
	}
	return matrix
}

// mayBeSemidefinite tests the minors of order 1 and 2, which most indefinite matrices fail.
func (q *symmetric) mayBeSemidefinite() bool {
	for i, row := range q.rows {
		tooLarge := func(e entry) bool {
			return !(math.Abs(e.value) <= (1+maxShiftShare)*math.Sqrt(q.diagonal[i]*q.diagonal[e.index]))
		}
		if !(q.diagonal[i] > 0) || slices.ContainsFunc(row, tooLarge) {
			return false
		}
	}
	return true
}

// dominantSquares writes a diagonally dominant form as Σ |qᵢⱼ|·(xᵢ ± xⱼ)² + Σ restᵢ·xᵢ², which has no fill.
func (q *symmetric) dominantSquares() (squares []square, ok bool) {
	for i, row := range q.rows {
		rest := q.diagonal[i]
		for _, e := range row {
			if rest -= math.Abs(e.value); int(e.index) > i {
				squares = append(squares, square{math.Abs(e.value), []entry{{int32(i), 1}, {e.index, math.Copysign(1, e.value)}}})
			}
		}
		switch noise := residualTolerance * q.diagonal[i]; {
		case rest < -noise:
			return nil, false
		case rest > noise:
			squares = append(squares, square{rest, []entry{{int32(i), 1}}})
		}
	}
	return squares, true
}

// elimination takes squares out of a sparse form in the order of minimum degree (Tinney and Walker 1967).
type elimination struct {
	*symmetric
	original []float64 // the diagonal at first
	done     []bool
	// degree counts a row's entries that are not done. Rows lose the others only when they are next passed over.
	degree []int32
	queue  byDegree
	// place is, by index, the position in the row that is being updated.
	place      []int32
	operations int
}

// factorSparse is factorSemidefinite for a sparse matrix, which it overwrites. What is left once that has filled in
// goes to the dense method. It gives up at the given number of operations.
func factorSparse(ctx context.Context, q *symmetric, operations int) (squares []square, ok bool) {
	const sparseCost, denseShare = 4, 4 // of an operation; rows with more than one entry in so many count as dense
	n := len(q.diagonal)
	e := elimination{symmetric: q, original: slices.Clone(q.diagonal), done: make([]bool, n), place: reuse.Filled([]int32(nil), n, -1)}
	for i, row := range q.rows {
		e.degree, e.queue = append(e.degree, int32(len(row))), append(e.queue, [2]int32{int32(len(row)), int32(i)})
	}
	for heap.Init(&e.queue); len(e.queue) > 0; {
		top := heap.Pop(&e.queue).([2]int32)
		switch degree, pivot := top[0], top[1]; {
		case sparseCost*e.operations > operations || ctx.Err() != nil || e.diagonal[pivot] < -residualTolerance*e.original[pivot]:
			return nil, false
		case e.done[pivot] || degree != e.degree[pivot] || e.diagonal[pivot] < leastPivotShare*e.original[pivot]:
		case denseShare*int(degree) > n-len(squares):
			e.queue = nil
		default:
			squares = append(squares, e.eliminate(pivot))
		}
	}
	rest, ok := e.factorRest(ctx, operations)
	return append(squares, rest...), ok
}

func (e *elimination) eliminate(pivot int32) square {
	e.done[pivot] = true
	column := slices.DeleteFunc(e.rows[pivot], func(n entry) bool { return e.done[n.index] })
	s := square{e.diagonal[pivot], make([]entry, 0, len(column)+1)}
	for _, n := range column {
		s.row = append(s.row, entry{n.index, n.value / s.weight})
	}
	for k, n := range column {
		e.diagonal[n.index] -= n.value * s.row[k].value
		if e.degree[n.index]--; len(column) > 1 { // so the hub of a star is not passed over for each of its leaves
			e.subtract(n.index, n.value, s.row)
		}
		heap.Push(&e.queue, [2]int32{e.degree[n.index], n.index})
	}
	s.row, e.rows[pivot] = append(s.row, entry{pivot, 1}), nil
	return s
}

// subtract takes a multiple of the pivot's row from row i, outside the diagonal.
func (e *elimination) subtract(i int32, multiple float64, pivotRow []entry) {
	row := slices.DeleteFunc(e.rows[i], func(n entry) bool { return e.done[n.index] })
	for k, n := range row {
		e.place[n.index] = int32(k)
	}
	for _, n := range pivotRow {
		if k := e.place[n.index]; k >= 0 {
			row[k].value -= multiple * n.value
		} else if n.index != i {
			row = append(row, entry{n.index, -multiple * n.value})
		}
	}
	for _, n := range row {
		e.place[n.index] = -1
	}
	e.rows[i], e.degree[i] = row, int32(len(row))
	e.operations += len(row) + len(pivotRow)
}

func (e *elimination) factorRest(ctx context.Context, operations int) ([]square, bool) {
	var rest []int32
	var original []float64
	for i, done := range e.done {
		if !done {
			rest, original = append(rest, int32(i)), append(original, e.original[i])
		}
	}
	if math.Pow(float64(len(rest)), 3)/3 > float64(operations) {
		return nil, false
	}
	squares, ok := factorSemidefinite(ctx, e.dense(rest), original)
	for _, s := range squares {
		for k := range s.row {
			s.row[k].index = rest[s.row[k].index]
		}
	}
	return squares, ok
}

// byDegree is a heap of pairs of a degree and a row.
type byDegree [][2]int32

func (h byDegree) Len() int           { return len(h) }
func (h byDegree) Less(a, b int) bool { return slices.Compare(h[a][:], h[b][:]) < 0 }
func (h byDegree) Swap(a, b int)      { h[a], h[b] = h[b], h[a] }
func (h *byDegree) Push(x any)        { *h = append(*h, x.([2]int32)) }

func (h *byDegree) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
