package lp

import "github.com/sunder-solver/sunder/expr"

// Node builds the row's sum in a model, with column giving the node of each index.
func (r *Row) Node(m *expr.Model, column func(j int) expr.ID) expr.ID {
	terms := make([]expr.Term, len(r.Index))
	for k, j := range r.Index {
		terms[k] = expr.Term{Coef: r.Coef[k], Node: column(int(j))}
	}
	return m.Linear(0, terms...)
}

// AddTo makes the row a constraint on a model's variables.
func (r *Row) AddTo(m *expr.Model) { m.Constrain("", r.Lower, r.Node(m, m.Var), r.Upper) }
