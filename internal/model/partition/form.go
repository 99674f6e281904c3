package partition

import (
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// Form is a model as
//
//	minimise Offset + Cost·x + Σ f_k(x, y_k)  subject to the Rows on x, and (x, y_k) feasible in block k.
//
// The master variables x are the linking variables, and those through which a block takes part in a linking row.
type Form struct {
	// Model is the whole. It has the original's variables, and then one for each sum of a block's
	// terms that has been taken out of a linking row.
	Model *expr.Model
	// Master gives the index in Model of each master variable.
	Master []int
	Cost   []float64
	Offset float64
	Rows   []Row
	// Blocks are those of the partition, and then small ones for what is nonlinear in x alone.
	Blocks []Block

	// definitions are the nodes that the added variables stand for.
	definitions []expr.ID
}

// Row is a linear constraint on master variables. It is the given Constraint of the form's Model.
type Row struct {
	Constraint             int
	Index                  []int32
	Coef                   []float64
	Constant, Lower, Upper float64
}

// Block is one part of a [Form].
type Block struct {
	// Model minimises f_k. Its first variables are copies of the master variables Links. It also
	// has the master's rows on these alone.
	Model *expr.Model
	Links []int
	// Variables gives the index in the form's Model of each variable, and Constraints that of the block's own first constraints.
	Variables, Constraints []int

	objective []expr.Term
}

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

// Lift extends a point of the original model to one of the form.
func (f *Form) Lift(x []float64) []float64 {
	lifted := append(slices.Clone(x), make([]float64, len(f.definitions))...)
	if len(f.definitions) > 0 {
		values := f.Model.Eval(lifted, nil)
		for k, id := range f.definitions {
			lifted[len(x)+k] = values[id]
		}
	}
	return lifted
}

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

func (r *restater) buildBlocks() {
	// Each row is listed at one of its variables, which a block that has them all has too.
	rowsAt := make([][]int, len(r.Master))
	for i, row := range r.Rows {
		if len(row.Index) > 0 {
			rowsAt[row.Index[0]] = append(rowsAt[row.Index[0]], i)
		}
	}
	owned := make([][]int, len(r.Blocks))
	for j, block := range r.owner {
		if block != Linking {
			owned[block] = append(owned[block], j)
		}
	}
	local := slices.Repeat([]int{Linking}, len(r.owner))
	for k := range r.Blocks {
		b := &r.Blocks[k]
		r.listVariables(b, owned[k])
		for position, j := range b.Variables {
			local[j] = position
		}
		constraints := slices.Clone(b.Constraints)
		for _, link := range b.Links {
			for _, i := range rowsAt[link] {
				if !slices.ContainsFunc(r.Rows[i].Index, func(l int32) bool { return local[r.Master[l]] == Linking }) {
					constraints = append(constraints, r.Rows[i].Constraint)
				}
			}
		}
		b.Model = r.extract(b, constraints, local)
		for _, j := range b.Variables {
			local[j] = Linking
		}
	}
}

func (r *restater) roots(b *Block, constraints []int) (roots []expr.ID) {
	for _, i := range constraints {
		roots = append(roots, r.Form.Model.Constraints[i].Body)
	}
	for _, t := range b.objective {
		roots = append(roots, t.Node)
	}
	return roots
}

// listVariables puts a block's linking variables first, and then its own that are in linking rows.
func (r *restater) listVariables(b *Block, owned []int) {
	variables := append(r.Support(r.roots(b, b.Constraints)...), owned...)
	rank := func(j int) int { return int(flag(r.owner[j] != Linking) + flag(r.place[j] == Linking)) }
	slices.Sort(variables)
	b.Variables = slices.Compact(variables)
	slices.SortStableFunc(b.Variables, func(i, j int) int { return rank(i) - rank(j) })
	for _, j := range b.Variables {
		if r.place[j] != Linking {
			b.Links = append(b.Links, r.place[j])
		}
	}
}

func (r *restater) extract(b *Block, constraints, local []int) *expr.Model {
	whole, m := r.Form.Model, new(expr.Model)
	for _, j := range b.Variables {
		m.AddVariable(whole.Variables[j])
	}
	bodies := importInOrder(m, whole, r.roots(b, constraints), local)
	for k, i := range constraints {
		c := whole.Constraints[i]
		m.Constrain(c.Name, c.Lower, bodies[k], c.Upper)
	}
	terms := slices.Clone(b.objective)
	for k, body := range bodies[len(constraints):] {
		terms[k].Node = body
	}
	m.Minimize(m.Linear(0, terms...))
	return m
}

// importInOrder builds expressions depth first. Unlike the order of the whole graph, in which
// blocks share nodes by chance, that gives blocks of one shape the same graph.
func importInOrder(m, from *expr.Model, roots []expr.ID, local []int) (imported []expr.ID) {
	images := map[expr.ID]expr.ID{}
	isNew := func(id expr.ID) bool { _, known := images[id]; return !known }
	for _, root := range roots {
		for stack := []expr.ID{root}; len(stack) > 0; {
			id, height := stack[len(stack)-1], len(stack)
			for _, arg := range slices.Backward(from.Args(id)) {
				if isNew(arg) {
					stack = append(stack, arg)
				}
			}
			if len(stack) > height {
				continue
			}
			if stack = stack[:height-1]; from.Op(id) == expr.OpVar {
				images[id] = m.Var(local[from.VarIndex(id)])
			} else if isNew(id) {
				images[id] = m.Copy(&from.Graph, id, func(arg expr.ID) expr.ID { return images[arg] })
			}
		}
		imported = append(imported, images[root])
	}
	return imported
}
