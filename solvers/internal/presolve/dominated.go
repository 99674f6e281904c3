package presolve

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// occurrence says where a variable appears.
type occurrence struct {
	rows      int     // constraints in which it is a linear term
	cost      float64 // its linear coefficient in the objective
	nonlinear bool
	underJump bool
	// blocksDown and blocksUp say that lowering, or raising, it may violate a linear occurrence.
	blocksDown, blocksUp bool
}

func occurrences(m *expr.Model) []occurrence {
	found := make([]occurrence, len(m.Variables))
	var nonlinear []expr.ID
	for i, root := range lift.Bodies(m) {
		for _, t := range formOf(&m.Graph, root).terms {
			switch {
			case m.Op(t.Node) != expr.OpVar:
				nonlinear = append(nonlinear, t.Node)
			case i == len(m.Constraints):
				found[m.VarIndex(t.Node)].cost = t.Coef
			default:
				found[m.VarIndex(t.Node)].noteRow(&m.Constraints[i], t.Coef)
			}
		}
	}
	for id, use := range usageOf(m, nonlinear) {
		if m.Op(expr.ID(id)) == expr.OpVar {
			o := &found[m.VarIndex(expr.ID(id))]
			o.nonlinear, o.underJump = use.users > 0 || use.underJump, use.underJump
		}
	}
	return found
}

func (o *occurrence) noteRow(row *expr.Constraint, coef float64) {
	down, up := row.Lower > -infinity, row.Upper < infinity
	if coef < 0 {
		down, up = up, down
	}
	o.rows++
	o.blocksDown, o.blocksUp = o.blocksDown || down, o.blocksUp || up
}

func (s *state) fix(j int, value float64) {
	s.model.Variables[j].Lower, s.model.Variables[j].Upper = value, value
	s.stated[j] = interval.Point(value)
	if s.DebugSolution != nil {
		s.DebugSolution[j] = value
	}
}

// fixDominated moves a linear variable to a bound if no constraint objects and the objective does not mind.
func (s *state) fixDominated() bool {
	changed := false
	for j, use := range occurrences(s.model) {
		v := &s.model.Variables[j]
		if use.nonlinear || v.Lower == v.Upper {
			continue
		}
		switch {
		case use.rows == 0 && use.cost == 0:
			s.fix(j, snap(v, v.Start))
		case !use.blocksDown && use.cost >= 0 && v.Lower > -farBound:
			s.fix(j, v.Lower)
		case !use.blocksUp && use.cost <= 0 && v.Upper < farBound:
			s.fix(j, v.Upper)
		default:
			continue
		}
		changed = true
	}
	return changed
}
