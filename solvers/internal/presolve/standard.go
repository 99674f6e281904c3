package presolve

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

var infinity = math.Inf(1)

// standardize states the original model in standard form. Each either-or condition gets
// binaries, and products with them that must vanish: their relaxation is the big-M form where
// there are bounds, and branching on the binaries is exact where there are none.
func (s *state) standardize() {
	m := s.original.Clone()
	s.model = m
	for i := range m.Constraints {
		m.Constraints[i].Lower -= s.options.Slack
		m.Constraints[i].Upper += s.options.Slack
	}
	if len(m.Objectives) == 0 {
		m.Minimize(m.Const(0))
	}
	m.Minimize(m.Scale(m.Sense(), m.Objectives[0].Body))
	for j := range m.Variables {
		s.standardizeVariable(j)
	}
	for _, set := range m.Sets {
		s.standardizeSet(set)
	}
	for _, pair := range m.Complements {
		s.standardizeComplement(pair)
	}
	s.standardizeLogic()
	m.Sets, m.Complements, m.Assertions = nil, nil, nil
	for j := range m.Variables {
		bounds := boundsOf(&m.Variables[j])
		s.stated = append(s.stated, bounds)
		s.infeasible = s.infeasible || excludesAll(bounds.Lo, bounds.Hi)
	}
	for _, row := range m.Constraints {
		s.infeasible = s.infeasible || excludesAll(row.Lower, row.Upper)
	}
	if !s.infeasible {
		s.model = removeConditionals(m)
	}
}

func excludesAll(lower, upper float64) bool {
	return !(lower <= upper) || lower == infinity || upper == -infinity
}

func (s *state) standardizeVariable(j int) {
	m := s.model
	v := &m.Variables[j]
	if v.Integer {
		v.Lower, v.Upper = math.Ceil(v.Lower), math.Floor(v.Upper)
	}
	bounds, semi := boundsOf(v), v.Semi
	if v.Semi = false; !semi || bounds.Contains(0) {
		return
	}
	hull := bounds.Hull(interval.Point(0))
	if v.Lower, v.Upper = hull.Lo, hull.Hi; bounds.IsEmpty() {
		return
	}
	x, on := m.Var(j), s.addBinary(func(x, _ []float64) bool { return x[j] != 0 })
	s.zeroUnless(x, on)
	if bounds.Lo > 0 {
		m.Constrain("", 0, m.Sub(x, m.Scale(bounds.Lo, on)), infinity)
	} else {
		m.Constrain("", -infinity, m.Sub(x, m.Scale(bounds.Hi, on)), 0)
	}
}

// standardizeSet chooses one window of neighbours, outside which all members are zero.
func (s *state) standardizeSet(set expr.OrderedSet) {
	m := s.model
	if len(set.Variables) <= set.Type {
		return
	}
	windows := make([]expr.ID, len(set.Variables)-set.Type+1)
	first := len(m.Variables)
	for w := range windows {
		windows[w] = m.Integer("", 0, 1)
	}
	s.added += len(windows)
	s.completions = append(s.completions, func(x, _ []float64) { x[first+heaviestWindow(set, x)] = 1 })
	m.Constrain("", 1, m.Add(windows...), 1)
	for k, j := range set.Variables {
		s.zeroUnless(m.Var(j), m.Add(windows[max(0, k-set.Type+1):min(k+1, len(windows))]...))
	}
}

func heaviestWindow(set expr.OrderedSet, x []float64) int {
	best, heaviest := 0, 0.0
	for w := 0; w+set.Type <= len(set.Variables); w++ {
		var weight float64
		for _, j := range set.Variables[w : w+set.Type] {
			weight += math.Abs(x[j])
		}
		if weight > heaviest {
			best, heaviest = w, weight
		}
	}
	return best
}

// standardizeComplement lets the body be positive only at the variable's lower bound,
// and negative only at its upper.
func (s *state) standardizeComplement(pair expr.Complement) {
	m := s.model
	j, body := pair.Variable, m.Constraints[pair.Constraint].Body
	bounds := boundsOf(&s.original.Variables[j])
	for _, end := range []struct{ bound, sign float64 }{{bounds.Lo, 1}, {bounds.Hi, -1}} {
		away := m.Const(1)
		if !math.IsInf(end.bound, 0) {
			away = s.addBinary(func(x, values []float64) bool {
				return math.Abs(x[j]-end.bound) > end.sign*values[body]
			})
			s.zeroUnless(m.Linear(-end.bound, expr.Term{Coef: 1, Node: m.Var(j)}), away)
		}
		m.Constrain("", -infinity, m.Scale(end.sign, m.Mul(body, away)), s.options.Slack)
	}
}

func (s *state) addBinary(isOne func(x, values []float64) bool) expr.ID {
	j := len(s.model.Variables)
	s.added++
	s.completions = append(s.completions, func(x, values []float64) {
		if isOne(x, values) {
			x[j] = 1
		}
	})
	return s.model.Integer("", 0, 1)
}

func (s *state) zeroUnless(e, on expr.ID) {
	s.model.Constrain("", 0, s.model.Mul(e, not(s.model, on)), 0)
}

func not(m *expr.Model, b expr.ID) expr.ID { return m.Linear(1, expr.Term{Coef: -1, Node: b}) }

// truth is 1 where e is nonzero, else 0.
func truth(m *expr.Model, facts *enclose.Nodes, e expr.ID) expr.ID {
	if facts.Binary(e) {
		return e
	}
	return not(m, m.Apply(expr.OpIsZero, e))
}
