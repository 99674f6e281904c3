package decompose

import "slices"

// DIOR1 is Algorithm 4: it refines an outer approximation by cone cuts until the gap is closed.
func DIOR1(d *Decomposition) {
	duals := d.initDIOR().dualsOr(len(d.global))
	if !d.proceeds() {
		return
	}
	d.inParallel(func(_ int, b *block) { b.idealPoint(d.ctx) })
	outer := d.initOA()
	for s := outer.solve(); s != nil; s = outer.solve() {
		aims, cutOff := d.priceCells(s, duals)
		if !cutOff && !slices.ContainsFunc(aims, d.cutByCones) {
			return
		}
	}
}

// cutByCones is the inner loop of Algorithm 4. It reports whether the next iteration can get further.
func (d *Decomposition) cutByCones(aim *innerSolution) bool {
	searches := d.paretoLineSearches(aim)
	subdivided := d.subdivideByCones(aim, searches)
	d.tryPoints(aim, searches, !subdivided)
	return subdivided || d.lengthenSearches(searches) || d.monitor.Closed()
}

// initDIOR is Algorithm 3. The cuts that it leaves in the root cells are the outer LP.
func (d *Decomposition) initDIOR() *innerSolution { return d.colGen(0.01) }

func (s *innerSolution) dualsOr(zeros int) []float64 {
	if s == nil {
		return make([]float64, zeros)
	}
	return s.duals
}

// priceCells generates columns in the selected cells, and reports whether the cuts from that have
// removed the outer solution. If not, it gives the points to aim the line searches at: first the
// inner solution if that is as good, since the outer one is then any point of a flat face.
func (d *Decomposition) priceCells(s *outerSolution, duals []float64) (aims []*innerSolution, cutOff bool) {
	in := d.fixIntegers(s.leaves, s.x)
	aims = []*innerSolution{{selection: in, x: s.x, support: make([][]weighted, len(d.blocks))}}
	if !d.settings.CellPricing {
		return aims, false
	}
	g := d.restrictedColGen(in, duals, selectedRounds)
	margin := d.tolerance(s.bound) / 2
	if cutoff := d.monitor.Cutoff(); cutoff < infinity {
		margin = min(max(margin, 0.05*(cutoff-s.bound)), cutoff-s.bound)
	}
	for k, b := range d.blocks {
		if g.bound() >= s.bound+margin && s.leaves[k].miss(gather(s.x, b.variables)) > d.outerTolerance() {
			return nil, true
		}
	}
	if inner := g.master; inner != nil && !inner.hasSlack() && inner.value > s.bound-margin && inner.value < s.bound+2*margin {
		aims = slices.Insert(aims, 0, inner)
	}
	return aims, false
}

func (d *Decomposition) paretoLineSearches(aim *innerSolution) []lineSearch {
	searches := make([]lineSearch, len(d.blocks))
	d.inParallel(func(k int, b *block) {
		if support := aim.support[k]; len(support) == 1 {
			searches[k].y = support[0].x
		} else {
			searches[k] = b.paretoLineSearch(d.ctx, aim.cells[k], gather(aim.x, b.variables))
		}
	})
	return searches
}

// subdivideByCones removes the cones, and reports whether there are any. One that is far smaller
// than the largest would add cells and gain little.
func (d *Decomposition) subdivideByCones(aim *innerSolution, searches []lineSearch) bool {
	var longest float64
	for _, found := range searches {
		if found.cone != nil {
			longest = max(longest, found.step)
		}
	}
	for k, b := range d.blocks {
		if found := searches[k]; found.cone != nil && found.step >= longest/2 {
			b.coneSubdiv(aim.cells[k], found.cone, b.faceOrder(aim.cells[k], gather(aim.x, b.variables), aim.support[k]))
		}
	}
	d.auditCells("a cone cut")
	return longest > 0
}

// tryPoints solves locally from an inner solution and from the ends of the line searches, if that is urgent or has had little time so far.
func (d *Decomposition) tryPoints(aim *innerSolution, searches []lineSearch, urgent bool) {
	if !urgent && 8*d.primal.work >= d.work() {
		return
	}
	if aim.duals != nil {
		d.recoverPoint(aim)
	}
	y := slices.Clone(aim.x)
	for k, b := range d.blocks {
		if searches[k].y != nil {
			b.place(searches[k].y, y)
		}
	}
	d.solveFrom(y, "line search")
}

// lengthenSearches gives more work to the line searches that were cut short, and reports whether there are any.
func (d *Decomposition) lengthenSearches(searches []lineSearch) (lengthened bool) {
	for k, b := range d.blocks {
		if searches[k].cutShort {
			b.effort, lengthened = 4*b.effort, true
		}
	}
	return lengthened
}
