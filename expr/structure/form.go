package structure

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// Form is a model in the block-separable form (1) of Muts, Nowak and Hendrix (2020):
//
//	minimise Offset + Cost·x  subject to the Links, and x[Blocks[k].Variables] feasible in block k.
//
// Its variables are the original ones, at their own indices, and then auxiliary ones that stand
// for one block's nonlinear terms in a linking row or the objective. Its minimum is the original's
// optimum times Sense. Violations add up over the pieces of a split row, so a point that is
// feasible within a tolerance here must still be checked in the original.
type Form struct {
	// Model is the whole form. Constraint i is the original's constraint i, made linear if it
	// links blocks; the definitions of the auxiliary variables follow.
	Model  *expr.Model
	Cost   []float64
	Offset float64
	Links  []Link
	// Blocks partition the variables. There is at least one.
	Blocks []Block
	// Warning says where the suffix block could not be followed, or is empty.
	Warning string

	// definitions are the nodes of Model that the auxiliary variables stand for.
	definitions []expr.ID
}

// Block is one part of a [Form].
type Block struct {
	// Model has the block's variables and local constraints, and minimises its part of Cost·x.
	Model *expr.Model
	// Variables gives the form's index of each variable of Model, in ascending order.
	Variables []int
	// Constraints gives the form's index of each constraint of Model, in ascending order.
	Constraints []int
	// Linear says that Model has only bounds, linear constraints and perhaps integrality.
	Linear bool
}

// Link is the linking row Lower ≤ Σ Coef·x[Variable] ≤ Upper. At least one side is finite.
type Link struct {
	// Constraint is the row's index, in the original and in the form's Model.
	Constraint   int
	Lower, Upper float64
	// Entries are ordered by block.
	Entries []Entry
}

// Entry is a coefficient of the form's Variable, which is variable Local of its Block.
type Entry struct {
	Variable, Block, Local int
	Coef                   float64
}

// Separate gives the block-separable form of m. The suffix block overrides the grain.
func Separate(m *expr.Model, grain Grain) *Form {
	f, witness := flatten(m), witnesses(&m.Graph)
	parts, warning := f.partition(grain, witness)
	s := separator{
		flatModel: f, partition: parts, witness: witness, ranges: flat.Enclose(m),
		form:       &Form{Model: m.Clone(), Warning: warning},
		selections: make([]selection, parts.count),
		hasCurve:   make([]bool, parts.count),
	}
	for i := range m.Constraints {
		s.placeRow(i)
	}
	f.assignLogic(func(variables []int) *selection { return &s.selections[s.owner(variables)] })
	s.linearizeObjective()
	s.extractBlocks()
	return s.form
}

// Lift extends a point of the original to a point of the form with the same objective value.
// An auxiliary variable is NaN where its terms are undefined.
func (f *Form) Lift(x []float64) []float64 {
	lifted := make([]float64, len(f.Cost))
	copy(lifted, x)
	values, first := f.Model.Eval(lifted, nil), len(f.Cost)-len(f.definitions)
	for k, id := range f.definitions {
		lifted[first+k] = values[id]
	}
	return lifted
}

// Definition is the node of Model that variable j stands for: its terms if it is auxiliary, else itself.
func (f *Form) Definition(j int) expr.ID {
	if k := j - len(f.Cost) + len(f.definitions); k >= 0 {
		return f.definitions[k]
	}
	return f.Model.Var(j)
}

// Point gives the original's point for a point of the form. Its objective value is no worse.
func (f *Form) Point(x []float64) []float64 { return slices.Clone(x[:len(f.Cost)-len(f.definitions)]) }

// separator builds a Form. The form's graph extends the original's, so both share their IDs.
type separator struct {
	*flatModel
	partition
	witness    []int
	ranges     []interval.Interval
	form       *Form
	selections []selection
	// hasCurve marks the blocks with a nonlinear constraint.
	hasCurve []bool
}

// owner is the block of the first variable. What has no variables goes to the first block.
func (s *separator) owner(variables []int) int {
	if len(variables) == 0 || variables[0] == none {
		return 0
	}
	return s.block[variables[0]]
}

func (s *separator) placeRow(i int) {
	row, variables := s.rows[i], s.rowVariables(i)
	if len(images(variables, s.block)) <= 1 {
		s.addLocal(s.owner(variables), i, s.curved(i))
		return
	}
	c := s.Constraints[i]
	below, above := !math.IsInf(c.Lower, -1), !math.IsInf(c.Upper, 1)
	terms := s.linearize(row.Terms, s.ConstraintName(i), below, above)
	s.form.Model.Constraints[i].Body = s.form.Model.Linear(row.Constant, terms...)
	if below || above {
		s.form.Links = append(s.form.Links, Link{i, c.Lower - row.Constant, c.Upper - row.Constant, s.entries(terms)})
	}
}

func (s *separator) addLocal(block, row int, curved bool) {
	s.selections[block].rows = append(s.selections[block].rows, row)
	s.hasCurve[block] = s.hasCurve[block] || curved
}

func (s *separator) linearizeObjective() {
	form := s.form
	terms := s.linearize(s.objective.Terms, "objective", false, true)
	form.Offset, form.Cost = s.objective.Constant, make([]float64, len(s.block))
	form.Model.Minimize(form.Model.Linear(form.Offset, terms...))
	for _, t := range terms {
		j := form.Model.VarIndex(t.Node)
		form.Cost[j] = t.Coef
		share := &s.selections[s.block[j]].objective
		share.Terms = append(share.Terms, t)
	}
}

// linearize replaces each block's nonlinear terms by an auxiliary variable, in a sum that is
// bounded from below, from above or both. Where it is bounded only from above, the variable
// need only be at least its terms, and the other way round.
func (s *separator) linearize(terms []expr.Term, name string, below, above bool) []expr.Term {
	var linear []expr.Term
	byBlock := map[int][]expr.Term{}
	for _, t := range terms {
		if s.nonlinear(t) {
			block := s.owner(s.witness[t.Node : t.Node+1])
			byBlock[block] = append(byBlock[block], t)
		} else {
			linear = append(linear, t)
		}
	}
	lower, upper := math.Inf(-1), math.Inf(1)
	if below {
		lower = 0
	}
	if above {
		upper = 0
	}
	m := s.form.Model
	for _, block := range slices.Sorted(maps.Keys(byBlock)) {
		pieceName, piece := fmt.Sprintf("%s.block%d", name, block+1), byBlock[block]
		least, most := flat.RangeOf(sum{Terms: piece}, s.ranges)
		auxiliary := m.Continuous(pieceName, least, most)
		s.block = append(s.block, block)
		s.form.definitions = append(s.form.definitions, m.Linear(0, piece...))
		s.addLocal(block, len(m.Constraints), true)
		m.Constrain(pieceName, lower, m.Linear(0, append(piece, expr.Term{Coef: -1, Node: auxiliary})...), upper)
		linear = append(linear, expr.Term{Coef: 1, Node: auxiliary})
	}
	return linear
}

func (s *separator) entries(terms []expr.Term) []Entry {
	entries := make([]Entry, len(terms))
	for k, t := range terms {
		j := s.form.Model.VarIndex(t.Node)
		entries[k] = Entry{Variable: j, Block: s.block[j], Coef: t.Coef}
	}
	slices.SortStableFunc(entries, func(a, b Entry) int { return a.Block - b.Block })
	return entries
}

func (s *separator) extractBlocks() {
	local := make([]int, len(s.block))
	src := source{s.form.Model, s.partners, (*expr.Graph).Import, func(j int) int { return local[j] }}
	for k, variables := range members(s.block, s.count) {
		for position, j := range variables {
			local[j] = position
		}
		sel := s.selections[k]
		sel.variables = variables
		slices.Sort(sel.rows)
		m := src.extract(sel)
		linear := !s.hasCurve[k] && len(m.Assertions)+len(m.Sets)+len(m.Complements) == 0 &&
			!slices.ContainsFunc(m.Variables, func(v expr.Variable) bool { return v.Semi })
		s.form.Blocks = append(s.form.Blocks, Block{m, variables, sel.rows, linear})
	}
	for _, link := range s.form.Links {
		for k := range link.Entries {
			link.Entries[k].Local = local[link.Entries[k].Variable]
		}
	}
}
