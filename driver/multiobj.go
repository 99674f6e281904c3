package driver

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// level is the blend of the objectives that have one priority.
type level struct {
	expr.Objective
	// Later levels may worsen it by the greater of absolute, and relative times its magnitude.
	absolute, relative float64
}

// wantsAllObjectives reports whether the objectives of a model are optimised together. As in AMPL's drivers, objno overrules multiobj.
func (s *settings) wantsAllObjectives(m *expr.Model) bool {
	return s.multiobj && len(m.Objectives) > 1 && !slices.ContainsFunc(s.given, func(a assignment) bool { return a.name == "objno" })
}

func objectiveName(m *expr.Model, k int) string {
	return expr.NewChecker(m).Name(expr.Violation{Condition: expr.Evaluable, Index: k})
}

// readLevels prepares the run for all objectives of the file's model. It gives a copy with a free row
// for each level, so that all objectives are defined at every point, and with the first level as its objective.
func (r *run) readLevels(original *expr.Model) (*expr.Model, error) {
	if r.settings.checkpointFile != "" || r.settings.debugFile != "" {
		return nil, errors.New("option multiobj: checkpoint and debugsol work with one objective only")
	}
	for _, s := range original.Suffixes {
		for k, v := range s.Values {
			isTolerance := s.Name == "objabstol" || s.Name == "objreltol"
			if s.Target == expr.OnObjectives && (isTolerance && v < 0 || s.Name == "objweight" && math.IsInf(v, 0)) {
				return nil, fmt.Errorf("option multiobj: objective %s cannot have the %s %g", objectiveName(original, k), s.Name, v)
			}
		}
	}
	m, members := original.Clone(), map[float64][]int{}
	priorities := m.Suffix("objpriority", expr.OnObjectives)
	for k := range m.Objectives {
		members[priorities[k]] = append(members[priorities[k]], k)
	}
	for _, priority := range slices.Backward(slices.Sorted(maps.Keys(members))) {
		l := blend(m, members[priority])
		m.Constrain("objective "+l.Name, math.Inf(-1), l.Body, math.Inf(1))
		r.levels = append(r.levels, l)
	}
	m.Objectives, r.answer.allObjectives = []expr.Objective{r.levels[0].Objective}, true
	return m, nil
}

// blend has the sense of its first member. A positive weight counts in its objective's own sense.
func blend(m *expr.Model, members []int) level {
	weights := m.Suffix("objweight", expr.OnObjectives)
	l := level{Objective: expr.Objective{Maximize: m.Objectives[members[0]].Maximize}}
	var terms []expr.Term
	var names []string
	for _, k := range members {
		weight, name := 1.0, objectiveName(m, k)
		if weights != nil {
			weight = weights[k]
		}
		if m.Objectives[k].Maximize != l.Maximize {
			weight = 0 - weight
		}
		if math.Abs(weight) != 1 {
			name = fmt.Sprintf("%g*%s", math.Abs(weight), name)
		}
		if weight < 0 {
			names = append(names, "-", name)
		} else {
			names = append(names, "+", name)
		}
		terms = append(terms, expr.Term{Coef: weight, Node: m.Objectives[k].Body})
		l.absolute = max(l.absolute, m.Suffix("objabstol", expr.OnObjectives)[k])
		l.relative = max(l.relative, m.Suffix("objreltol", expr.OnObjectives)[k])
	}
	l.Name, l.Body = strings.TrimPrefix(strings.Join(names, " "), "+ "), m.Linear(0, terms...)
	return l
}

// solveLevels optimises the levels in turn, until one is not solved to optimality. The answer is that of the last one tried.
func (r *run) solveLevels(ctx context.Context, method solvers.Method) {
	a, given := &r.answer, r.settings.Options
	var nodes int64
	for k, l := range r.levels {
		isLast := k == len(r.levels)-1
		if r.settings.Options = given; !isLast {
			r.settings.Cutoff, r.settings.ObjectiveTarget, r.settings.BoundTarget, r.settings.Certify = nil, nil, nil, false
		}
		r.log.objective(fmt.Sprintf("level %d of %d", k+1, len(r.levels)), l.Maximize, l.Name)
		earlier := a.X
		r.solve(ctx, method)
		if a.X == nil && earlier != nil && a.Stop != solvers.Cutoff {
			a.Result = finalCheck(a.model, r.settings.Options, a.Result, earlier)
		}
		nodes += a.Nodes
		if isLast || a.failure != nil || a.Status != solvers.Optimal {
			remark(&a.Result, fmt.Sprintf("objective and bound are those of level %d of %d: %s", k+1, len(r.levels), l.Name))
			break
		}
		r.nextLevel(k)
	}
	a.Nodes = nodes
}

// nextLevel holds level k near its optimum, and starts the next from that point.
func (r *run) nextLevel(k int) {
	a, l := &r.answer, r.levels[k]
	m, x := a.model.Clone(), a.X
	room := max(l.absolute, min(l.relative, math.MaxFloat64)*math.Abs(a.Objective))
	if row := &m.Constraints[a.constraints+k]; l.Maximize {
		row.Lower = a.Objective - room
	} else {
		row.Upper = a.Objective + room
	}
	for j := range m.Variables {
		m.Variables[j].Start, m.Variables[j].HasStart = x[j], true
	}
	m.Objectives = []expr.Objective{r.levels[k+1].Objective}
	a.model, a.Result, a.incumbents, a.bounds = m, nothingKnown(m.Sense()), nil, nil
	a.X, a.Objective = x, m.Eval(x, nil)[m.Objectives[0].Body]
}

type jsonObjective struct {
	Name  string   `json:"name"`
	Value *float64 `json:"value"`
}

// objectiveValues are those of the file's objectives at the point, if all were optimised.
func (a *answer) objectiveValues() (objectives []jsonObjective) {
	if !a.allObjectives || a.X == nil {
		return nil
	}
	m := a.file.Model
	values := m.Eval(a.X, nil)
	for k, o := range m.Objectives {
		objectives = append(objectives, jsonObjective{objectiveName(m, k), finite(values[o.Body])})
	}
	return objectives
}
