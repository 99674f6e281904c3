package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
)

// LeastEigenvalue is a proven lower bound on the eigenvalues of the symmetric n×n matrix a, of which it reads the lower triangle.
//
// If Cholesky's method runs through on A − σI in floating point, its factor is exact for a matrix within γ(n+1)·trace of that
// (Higham, Accuracy and Stability of Numerical Algorithms, theorem 10.3; Rump 2006). The computed eigenvalues only suggest σ.
func (e *Eigen) LeastEigenvalue(a []float64, n int) float64 {
	const underflow = 1e-150
	e.Decompose(a, n, false)
	guess, size := slices.Min(e.Values), floats.Norm(e.Values, math.Inf(1))+underflow
	for margin := 16 * float64(n) * roundoff * size; margin < size && size < 1/underflow; margin *= 1000 {
		if trace, ok := e.cholesky(a, n, guess-margin); ok {
			return interval.SubDown(guess-margin, 2*float64(n+3)*roundoff*trace+underflow)
		}
	}
	return math.Inf(-1)
}

// cholesky reports whether the factorisation of A − shift·I runs through, and gives that matrix's trace.
func (e *Eigen) cholesky(a []float64, n int, shift float64) (trace float64, ok bool) {
	e.Operations += int64(n * n * (n + 60) / 6)
	factor := e.work
	for i := range n {
		row := factor[i*n:][:n]
		for j := range i {
			row[j] = (a[i*n+j] - floats.Dot(row[:j], factor[j*n:][:j])) / factor[j*n+j]
		}
		diagonal := a[i*n+i] - shift
		pivot := diagonal - floats.Dot(row[:i], row[:i])
		if !(pivot > 0) {
			return 0, false
		}
		row[i], trace = math.Sqrt(pivot), trace+diagonal
	}
	return trace, true
}

// AppendLeastVector appends an eigenvector for the value that LeastEigenvalue has just bounded. It takes one step of inverse iteration.
func (e *Eigen) AppendLeastVector(vectors []float64) []float64 {
	n, factor := e.n, e.work
	vectors = append(vectors, make([]float64, n)...)
	v := vectors[len(vectors)-n:]
	for i := range n {
		v[i] = (math.Sin(float64(i*i+1)) - floats.Dot(factor[i*n:][:i], v[:i])) / factor[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		v[i] /= factor[i*n+i]
		floats.AddScaled(v[:i], -v[i], factor[i*n:][:i])
	}
	floats.Scale(1/floats.Norm(v, 2), v)
	return vectors
}
