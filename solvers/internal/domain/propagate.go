package domain

const (
	// Bounds can creep for ever, so a propagation visits each constraint about this often at most.
	visitsPerConstraint = 8
	stepsPerWork        = 100
	termSteps           = 15
)

// PropagateAll is Propagate with every constraint due.
func (d *Domain) PropagateAll() bool {
	for j, box := range d.Box {
		if !d.Restrict(int32(j), box) {
			return false
		}
	}
	// The terms go first, so that a row that misses a domain by rounding touches its edge.
	for c := range d.queued {
		d.enqueue(int32((len(d.problem.Rows) + c) % len(d.queued)))
	}
	return d.Propagate() && d.propagateAgain()
}

// propagateAgain gives chains of deductions that ran out of visits a few more turns.
func (d *Domain) propagateAgain() bool {
	for turn := 0; turn < 3 && d.unsettled; turn++ {
		for c := range d.queued {
			d.enqueue(int32(c))
		}
		if !d.Propagate() {
			return false
		}
	}
	return true
}

// Propagate draws the consequences of the changes so far (feasibility-based bound tightening),
// and reports whether the box may still hold a feasible point.
func (d *Domain) Propagate() bool {
	reason := d.reason
	feasible := d.settle()
	d.reason = reason
	d.unsettled = d.head < len(d.queue)
	d.clearQueue()
	d.Book()
	return feasible
}

// Book turns the steps so far into work on the Meter.
func (d *Domain) Book() {
	d.Meter.Add(d.steps / stepsPerWork)
	d.steps %= stepsPerWork
}

func (d *Domain) settle() bool {
	for visits := 100 + visitsPerConstraint*len(d.queued); visits > 0; {
		for ; d.head < len(d.queue) && visits > 0; visits-- {
			c := int(d.queue[d.head])
			d.head++
			mark := len(d.trail)
			ok := d.propagateConstraint(c)
			if d.queued[c] = false; !ok {
				return false
			}
			if c >= len(d.problem.Rows) && d.roundedSince(mark) {
				d.enqueue(int32(c))
			}
		}
		for k, row := range d.Extra {
			if d.reason = (Reason{Kind: ByExtraRow, Index: int32(k)}); !d.propagateRow(row, nil) {
				return false
			}
		}
		if d.head == len(d.queue) {
			break
		}
	}
	return true
}

// roundedSince reports whether an integer has changed since a mark. Rounding can take it further than the
// term that changed it has asked for, so that term has to look again.
func (d *Domain) roundedSince(mark int) bool {
	for _, e := range d.trail[mark:] {
		if d.problem.Integer[e.Column] && e.Column != d.problem.Terms[e.Reason.Index].Result {
			return true
		}
	}
	return false
}

func (d *Domain) propagateConstraint(c int) bool {
	p := d.problem
	if k := c - len(p.Rows); k >= 0 {
		d.reason = Reason{Kind: ByTerm, Index: int32(k)}
		return d.propagateTerm(&p.Terms[k])
	}
	if d.reason = (Reason{Kind: ByRow, Index: int32(c)}); c < p.FirstConstraint && len(p.Rows[c].Index) == 2 {
		return d.propagateAffine(&p.Rows[c])
	}
	return d.propagateRow(&p.Rows[c], &d.activities[c])
}

// Spend counts steps of a loop over a row. The next propagation or Book makes them work.
func (d *Domain) Spend(steps int64) { d.steps += steps }
