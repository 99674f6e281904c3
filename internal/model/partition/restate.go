package partition

import (
	"fmt"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// Restate gives the form of the partition's model. That must minimise, and have no other parts
// than variables and constraints.
func (p *Partition) Restate() *Form {
	m := p.graph.model.Clone()
	r := restater{
		Form: &Form{Model: m, Blocks: make([]Block, p.Blocks)}, Walker: flat.Walker{Model: m},
		owner: slices.Clone(p.Owner), small: map[string]int{},
	}
	var linking []int
	for i, c := range m.Constraints {
		variables := r.Support(c.Body)
		switch blocks := images(variables, r.owner); {
		case len(blocks) == 1:
			r.Blocks[blocks[0]].Constraints = append(r.Blocks[blocks[0]].Constraints, i)
		case len(blocks) == 0 && !isLinear(m, r.Split(c.Body).Terms) && len(variables) <= maxSmallBlock:
			block := r.blockOf(c.Body)
			r.Blocks[block].Constraints = append(r.Blocks[block].Constraints, i)
		default:
			linking = append(linking, i)
		}
	}
	r.shareProducts()
	sums := r.linearize(linking)
	objective := r.placeObjective()
	r.buildMaster(linking, sums, objective)
	r.buildBlocks()
	return r.Form
}

// A longer nonlinear row on master variables alone is taken apart into its terms.
const maxSmallBlock = 8

// restater builds a Form.
type restater struct {
	*Form
	flat.Walker
	owner []int
	// small finds the block for a set of linking variables.
	small map[string]int
	// place is the number of each variable among the master variables, or Linking.
	place []int
}

// blockOf is the block of an expression that has variables of at most one.
func (r *restater) blockOf(id expr.ID) int {
	variables := r.Support(id)
	if blocks := images(variables, r.owner); len(blocks) > 0 {
		return blocks[0]
	}
	slices.Sort(variables)
	key := fmt.Sprint(variables)
	if _, known := r.small[key]; !known {
		r.small[key], r.Blocks = len(r.Blocks), append(r.Blocks, Block{})
	}
	return r.small[key]
}

// placeObjective hands the blocks their terms, and gives those of the master.
func (r *restater) placeObjective() (master []expr.Term) {
	m := r.Form.Model
	s := r.Split(m.Objectives[0].Body)
	r.Offset = s.Constant
	for _, t := range s.Terms {
		if m.Op(t.Node) == expr.OpVar && r.owner[m.VarIndex(t.Node)] == Linking {
			master = append(master, t)
		} else {
			block := r.blockOf(t.Node)
			r.Blocks[block].objective = append(r.Blocks[block].objective, t)
		}
	}
	return master
}

// buildMaster numbers the master variables, and puts the linearized linking rows in the place of the original ones.
func (r *restater) buildMaster(linking []int, sums []flat.Sum, objective []expr.Term) {
	m := r.Form.Model
	inRow := make([]bool, len(r.owner))
	for _, s := range sums {
		for _, t := range s.Terms {
			inRow[m.VarIndex(t.Node)] = true
		}
	}
	r.place = slices.Repeat([]int{Linking}, len(r.owner))
	for j, block := range r.owner {
		if block == Linking || inRow[j] {
			r.place[j], r.Master = len(r.Master), append(r.Master, j)
		}
	}
	r.Cost = make([]float64, len(r.Master))
	for _, t := range objective {
		r.Cost[r.place[m.VarIndex(t.Node)]] = t.Coef
	}
	for k, s := range sums {
		c := &m.Constraints[linking[k]]
		c.Body = m.Linear(s.Constant, s.Terms...)
		row := Row{Constraint: linking[k], Constant: s.Constant, Lower: c.Lower, Upper: c.Upper}
		for _, t := range s.Terms {
			row.Index, row.Coef = append(row.Index, int32(r.place[m.VarIndex(t.Node)])), append(row.Coef, t.Coef)
		}
		r.Rows = append(r.Rows, row)
	}
}
