package convex

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// What is left of a matrix entry counts as rounding if it is below this share of √(qᵢᵢ·qⱼⱼ).
	residualTolerance = 1e-13
	// A pivot must have kept this share of its first value, relative to the others.
	leastPivotShare = 0.01
	// A diagonal entry may be raised by this share to make the matrix semidefinite.
	maxShiftShare = 0.02
	// A factorisation may take baseOperations, and operationsPerEntry for each nonzero of the matrix.
	baseOperations, operationsPerEntry = 1 << 28, 2000
	// A matrix counts as sparse if its dense form would have this many entries for each nonzero.
	sparseRatio = 30
)

// square is weight·(row·x)².
type square struct {
	weight float64
	row    []entry
}

// factor writes xᵀQx as a sum of squares minus Σ shiftsⱼ·xⱼ², with no shifts if it can, and else with
// small ones. A covariance matrix of low rank, once rounded, needs them. It overwrites q.
func factor(ctx context.Context, q *symmetric) (squares []square, shifts []float64, ok bool) {
	const eigenCost = 10 // times n³
	n, nonzeros := len(q.diagonal), q.compress()
	operations := baseOperations + operationsPerEntry*nonzeros
	if !q.mayBeSemidefinite() {
		return nil, nil, false
	}
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	var matrix []float64
	diagonal := slices.Clone(q.diagonal)
	if eigenCost*math.Pow(float64(n), 3) <= float64(operations) {
		matrix = q.dense(all)
	}
	if n*n < sparseRatio*nonzeros {
		squares, ok = factorSemidefinite(ctx, q.dense(all), diagonal)
	} else if squares, ok = q.dominantSquares(); !ok {
		squares, ok = factorSparse(ctx, q, operations)
	}
	if ok || matrix == nil || ctx.Err() != nil {
		return squares, nil, ok
	}
	return factorShifted(ctx, matrix, diagonal)
}

// factorShifted raises the diagonal of a dense matrix by the share that its least eigenvalue asks for.
func factorShifted(ctx context.Context, q, diagonal []float64) (squares []square, shifts []float64, ok bool) {
	n := len(diagonal)
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			scaled.SetSym(i, j, q[i*n+j]/math.Sqrt(diagonal[i]*diagonal[j]))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, false) || eigen.Values(nil)[0] < -maxShiftShare {
		return nil, nil, false
	}
	share := 1e-11 - 1.01*min(eigen.Values(nil)[0], 0)
	for i := range n {
		shifts = append(shifts, share*q[i*n+i])
		q[i*n+i] += shifts[i]
		diagonal[i] = q[i*n+i]
	}
	squares, ok = factorSemidefinite(ctx, q, diagonal)
	return squares, shifts, ok
}

// factorSemidefinite writes xᵀQx as a sum of squares with positive weights, by an LDLᵀ
// factorisation with diagonal pivoting. By Sylvester's law of inertia it succeeds just if Q has
// no negative eigenvalue. It overwrites q, which holds the matrix by rows. Rounding is judged
// against diagonal, which is positive: that of Q before any elimination.
func factorSemidefinite(ctx context.Context, q, diagonal []float64) ([]square, bool) {
	n := len(diagonal)
	var squares []square
	for pivot := choosePivot(q, diagonal); pivot >= 0 && ctx.Err() == nil; pivot = choosePivot(q, diagonal) {
		squares = append(squares, eliminate(q, diagonal, pivot))
	}
	for i := range n {
		for j := range n {
			if math.Abs(q[i*n+j]) > residualTolerance*math.Sqrt(diagonal[i]*diagonal[j]) {
				return nil, false
			}
		}
	}
	return squares, true
}

// choosePivot prefers the diagonal entries that have lost least, and among those the largest,
// which keeps the multipliers small. It gives -1 if none is left or one has become negative.
func choosePivot(q, diagonal []float64) int {
	n := len(diagonal)
	var mostLeft float64
	for i, original := range diagonal {
		left := q[i*n+i] / original
		if left < -residualTolerance {
			return -1
		}
		mostLeft = max(mostLeft, left)
	}
	pivot := -1
	for i, original := range diagonal {
		d := q[i*n+i]
		if d > max(residualTolerance, leastPivotShare*mostLeft)*original && (pivot < 0 || d > q[pivot*n+pivot]) {
			pivot = i
		}
	}
	return pivot
}

// eliminate takes the pivot's square out of q.
func eliminate(q, diagonal []float64, pivot int) square {
	n := len(diagonal)
	s := square{weight: q[pivot*n+pivot]}
	for j, v := range q[pivot*n : (pivot+1)*n] {
		if math.Abs(v) > 1e-2*residualTolerance*math.Sqrt(diagonal[pivot]*diagonal[j]) {
			s.row = append(s.row, entry{int32(j), v / s.weight})
		}
	}
	for _, a := range s.row {
		multiple, row := s.weight*a.value, q[int(a.index)*n:][:n]
		for _, b := range s.row {
			row[b.index] -= multiple * b.value
		}
	}
	for j := range n {
		q[pivot*n+j], q[j*n+pivot] = 0, 0
	}
	return s
}
