package presolve

import "slices"

// fixDominatedColumns fixes y at its lower bound if another variable x can always take its place: moving from y to x costs
// nothing and violates no row, and x has room (Gamrath, Koch, Martin, Miltenberger and Weninger 2015).
func (s *state) fixDominatedColumns() (changed bool) {
	a := s.newMatrix()
	for y := range s.model.Variables {
		lower := s.model.Variables[y].Lower
		if !a.isLinear(y) || lower <= -farBound {
			continue
		}
		for _, t := range a.shortestRowThatNeeds(y).terms {
			if x, ok := s.variable(t); ok && x != y && a.budget > 0 && a.isLinear(x) && a.dominates(x, y) {
				if s.DebugSolution != nil {
					s.DebugSolution[x] += s.DebugSolution[y] - lower
				}
				s.fix(y, lower)
				changed = true
				break
			}
		}
	}
	return changed
}

// shortestRowThatNeeds is one of those that keep a variable from falling. Whatever takes its place is in that row too.
func (a *matrix) shortestRowThatNeeds(j int) (shortest form) {
	for _, c := range a.columns[j] {
		if a.harms(c.row, -c.coef) && (shortest.terms == nil || len(a.rows[c.row].terms) < len(shortest.terms)) {
			shortest = a.rows[c.row]
		}
	}
	return shortest
}

// harms reports whether a change of a row's activity may violate it.
func (a *matrix) harms(row int, change float64) bool {
	sides := &a.model.Constraints[row]
	return change > 0 && sides.Upper < infinity || change < 0 && sides.Lower > -infinity
}

// dominates needs x to have no upper bound, or both to be binaries that cannot both be 1.
func (a *matrix) dominates(x, y int) bool {
	vx, vy := &a.model.Variables[x], &a.model.Variables[y]
	unbounded, binaries := a.stated[x].Hi == infinity && (vy.Integer || !vx.Integer), isBinary(vx) && isBinary(vy)
	if a.budget--; a.uses[x].cost > a.uses[y].cost || !unbounded && !binaries {
		return false
	}
	var shared []int
	for xs, ys := a.columns[x], a.columns[y]; len(xs)+len(ys) > 0; a.budget-- {
		var change cell
		switch {
		case len(ys) == 0 || len(xs) > 0 && xs[0].row < ys[0].row:
			change, xs = xs[0], xs[1:]
		case len(xs) == 0 || ys[0].row < xs[0].row:
			change, ys = cell{ys[0].row, -ys[0].coef}, ys[1:]
		default:
			change, shared = cell{xs[0].row, xs[0].coef - ys[0].coef}, append(shared, xs[0].row)
			xs, ys = xs[1:], ys[1:]
		}
		if a.harms(change.row, change.coef) {
			return false
		}
	}
	return unbounded || slices.ContainsFunc(shared, func(row int) bool {
		literals, ok := a.cliqueOf(row)
		a.budget -= len(a.rows[row].terms)
		return ok && slices.Contains(literals, 2*x+1) && slices.Contains(literals, 2*y+1)
	})
}
