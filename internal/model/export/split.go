package export

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// Entry is the coefficient of a variable in a row.
type Entry struct {
	Variable int
	Coef     float64
}

// Row is an expression as Constant + Linear + Nonlinear.
type Row struct {
	Constant  float64
	Linear    []Entry // by increasing variable
	Nonlinear []expr.Term
}

// Split multiplies out the outer sums of each constraint and objective.
func Split(m *expr.Model) (constraints, objectives []Row, err error) {
	s := splitter{g: &m.Graph, weights: make([]float64, m.Len()), seen: make([]bool, m.Len())}
	for _, c := range m.Constraints {
		constraints = append(constraints, s.split(c.Body))
	}
	for _, o := range m.Objectives {
		objectives = append(objectives, s.split(o.Body))
	}
	return constraints, objectives, s.err
}

type splitter struct {
	g       *expr.Graph
	weights []float64
	seen    []bool
	nodes   []expr.ID
	err     error
}

// split hands each sum's weight down to its operands, users first, so a shared sum is visited once.
func (s *splitter) split(root expr.ID) (row Row) {
	s.collect(root)
	s.weights[root] = 1
	for _, id := range slices.Backward(s.nodes) {
		weight := s.weights[id]
		s.weights[id], s.seen[id] = 0, false
		switch s.g.Op(id) {
		case expr.OpSum, expr.OpConst:
			row.Constant += float64(weight * s.g.Param(id)) // not fused, so that every machine writes the same file
			for k, arg := range s.g.Args(id) {
				s.weights[arg] += float64(weight * s.g.Coefs(id)[k])
			}
		case expr.OpVar:
			row.Linear = append(row.Linear, Entry{s.g.VarIndex(id), weight})
		default:
			row.Nonlinear = append(row.Nonlinear, expr.Term{Coef: weight, Node: id})
		}
		if notFinite(weight) || notFinite(row.Constant) {
			s.err = errNotFinite
		}
	}
	slices.Reverse(row.Nonlinear)
	SortEntries(row.Linear)
	return row
}

// collect lists the nodes that root reaches through sums, in topological order.
func (s *splitter) collect(root expr.ID) {
	s.nodes = append(s.nodes[:0], root)
	for k := 0; k < len(s.nodes); k++ {
		if s.g.Op(s.nodes[k]) != expr.OpSum {
			continue
		}
		for _, arg := range s.g.Args(s.nodes[k]) {
			if !s.seen[arg] {
				s.seen[arg] = true
				s.nodes = append(s.nodes, arg)
			}
		}
	}
	slices.Sort(s.nodes)
}

// SortEntries orders entries by variable.
func SortEntries(entries []Entry) {
	slices.SortFunc(entries, func(a, b Entry) int { return a.Variable - b.Variable })
}
