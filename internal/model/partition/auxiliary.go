package partition

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// shareProducts adds a linking variable for each product of two others that one block has, and
// that its only neighbour could have too. Copies of a level and of a concentration can agree on
// average, and still differ in the amount of substance that they hand on.
func (r *restater) shareProducts() {
	m := r.Form.Model
	blocksOf := make([][]int, len(r.owner))
	var products []expr.ID
	for k := range r.Blocks {
		for _, id := range r.Reach(flat.Everywhere, r.roots(&r.Blocks[k], r.Blocks[k].Constraints)...) {
			switch args := m.Args(id); {
			case m.Op(id) == expr.OpVar && r.owner[m.VarIndex(id)] == Linking:
				blocksOf[m.VarIndex(id)] = append(blocksOf[m.VarIndex(id)], k)
			case m.Op(id) == expr.OpMul && m.Op(args[0]) == expr.OpVar && m.Op(args[1]) == expr.OpVar:
				products = append(products, id)
			}
		}
	}
	slices.Sort(products)
	ranges := flat.Enclose(m)
	for _, id := range slices.Compact(products) {
		blocks := blocksOf[m.VarIndex(m.Args(id)[0])]
		if len(blocks) != 2 || !slices.Equal(blocks, blocksOf[m.VarIndex(m.Args(id)[1])]) || !ranges[id].IsBounded() {
			continue
		}
		product := m.Continuous("", ranges[id].Lo, ranges[id].Hi)
		r.owner, r.definitions = append(r.owner, Linking), append(r.definitions, id)
		for _, k := range blocks {
			r.Blocks[k].Constraints = append(r.Blocks[k].Constraints, len(m.Constraints))
		}
		m.Constrain("", 0, m.Sub(id, product), 0)
	}
}

// piece is one block's terms in a linking row.
type piece struct {
	row   int // among the linking rows
	terms []expr.Term
}

// linearize gives the linking rows as sums of master variables. A block takes part through its own
// variables where they are linear and few, and else through a new variable for each of its pieces.
func (r *restater) linearize(linking []int) []flat.Sum {
	m := r.Form.Model
	ranges, sums := flat.Enclose(m), make([]flat.Sum, len(linking))
	for block, pieces := range r.cutIntoPieces(linking, sums) {
		var nodes []expr.ID
		for _, p := range pieces {
			for _, t := range p.terms {
				nodes = append(nodes, t.Node)
			}
		}
		slices.Sort(nodes)
		few := len(slices.Compact(nodes)) <= len(pieces)
		for _, p := range pieces {
			if isLinear(m, p.terms) && (few || len(p.terms) == 1) {
				sums[p.row].Terms = append(sums[p.row].Terms, p.terms...)
				continue
			}
			least, most := flat.RangeOf(flat.Sum{Terms: p.terms}, ranges)
			auxiliary := r.define(block, p.terms, m.Constraints[linking[p.row]], least, most)
			sums[p.row].Terms = append(sums[p.row].Terms, expr.Term{Coef: 1, Node: auxiliary})
		}
	}
	return sums
}

// cutIntoPieces leaves the linking variables of each row in sums, and gives the other terms by block.
func (r *restater) cutIntoPieces(linking []int, sums []flat.Sum) (pieces [][]piece) {
	m := r.Form.Model
	for row, i := range linking {
		s := r.Split(m.Constraints[i].Body)
		sums[row].Constant = s.Constant
		for _, t := range s.Terms {
			if m.Op(t.Node) == expr.OpVar && r.owner[m.VarIndex(t.Node)] == Linking {
				sums[row].Terms = append(sums[row].Terms, t)
				continue
			}
			block := r.blockOf(t.Node)
			pieces = append(pieces, make([][]piece, len(r.Blocks)-len(pieces))...)
			if own := pieces[block]; len(own) == 0 || own[len(own)-1].row != row {
				pieces[block] = append(own, piece{row: row})
			}
			last := &pieces[block][len(pieces[block])-1]
			last.terms = append(last.terms, t)
		}
	}
	return pieces
}

// define adds a variable for some terms of a row. If that has one side, the variable need only bound them.
func (r *restater) define(block int, terms []expr.Term, row expr.Constraint, least, most float64) expr.ID {
	m := r.Form.Model
	lower, upper := math.Inf(-1), math.Inf(1)
	if row.Lower > lower || isLinear(m, terms) {
		lower = 0
	}
	if row.Upper < upper || isLinear(m, terms) {
		upper = 0
	}
	auxiliary := m.Continuous("", least, most)
	r.owner, r.definitions = append(r.owner, block), append(r.definitions, m.Linear(0, terms...))
	r.Blocks[block].Constraints = append(r.Blocks[block].Constraints, len(m.Constraints))
	m.Constrain(row.Name, lower, m.Linear(0, append(terms, expr.Term{Coef: -1, Node: auxiliary})...), upper)
	return auxiliary
}
