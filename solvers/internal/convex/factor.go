package convex

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// What is left of a matrix entry counts as rounding if it is below this share of √(qᵢᵢ·qⱼⱼ).
const residualTolerance = 1e-13

// square is weight·(row·x)².
type square struct {
	weight float64
	row    []float64
}

// factorNearlySemidefinite writes xᵀQx as a sum of squares minus Σ shiftsⱼ·xⱼ², with no shifts if
// it can, and else with small ones. A covariance matrix of low rank, once rounded, needs them.
func factorNearlySemidefinite(ctx context.Context, q []float64, n int) (squares []square, shifts []float64, ok bool) {
	const maxShare, maxEigenSize = 0.02, 400
	if squares, ok = factorSemidefinite(ctx, slices.Clone(q), n); ok || n > maxEigenSize {
		return squares, nil, ok
	}
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			entry := q[i*n+j] / math.Sqrt(q[i*n+i]*q[j*n+j])
			if !(q[i*n+i] > 0 && math.Abs(entry) <= 1+maxShare) {
				return nil, nil, false
			}
			scaled.SetSym(i, j, entry)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(scaled, false) || eigen.Values(nil)[0] < -maxShare {
		return nil, nil, false
	}
	share := 1e-11 - 1.01*min(eigen.Values(nil)[0], 0)
	for i := range n {
		shifts = append(shifts, share*q[i*n+i])
		q[i*n+i] += shifts[i]
	}
	squares, ok = factorSemidefinite(ctx, q, n)
	return squares, shifts, ok
}

// factorSemidefinite writes xᵀQx as a sum of squares with positive weights, by an LDLᵀ
// factorisation with diagonal pivoting. By Sylvester's law of inertia it succeeds just if Q has
// no negative eigenvalue. It overwrites q, which holds the n×n matrix by rows.
func factorSemidefinite(ctx context.Context, q []float64, n int) ([]square, bool) {
	diagonal := make([]float64, n)
	for i := range diagonal {
		if diagonal[i] = q[i*n+i]; !(diagonal[i] > 0) {
			return nil, false
		}
	}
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
		if d > max(residualTolerance, 0.01*mostLeft)*original && (pivot < 0 || d > q[pivot*n+pivot]) {
			pivot = i
		}
	}
	return pivot
}

// eliminate takes the pivot's square out of q.
func eliminate(q, diagonal []float64, pivot int) square {
	n := len(diagonal)
	s := square{q[pivot*n+pivot], make([]float64, n)}
	var support []int
	for j, v := range q[pivot*n : (pivot+1)*n] {
		if math.Abs(v) > 1e-2*residualTolerance*math.Sqrt(diagonal[pivot]*diagonal[j]) {
			s.row[j], support = v/s.weight, append(support, j)
		}
	}
	for _, i := range support {
		multiple := s.weight * s.row[i]
		for _, j := range support {
			q[i*n+j] -= multiple * s.row[j]
		}
	}
	for j := range n {
		q[pivot*n+j], q[j*n+pivot] = 0, 0
	}
	return s
}
