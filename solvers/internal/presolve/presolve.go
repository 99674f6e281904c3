// Package presolve turns a model into a smaller one in standard form, and maps points back.
//
// The standard form minimises one objective over bounded or free, continuous or integer
// variables and ranged constraints. It has no If, and none of a model's other parts.
package presolve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/symmetry"
)

const maxRounds, maxLateRounds = 12, 2

// ErrLostSolution is wrapped, with the step to blame, when a known optimal point is cut off.
var ErrLostSolution = errors.New("the debug solution is lost")

// Options steer presolve.
type Options struct {
	// KeepVariables leaves every variable in its place and every feasible point feasible,
	// so that the reduced model can be solved with another objective, box or further rows.
	KeepVariables bool
	// KeepSymmetry saves the search for symmetries.
	KeepSymmetry bool
	// SymmetryInTree leaves the symmetries of integers to the tree, and orders the variables only if there are none.
	SymmetryInTree bool
	// Columns adds the costlier steps that compare columns and rows.
	Columns bool
	// Slack widens both sides of every constraint.
	Slack float64
	// DebugSolution is an optimal point that no step may lose.
	DebugSolution []float64
}

// Reduction is a presolved model.
type Reduction struct {
	// Model is the reduced model, or nil if the original is infeasible.
	Model *expr.Model
	// DebugSolution is that of the options, as a point of the reduced model.
	DebugSolution []float64

	// Symmetric says that the model may have symmetries that are left to the tree.
	Symmetric bool

	columns     bool
	merges      []merger
	parent      *Reduction // whose reduced model this one has narrowed, if any
	original    *expr.Model
	added       int // variables that the standard form appends
	completions []completion
	orbits      []symmetry.Orbit
	steps       []substitution
	kept        []int     // the standard form's index of each reduced variable
	units       []float64 // the original value of 1 in each reduced variable
	fixed       []float64 // by index in the standard form: the values of the variables not kept
}

// state is the model between steps. Variables keep their indices until the last step.
type state struct {
	*Reduction
	options Options
	model   *expr.Model
	// stated are the bounds that the constraints do not imply; those in model may be tighter.
	stated     []interval.Interval
	infeasible bool
	debugValue float64
}

// step changes the model, and reports whether that may let the other steps do more.
type step struct {
	name string
	run  func(*state) bool
	// removes says that the step removes variables or feasible points.
	removes bool
	// rewrites says that the step leaves expressions to simplify.
	rewrites bool
	// late says that the step runs only with the option Columns, and when the others have nothing left to do.
	late bool
}

var steps = []step{
	{"substitution", (*state).substitute, true, true, false},
	{"bound tightening", (*state).tightenBounds, false, true, false},
	{"row tightening", (*state).tightenRows, false, false, false},
	{"merging parallel rows", (*state).mergeParallelRows, false, false, false},
	{"recognising rectifiers", (*state).recognizeRectifiers, false, true, false},
	{"confining angles", (*state).confineAngles, true, false, false},
	{"dual fixing", (*state).fixDominated, true, true, false},
	{"fixing dominated columns", (*state).fixDominatedColumns, true, true, true},
	{"merging parallel columns", (*state).mergeParallelColumns, true, true, true},
	{"dual bound strengthening", (*state).strengthenDualBounds, true, true, true},
	{"merging cliques", (*state).mergeCliques, true, false, true},
	{"sparsification", (*state).sparsify, true, true, true},
}

// Run presolves model. If ctx ends, it returns a valid reduction early.
func Run(ctx context.Context, model *expr.Model, options Options) (*Reduction, error) {
	s := &state{Reduction: &Reduction{original: model, columns: options.Columns}, options: options}
	s.standardize()
	s.startDebugging()
	if !s.infeasible {
		s.model = simplify(s.model)
	}
	if err := s.audit("simplification"); err != nil {
		return nil, err
	}
	if !s.infeasible && !options.KeepVariables && !options.KeepSymmetry {
		s.breakSymmetry()
	}
	for round, lateRounds, changed := 0, 0, true; changed && round < maxRounds; round++ {
		var err error
		if changed, err = s.runSteps(ctx, false); err == nil && options.Columns && lateRounds < maxLateRounds && (!changed || round >= maxRounds/3) {
			var late bool
			late, err = s.runSteps(ctx, true)
			changed, lateRounds = changed || late, lateRounds+1
		}
		if err != nil {
			return nil, err
		}
	}
	if !s.infeasible {
		s.compact()
	}
	return s.Reduction, nil
}

// Simplified is the standard form of a model, with the same variables and constraints in the same order.
// It is nil if the standard form needs others.
func Simplified(model *expr.Model) *expr.Model {
	s := &state{Reduction: &Reduction{original: model}}
	if s.standardize(); s.infeasible || len(s.model.Variables) != len(model.Variables) || len(s.model.Constraints) != len(model.Constraints) {
		return nil
	}
	if m := simplify(s.model); len(m.Constraints) == len(model.Constraints) {
		return m
	}
	return nil
}

// runSteps runs the late steps or the others once, and reports whether any has changed the model.
func (s *state) runSteps(ctx context.Context, late bool) (changed bool, err error) {
	for _, step := range steps {
		if step.late != late || s.infeasible || ctx.Err() != nil || step.removes && s.options.KeepVariables {
			continue
		}
		progress := step.run(s)
		if changed = changed || progress; progress && step.rewrites && !s.infeasible {
			s.model = simplify(s.model)
		}
		if err := s.audit(step.name); err != nil {
			return changed, err
		}
	}
	return changed, nil
}

// breakSymmetry orders the variables that can swap places. It comes first, as propagation
// would give them different bounds.
func (s *state) breakSymmetry() {
	m := s.model
	s.orbits = symmetry.Orbits(m)
	if len(s.orbits) == 0 {
		return
	}
	if s.Symmetric = s.options.SymmetryInTree && m.Variables[s.orbits[0].Leader].Integer; s.Symmetric {
		if s.orbits = s.orbits[:1]; !s.orbits[0].Exclusive { // the rows of an exclusive orbit are fixings, and keep the other symmetries
			s.orbits = nil
		}
	}
	component := componentsOfVariables(m)
	for _, orbit := range s.orbits {
		for _, j := range orbit.Followers {
			if component[j] == component[orbit.Leader] { // components are better solved apart than ordered
				m.Constrain("", 0, m.Sub(m.Var(orbit.Leader), m.Var(j)), infinity)
			}
		}
		if s.DebugSolution != nil {
			orbit.Arrange(s.DebugSolution)
		}
	}
}

// Narrow presolves a restriction m of the reduced model, in the same variables. The result maps to r's original.
func (r *Reduction) Narrow(ctx context.Context, m *expr.Model, debugSolution []float64) (*Reduction, error) {
	narrowed, err := Run(ctx, m, Options{KeepSymmetry: true, Columns: r.columns, DebugSolution: debugSolution})
	if err == nil {
		narrowed.parent, narrowed.Symmetric = r, r.Symmetric
	}
	return narrowed, err
}

// compact renumbers the variables that are left.
func (s *state) compact() {
	reduced := emptyLike(s.model)
	reduced.Variables = make([]expr.Variable, 0, len(s.model.Variables))
	images := make([]expr.ID, len(s.model.Variables))
	s.fixed = make([]float64, len(images))
	for j, v := range s.model.Variables {
		if v.Lower == v.Upper && !s.options.KeepVariables {
			s.fixed[j], images[j] = v.Lower, reduced.Const(v.Lower)
		} else {
			unit := s.unitOf(&v)
			v.Lower, v.Upper, v.Start = v.Lower/unit, v.Upper/unit, v.Start/unit
			s.kept, s.units, images[j] = append(s.kept, j), append(s.units, unit), reduced.Scale(unit, reduced.AddVariable(v))
		}
	}
	setBodies(reduced, s.model, reduced.Import(&s.model.Graph, lift.Bodies(s.model), func(j int) expr.ID { return images[j] }))
	if s.Model = reduced; slices.ContainsFunc(s.units, func(unit float64) bool { return unit != 1 }) {
		s.Model = simplify(reduced)
	}
	if s.DebugSolution != nil {
		s.DebugSolution = s.restrict(s.DebugSolution)
		for j, x := range s.DebugSolution { // a small unit would magnify the little by which it may miss a bound
			s.DebugSolution[j] = boundsOf(&s.Model.Variables[j]).Clamp(x)
		}
	}
}

// unitOf is the power of two in which a variable is measured. One whose values are all tiny would be lost in the LP's tolerances.
func (s *state) unitOf(v *expr.Variable) float64 {
	const tiny, least = 1e-4, 1e-30
	magnitude := boundsOf(v).Mag()
	if s.options.KeepVariables || magnitude > tiny || magnitude < least {
		return 1
	}
	_, exponent := math.Frexp(magnitude)
	return math.Ldexp(1, exponent)
}

// emptyLike is a model with the variables of m, and room for a graph like its own.
func emptyLike(m *expr.Model) *expr.Model {
	out := &expr.Model{Name: m.Name, Variables: m.Variables}
	out.Grow(m.Len(), 2*m.Len())
	return out
}

// setBodies gives m the constraints and objective of like, with other bodies.
func setBodies(m, like *expr.Model, roots []expr.ID) {
	m.Constraints = slices.Grow(m.Constraints, len(like.Constraints))
	for i, row := range like.Constraints {
		m.Constrain(row.Name, row.Lower, roots[i], row.Upper)
	}
	m.Minimize(roots[len(like.Constraints)])
}

func boundsOf(v *expr.Variable) interval.Interval { return interval.Interval{Lo: v.Lower, Hi: v.Upper} }

// debugTolerance is wide: a known solution is itself feasible only within a tolerance.
const debugTolerance = 1e-4

func (s *state) startDebugging() {
	if x := s.options.DebugSolution; x != nil {
		s.DebugSolution = s.complete(x)
		value, _ := expr.NewChecker(s.original).Check(x)
		s.debugValue = s.original.Sense() * value
	}
}

// audit checks that the debug solution is still feasible, and no worse.
func (s *state) audit(step string) error {
	if s.DebugSolution == nil {
		return nil
	}
	if s.infeasible {
		return fmt.Errorf("%w in presolve: %s finds the model infeasible", ErrLostSolution, step)
	}
	checker := expr.NewChecker(s.model)
	value, violations := checker.Check(s.DebugSolution)
	for _, v := range violations {
		if v.Amount > debugTolerance {
			return fmt.Errorf("%w in presolve: after %s it violates %s %s by %g",
				ErrLostSolution, step, v.Condition, checker.Name(v), v.Amount)
		}
	}
	if value > s.debugValue+debugTolerance*max(1, math.Abs(s.debugValue)) {
		return fmt.Errorf("%w in presolve: %s changes its objective from %g to %g", ErrLostSolution, step, s.debugValue, value)
	}
	return nil
}
