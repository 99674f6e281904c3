package separate

import (
	"math"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/spectral"
	"github.com/sunder-solver/sunder/solvers/internal/taylor"
)

// hessian adds tangents of the objective and the constraints as wholes, where they have few variables. The interval Hessian
// over the node's box says how far a function is from convex, and a concave quadratic makes up for that (αBB; Adjiman, Dallwig,
// Floudas and Neumaier 1998). Where the function is convex the tangent is exact, whatever its terms are.
type hessian struct {
	plugin.Tools
	// functions are the nonlinear parts that must not be underestimated, and next is the one whose turn it is.
	functions   func() []*taylor.Function
	next        int
	eigen       spectral.Eigen
	box, center []interval.Interval
	matrix      []float64
}

// NewHessian returns the separator.
func NewHessian(t plugin.Tools) plugin.Separator {
	s := &hessian{Tools: t}
	s.functions = sync.OnceValue(s.findFunctions)
	return s
}

func (s *hessian) Due(plugin.Node) bool {
	return !s.Convex() && s.Account.Within(s.Account.Budget) && !s.LP.HasFractional() && len(s.functions()) > 0
}

func (s *hessian) findFunctions() (functions []*taylor.Function) {
	consider := func(index []int32, coef []float64, sign float64) {
		if f := s.nonlinearPart(index, coef, sign); f != nil && s.mayGain(f) {
			functions = append(functions, f)
		}
	}
	all := make([]int32, len(s.Problem.Cost))
	for j := range all {
		all[j] = int32(j)
	}
	consider(all, s.Problem.Cost, 1)
	for i, row := range s.Plan.Rows {
		if int(s.Plan.Sources[i]) < s.Problem.FirstConstraint {
			continue
		}
		if !math.IsInf(row.Upper, 1) {
			consider(row.Index, row.Coef, 1)
		}
		if !math.IsInf(row.Lower, -1) {
			consider(row.Index, row.Coef, -1)
		}
	}
	return functions
}

// nonlinearPart is that of a row times a sign. It is nil if there is none, or it is too large.
func (s *hessian) nonlinearPart(index []int32, coef []float64, sign float64) *taylor.Function {
	var sum lift.Sum
	for k, j := range index {
		if int(j) >= s.Problem.Variables && coef[k] != 0 {
			sum.Index, sum.Coef = append(sum.Index, j), append(sum.Coef, sign*coef[k])
		}
	}
	if len(sum.Index) == 0 {
		return nil
	}
	return taylor.New(s.Problem, sum)
}

// mayGain reports whether a function has several terms that share variables, and not all of them are convex or products of variables.
func (s *hessian) mayGain(f *taylor.Function) bool {
	terms := f.Terms()
	isNested := func(t *lift.Term) bool {
		return t.Binary == nil && t.Param != 2 || slices.ContainsFunc(t.Operands(), func(j int32) bool { return int(j) >= s.Problem.Variables })
	}
	isNonconvex := func(t *lift.Term) bool { return !convex.HasTangents(t, operator.Under, s.Bounds) }
	return len(f.Variables) > 1 && len(terms) > 2 && slices.ContainsFunc(terms, isNested) && (len(terms) > len(f.Index) || slices.ContainsFunc(terms, isNonconvex))
}

func (s *hessian) Separate(plugin.Node) {
	const maxWork = 2000
	functions, began, added := s.functions(), s.Meter.Total(), false
	for range functions {
		if s.next = (s.next + 1) % len(functions); s.Meter.Total()-began < maxWork {
			added = s.separate(functions[s.next]) || added
		}
	}
	s.Account.Record(began, added)
}

// separate writes f(x) ≥ f(p) + f′(p)·(x − p) − Σ αₖ·(xₖ − pₖ)², with each square replaced by its secant.
func (s *hessian) separate(f *taylor.Function) bool {
	const leastShare = 0.1 // of the function's violation
	x := s.LP.X
	s.box, s.center = s.box[:0], s.center[:0]
	for _, j := range f.Variables {
		if !s.Domain.Box[j].IsBounded() {
			return false
		}
		s.box, s.center = append(s.box, s.Domain.Box[j]), append(s.center, interval.Point(s.Domain.Box[j].Clamp(x[j])))
	}
	s.Meter.Add(f.Work())
	jet, ok := f.Evaluate(s.center)
	if !ok || !(jet.Value().Lo-f.Value(x) > 0) {
		return false
	}
	w, violation := s.LP.Write(), jet.Value().Lo-f.Value(x)
	w.AddConstant(jet.Value())
	for k, j := range f.Variables {
		w.AddInexact(j, jet.Slope(k))
		w.AddConstant(jet.Slope(k).Mul(s.center[k]).Neg())
	}
	for k, j := range f.Index {
		w.Add(j, -f.Coef[k])
	}
	s.Meter.Add(f.Work() + 3)
	if jet, ok = f.Evaluate(s.box); !ok {
		return false
	}
	concavity := s.concavity(jet)
	for k, j := range f.Variables {
		if box := s.box[k]; concavity != 0 && !box.IsPoint() {
			alpha := interval.Point(concavity / 2).Div(interval.Point(box.Width()).Square())
			below, above := s.center[k].Shift(-box.Lo), s.center[k].Shift(-box.Hi)
			slope := below.Add(above).Mul(alpha) // the secant is −(below + above)·(x − p) − below·above
			w.AddInexact(j, slope)
			w.AddConstant(below.Mul(above).Mul(alpha).Sub(slope.Mul(s.center[k])))
		}
	}
	return w.Violation(x) > leastShare*violation && s.LP.AddIfViolated(1e-9)
}

// concavity is how far below 0 the eigenvalues of the Hessian may be, with the box's widths as units.
func (s *hessian) concavity(jet taylor.Jet) float64 {
	n := len(s.box)
	s.matrix = s.matrix[:0]
	for a := range n {
		var row float64
		for b := range n {
			entry := jet.Curvature(n, a, b).Scale(s.box[max(a, b)].Width()).Scale(s.box[min(a, b)].Width())
			middle := entry.Mid()
			if a == b {
				middle = entry.Lo
			} else {
				row = interval.AddUp(row, entry.Shift(-middle).Mag())
			}
			s.matrix = append(s.matrix, middle)
		}
		s.matrix[a*n+a] = interval.SubDown(s.matrix[a*n+a], row) // what is left over is diagonally dominant
	}
	return max(0, -s.eigen.LeastEigenvalue(s.matrix, n))
}
