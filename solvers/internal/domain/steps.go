package domain

import "slices"

// Steps are changes that can be made again, each with its reason.
type Steps struct {
	Changes []Change
	// Reasons may be nil, which makes all of them decisions.
	Reasons []Reason
}

// StepsSince records the changes since a mark. If bounds have crept there in many small steps, it keeps only their ends.
func (d *Domain) StepsSince(mark int) Steps {
	entries := d.trail[mark:]
	if d.changes = d.AppendChanges(d.changes[:0], mark); len(entries) > 16+2*len(d.changes) {
		return Steps{Changes: slices.Clone(d.changes)}
	}
	steps := Steps{make([]Change, len(entries)), make([]Reason, len(entries))}
	for k, e := range entries { // each takes the present interval, until a later entry shows the one before it
		steps.Changes[k], steps.Reasons[k] = Change{e.Column, d.Box[e.Column]}, e.Reason
		if earlier := int(e.previous) - 1 - mark; earlier >= 0 {
			steps.Changes[earlier].Box = e.Box
		}
	}
	return steps
}

// Replay makes steps that are already propagated, and reports whether the box is not empty.
func (d *Domain) Replay(steps Steps) bool {
	for k, c := range steps.Changes {
		next, ok := meet(d.Box[c.Column], c.Box)
		if !ok {
			return false
		}
		var reason Reason
		if steps.Reasons != nil {
			reason = steps.Reasons[k]
		}
		if next != d.Box[c.Column] {
			d.record(c.Column, next, reason, false)
		}
	}
	return true
}
