package barrier

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/ldl"
)

// kkt is the linear system (13) with the slacks eliminated:
//
//	⎡ H + Σₓ + δw    Jᵀ                  ⎤
//	⎣ J              −δc − (Σₛ + δw)⁻¹   ⎦
type kkt struct {
	*scaled
	solver              ldl.Solver
	pattern, analyzed   []ldl.Entry
	values              []float64 // the diagonal, then J, then H
	scale, equilibrated []float64 // the matrix that is factored is diag(scale)·values·diag(scale)
	sigma               []float64

	shift, lastShift float64 // δw, and its last nonzero value
	dualShift        float64 // δc
	degenerate       bool    // J has been seen to lack full rank
	threshold        float64

	right, solution, residual, size []float64
	// analysisCost is counted again when the analysis is reused, so that work does not depend on earlier solves.
	analysisCost int64
	operations   int64
}

const (
	firstThreshold, lastThreshold = 1e-8, 1e-2
	maxRefinements                = 5
)

// analyze reports whether the factor fits in memory.
func (k *kkt) analyze(s *scaled) bool {
	order := s.n + s.m
	k.scaled, k.lastShift, k.degenerate, k.threshold = s, 0, false, firstThreshold
	k.pattern = slices.Grow(k.pattern[:0], order+len(s.problem.JacobianPattern.Index)+len(s.problem.HessianPattern.Index))
	for i := range int32(order) {
		k.pattern = append(k.pattern, ldl.Entry{Row: i, Column: i})
	}
	for i := range s.m {
		k.addRow(s.n+i, s.problem.JacobianPattern.Row(i))
	}
	for i := range s.n {
		k.addRow(i, s.problem.HessianPattern.Row(i))
	}
	if slices.Equal(k.pattern, k.analyzed) {
		k.solver.Operations += k.analysisCost
	} else {
		k.solver.Analyze(order, k.pattern)
		k.analyzed, k.analysisCost = reuse.Copy(k.analyzed, k.pattern), k.solver.Operations
	}
	k.values, k.equilibrated = reuse.Zeroed(k.values, len(k.pattern)), reuse.Zeroed(k.equilibrated, len(k.pattern))
	for _, v := range [...]*[]float64{&k.sigma, &k.right, &k.solution, &k.residual, &k.size, &k.scale} {
		*v = reuse.Zeroed(*v, order)
	}
	entries, _ := k.solver.Size()
	return entries <= ldl.MaxEntries
}

func (k *kkt) addRow(row int, columns []int32) {
	for _, j := range columns {
		k.pattern = append(k.pattern, ldl.Entry{Row: int32(row), Column: j})
	}
}

func (k *kkt) hessian() []float64 { return k.values[k.n+k.m+len(k.jacobian):] }

// factorWithInertia shifts the diagonal until the matrix has m negative eigenvalues, so that
// steps are directions of descent (Algorithm IC). δc is at least dualShift.
func (k *kkt) factorWithInertia(ctx context.Context, dualShift, mu float64) bool {
	copy(k.values[k.n+k.m:], k.jacobian)
	for k.shift = 0; k.shift < 1e20; {
		if k.dualShift = dualShift; k.degenerate {
			k.dualShift = max(dualShift, 1e-8*math.Sqrt(math.Sqrt(mu)))
		}
		k.fillDiagonal()
		negative, err := k.solver.Factor(ctx, k.equilibrate(), k.threshold)
		switch {
		case err != nil && !errors.Is(err, ldl.ErrSingular):
			return false
		case err == nil && negative == k.m:
			if k.shift > 0 {
				k.lastShift = k.shift
			}
			return true
		case negative < k.m && k.m > 0 && !k.degenerate:
			k.suspectRank(err == nil)
		default:
			k.raiseShift()
		}
	}
	return false
}

// suspectRank answers a factor with too few negative pivots. Only dependent rows can cause that, or rounding. A δc that is
// not needed does harm: on badly scaled rows the steps then stop short of feasibility. So safer pivots are tried first.
func (k *kkt) suspectRank(regular bool) {
	if regular && k.threshold == firstThreshold {
		k.threshold *= 1e3
	} else {
		k.degenerate, k.threshold = true, firstThreshold
	}
}

func (k *kkt) raiseShift() {
	switch {
	case k.shift == 0 && k.lastShift == 0:
		k.shift = 1e-4
	case k.shift == 0:
		k.shift = max(1e-20, k.lastShift/3)
	case k.lastShift == 0 || k.shift > 1e5*k.lastShift:
		k.shift *= 100
	default:
		k.shift *= 8
	}
}

// improve makes the next factorization more accurate, if it can.
func (k *kkt) improve() bool {
	switch {
	case k.threshold < lastThreshold:
		k.threshold *= 1e3
	case !k.degenerate:
		k.degenerate = true
	default:
		return false
	}
	return true
}

func (k *kkt) fillDiagonal() {
	for j := range k.n {
		k.values[j] = k.sigma[j] + k.shift
	}
	for i, equality := range k.equality {
		if k.values[k.n+i] = -k.dualShift; !equality {
			k.values[k.n+i] -= 1 / k.slackCurvature(i)
		}
	}
}

func (k *kkt) slackCurvature(i int) float64 { return k.sigma[k.n+i] + k.shift + 1e-100 }

// equilibrate scales the variables by their diagonal, and then each row by its largest entry.
// Without that, a large Σ makes good pivots look small, and delaying them fills the factor.
func (k *kkt) equilibrate() []float64 {
	for j := range k.n {
		k.scale[j] = inversePowerOfTwo(math.Sqrt(1 + math.Abs(k.values[j])))
	}
	for i := range k.m {
		size := 1e-20 + math.Sqrt(-k.values[k.n+i])
		index, entries := k.row(i)
		for e, j := range index {
			if a := math.Abs(entries[e]) * k.scale[j]; a > size {
				size = a
			}
		}
		k.scale[k.n+i] = inversePowerOfTwo(size)
	}
	for e, at := range k.pattern {
		k.equilibrated[e] = k.values[e] * k.scale[at.Row] * k.scale[at.Column]
	}
	k.operations += int64(6 * len(k.pattern))
	return k.equilibrated
}

// inversePowerOfTwo is within a factor 2 of 1/v, and scaling by it makes no rounding error.
func inversePowerOfTwo(v float64) float64 {
	const exponent = 0x7ff << 52
	return 1 / math.Float64frombits(math.Float64bits(v)&exponent)
}
