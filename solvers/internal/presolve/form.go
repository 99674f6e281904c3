package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// form is constant + Σ terms. Its terms are sorted by node, distinct and nonzero.
type form struct {
	constant float64
	terms    []expr.Term
	// cancelled says that some like terms have nearly, but not quite, cancelled.
	cancelled bool
}

func atom(coef float64, id expr.ID) form { return form{terms: []expr.Term{{Coef: coef, Node: id}}} }

// formOf reads a node as a form, without looking below its operands.
func formOf(g *expr.Graph, id expr.ID) form {
	switch g.Op(id) {
	case expr.OpConst:
		return form{constant: g.Param(id)}
	case expr.OpSum:
		f := form{constant: g.Param(id), terms: make([]expr.Term, len(g.Args(id)))}
		for k, arg := range g.Args(id) {
			f.terms[k] = expr.Term{Coef: g.Coefs(id)[k], Node: arg}
		}
		return f
	}
	return atom(1, id)
}

func (f form) isConstant() bool { return len(f.terms) == 0 }

func (f form) node(g *expr.Graph) expr.ID { return g.Linear(f.constant, f.terms...) }

// add appends scale·other. The sum needs collect before it is a proper form again.
func (f *form) add(scale float64, other form) {
	f.constant = enclose.Net(f.constant, scale*other.constant)
	f.cancelled = f.cancelled || other.cancelled
	f.terms = slices.Grow(f.terms, len(other.terms))
	for _, t := range other.terms {
		f.terms = append(f.terms, expr.Term{Coef: scale * t.Coef, Node: t.Node})
	}
}

// collect merges like terms, and tells dropped of each node that drops out.
func (f form) collect(dropped func(expr.ID)) form {
	slices.SortStableFunc(f.terms, func(a, b expr.Term) int { return cmp.Compare(a.Node, b.Node) })
	merged := f.terms[:0]
	for k := 0; k < len(f.terms); {
		sum, largest := expr.Term{Node: f.terms[k].Node}, 0.0
		for ; k < len(f.terms) && f.terms[k].Node == sum.Node; k++ {
			sum.Coef, largest = enclose.Net(sum.Coef, f.terms[k].Coef), max(largest, math.Abs(f.terms[k].Coef))
		}
		if sum.Coef == 0 {
			dropped(sum.Node)
			continue
		}
		merged, f.cancelled = append(merged, sum), f.cancelled || enclose.NearlyCancels(sum.Coef, largest)
	}
	f.terms = merged
	return f
}
