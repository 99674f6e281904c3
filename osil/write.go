package osil

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// Write writes a model, keeping the order of its variables and constraints.
//
// What the format lacks is written as an exact equivalent, which for logical constraints and
// complementarity adds constraints at the end. Initial values and suffixes are left out.
// A model that cannot be written is refused before anything is.
func Write(out io.Writer, model *expr.Model) error {
	m, err := reformulate(model)
	if err != nil {
		return err
	}
	rows, goals, err := export.Split(m)
	if err != nil {
		return err
	}
	w := writer{newMarkup(out, "osil"), m}
	w.open("instanceHeader")
	w.leaf("name", m.Name)
	w.close("instanceHeader")
	w.open("instanceData")
	w.list("variables", "numberOfVariables", len(m.Variables), w.variable)
	w.list("objectives", "numberOfObjectives", len(goals), func(i int) { w.objective(m.Objectives[i], goals[i]) })
	w.list("constraints", "numberOfConstraints", len(rows), func(i int) { w.constraint(m.Constraints[i], rows[i]) })
	w.matrix(rows)
	w.nonlinearParts(rows, goals)
	w.list("specialOrderedSets", "numberOfSOS", len(m.Sets), w.orderedSet)
	w.close("instanceData")
	return w.finish("osil")
}

type writer struct {
	markup
	model *expr.Model
}

func (w writer) variable(j int) {
	v, kind := w.model.Variables[j], ""
	switch {
	case v.Semi && v.Integer:
		kind = "J"
	case v.Semi:
		kind = "D"
	case v.Integer && v.Lower == 0 && v.Upper == 1:
		kind = "B"
	case v.Integer:
		kind = "I"
	}
	w.empty("var", attribute{"name", v.Name}, attribute{"type", kind}, optional("lb", v.Lower, 0), optional("ub", v.Upper, math.Inf(1)))
}

func (w writer) objective(o expr.Objective, row export.Row) {
	sense := "min"
	if o.Maximize {
		sense = "max"
	}
	w.open("obj", attribute{"name", o.Name}, attribute{"maxOrMin", sense},
		optional("constant", row.Constant, 0), integer("numberOfObjCoef", len(row.Linear)))
	for _, e := range row.Linear {
		w.leaf("coef", formatReal(e.Coef), integer("idx", e.Variable))
	}
	w.close("obj")
}

func (w writer) constraint(c expr.Constraint, row export.Row) {
	w.empty("con", attribute{"name", c.Name}, optional("lb", c.Lower, math.Inf(-1)), optional("ub", c.Upper, math.Inf(1)),
		optional("constant", row.Constant, 0))
}

func (w writer) matrix(rows []export.Row) {
	starts := []int{0}
	var entries []export.Entry
	for _, row := range rows {
		entries = append(entries, row.Linear...)
		starts = append(starts, len(entries))
	}
	if len(entries) == 0 {
		return
	}
	vector := func(name string, length int, entry func(k int) string) {
		w.open(name)
		for k := range length {
			w.leaf("el", entry(k))
		}
		w.close(name)
	}
	w.open("linearConstraintCoefficients", integer("numberOfValues", len(entries)))
	vector("start", len(starts), func(k int) string { return strconv.Itoa(starts[k]) })
	vector("colIdx", len(entries), func(k int) string { return strconv.Itoa(entries[k].Variable) })
	vector("value", len(entries), func(k int) string { return formatReal(entries[k].Coef) })
	w.close("linearConstraintCoefficients")
}

// nonlinearParts writes products of two variables as quadratic terms, and the rest as trees.
func (w writer) nonlinearParts(rows, goals []export.Row) {
	type part struct {
		row int
		expr.Term
	}
	var quadratics, trees []part
	for k, row := range slices.Concat(goals, rows) {
		i := k - len(goals)
		if i < 0 {
			i = -1 - k
		}
		var rest []expr.Term
		for _, t := range row.Nonlinear {
			if _, _, ok := w.factors(t.Node); ok {
				quadratics = append(quadratics, part{i, t})
			} else {
				rest = append(rest, t)
			}
		}
		if len(rest) > 0 {
			trees = append(trees, part{i, expr.Term{Node: w.model.Linear(0, rest...)}})
		}
	}
	w.list("quadraticCoefficients", "numberOfQuadraticTerms", len(quadratics), func(k int) {
		q := quadratics[k]
		one, two, _ := w.factors(q.Node)
		w.empty("qTerm", integer("idx", q.row), integer("idxOne", one), integer("idxTwo", two), attribute{"coef", formatReal(q.Coef)})
	})
	w.list("nonlinearExpressions", "numberOfNonlinearExpressions", len(trees), func(k int) {
		w.open("nl", integer("idx", trees[k].row))
		w.tree(trees[k].Node)
		w.close("nl")
	})
}

// factors are the two variables of a product or a square.
func (w writer) factors(id expr.ID) (one, two int, ok bool) {
	m := w.model
	if op := m.Op(id); op != expr.OpMul && (op != expr.OpPow || m.Param(id) != 2) {
		return 0, 0, false
	}
	args := m.Args(id)
	x, y := args[0], args[len(args)-1]
	return m.VarIndex(x), m.VarIndex(y), m.Op(x) == expr.OpVar && m.Op(y) == expr.OpVar
}

func (w writer) orderedSet(k int) {
	set := w.model.Sets[k]
	w.open("sos", integer("type", set.Type), integer("numberOfVar", len(set.Variables)))
	for _, j := range set.Variables {
		w.empty("var", integer("idx", j))
	}
	w.close("sos")
}
