package barrier

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/internal/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/ldl"
)

// kkt is the linear system (13) with the slacks eliminated:
//
//	⎡ H + Σₓ + δw    Jᵀ                  ⎤
//	⎣ J              −δc − (Σₛ + δw)⁻¹   ⎦
type kkt struct {
	*scaled
	solver            ldl.Solver
	pattern, analyzed []ldl.Entry
	values            []float64 // the diagonal, then J, then H
	sigma             []float64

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
	k.pattern = k.pattern[:0]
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
	k.values = reuse.Zeroed(k.values, len(k.pattern))
	for _, v := range [...]*[]float64{&k.sigma, &k.right, &k.solution, &k.residual, &k.size} {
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
		negative, err := k.solver.Factor(ctx, k.values, k.threshold)
		switch {
		case err != nil && !errors.Is(err, ldl.ErrSingular):
			return false
		case err == nil && negative == k.m:
			if k.shift > 0 {
				k.lastShift = k.shift
			}
			return true
		case negative < k.m && k.m > 0 && !k.degenerate:
			k.degenerate = true
		default:
			k.raiseShift()
		}
	}
	return false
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

// solve replaces a gradient v and a residual y of the rows by the Newton step that removes them,
// and reports whether it is accurate.
func (k *kkt) solve(v, y []float64) bool {
	n := k.n
	for j := range n {
		k.right[j] = -v[j]
	}
	for i, equality := range k.equality {
		if k.right[n+i] = -y[i]; !equality {
			k.right[n+i] -= v[n+i] / k.slackCurvature(i)
		}
	}
	accurate := k.solveAndRefine()
	copy(v, k.solution[:n])
	for i, equality := range k.equality {
		dy := k.solution[n+i]
		switch curvature := k.slackCurvature(i); {
		case equality:
			v[n+i] = 0
		case curvature > 1:
			v[n+i] = (dy - v[n+i]) / curvature
		default: // dividing would magnify errors, so the row's own equation gives the slack's step
			index, entries := k.row(i)
			v[n+i] = y[i] - k.dualShift*dy
			for e, j := range index {
				v[n+i] += entries[e] * v[j]
			}
		}
		y[i] = dy
	}
	return accurate
}

// solveAndRefine uses iterative refinement (section 3.10).
func (k *kkt) solveAndRefine() bool {
	copy(k.solution, k.right)
	k.solver.Solve(k.solution)
	ratio := k.residualRatio()
	for range maxRefinements {
		if !(ratio > 1e-10) {
			break
		}
		k.solver.Solve(k.residual)
		for i, correction := range k.residual {
			k.solution[i] += correction
		}
		before := ratio
		if ratio = k.residualRatio(); ratio > before/2 {
			break
		}
	}
	return ratio < 1e-6
}

// residualRatio sets the residual, and gives the largest share that it has of any equation's terms.
func (k *kkt) residualRatio() float64 {
	x, r, size := k.solution, k.residual, k.size
	for i, b := range k.right {
		term := k.values[i] * x[i]
		r[i], size[i] = b-term, math.Abs(b)+math.Abs(term)
	}
	values := k.values[len(x):]
	for e, at := range k.pattern[len(x):] {
		term := values[e] * x[at.Column]
		r[at.Row] -= term
		size[at.Row] += math.Abs(term)
		if at.Row != at.Column {
			term = values[e] * x[at.Row]
			r[at.Column] -= term
			size[at.Column] += math.Abs(term)
		}
	}
	k.operations += int64(10 * len(k.pattern))
	for i := range size {
		size[i] = r[i] / (size[i] + 1e-4)
	}
	return largest(size)
}
