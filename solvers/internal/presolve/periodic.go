package presolve

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// confineAngles cuts a variable that matters only modulo 2π down to one period.
func (s *state) confineAngles() bool {
	const halfWidth = math.Pi + 1e-9
	m := s.model
	changed := false
	for id, periodic := range onlyInAngles(m) {
		if !periodic || m.Op(expr.ID(id)) != expr.OpVar {
			continue
		}
		j := m.VarIndex(expr.ID(id))
		v := &m.Variables[j]
		centre := min(max(0, v.Lower+halfWidth), v.Upper-halfWidth)
		if v.Integer || v.Upper-v.Lower < 2.1*halfWidth || math.Abs(centre) > 1e5 {
			continue
		}
		v.Lower, v.Upper = max(v.Lower, centre-halfWidth), min(v.Upper, centre+halfWidth)
		s.stated[j], changed = boundsOf(v), true
		if x := s.DebugSolution; x != nil {
			x[j] = centre + math.Remainder(x[j]-centre, 2*math.Pi)
		}
	}
	return changed
}

// onlyInAngles marks the nodes that are used, but only as whole multiples in the operands of sines, cosines and tangents.
func onlyInAngles(m *expr.Model) []bool {
	inAngle, elsewhere := make([]bool, m.Len()), make([]bool, m.Len())
	for _, root := range lift.Bodies(m) {
		elsewhere[root] = true
	}
	for id := expr.ID(m.Len()) - 1; id >= 0; id-- {
		op, used := m.Op(id), inAngle[id] || elsewhere[id]
		inAngle[id] = inAngle[id] && !elsewhere[id]
		for k, arg := range m.Args(id) {
			periodic := op == expr.OpSin || op == expr.OpCos || op == expr.OpTan ||
				op == expr.OpSum && inAngle[id] && enclose.IsWhole(m.Coefs(id)[k])
			inAngle[arg], elsewhere[arg] = inAngle[arg] || used && periodic, elsewhere[arg] || used && !periodic
		}
	}
	return inAngle
}
