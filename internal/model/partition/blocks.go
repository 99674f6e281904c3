package partition

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// buildBlocks gives each block its variables and its model.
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

// roots are the bodies of the constraints, and then the terms of the block's objective.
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

// extract builds the model of a block, in which variable j of the whole has the index local[j].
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
	copies := map[expr.ID]expr.ID{}
	isNew := func(id expr.ID) bool { _, known := copies[id]; return !known }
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
				copies[id] = m.Var(local[from.VarIndex(id)])
			} else if isNew(id) {
				copies[id] = m.Copy(&from.Graph, id, func(arg expr.ID) expr.ID { return copies[arg] })
			}
		}
		imported = append(imported, copies[root])
	}
	return imported
}
