package propagate

import (
	"context"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// Each binary keeps its nearest implications only: propagation finds them first.
const maxImplications = 200

// Probe tries both values of each binary variable, until the work is spent (Savelsbergh 1994). It keeps
// what holds either way, and records what holds for one value. It also tightens big-M constraints.
func Probe(ctx context.Context, draft *program.Draft, work int64) bool {
	d := draft.Domain
	p := prober{Domain: d, slot: make([]int32, len(d.Box))}
	limit := d.Meter.Total() + work
	for j := range int32(d.Problem().Variables) {
		if d.Meter.Total() > limit || ctx.Err() != nil {
			break
		}
		if d.Problem().Integer[j] && d.Box[j] == (interval.Interval{Lo: 0, Hi: 1}) && !p.probe(j) {
			return false
		}
	}
	draft.Implications = p.implications
	return true
}

type prober struct {
	*domain.Domain
	implications []domain.Implication
	found        []domain.Implication
	changes      []domain.Change
	slackRows    []slackRow
	slot         []int32 // by column: its place in found, plus one
}

func (p *prober) probe(binary int32) bool {
	p.found, p.slackRows = p.found[:0], p.slackRows[:0]
	feasible := [2]bool{p.try(binary, 0), p.try(binary, 1)}
	for _, found := range p.found {
		p.slot[found.Column] = 0
	}
	if !feasible[0] || !feasible[1] {
		value := 0.0
		if feasible[1] {
			value = 1
		}
		return p.Restrict(binary, interval.Point(value)) && p.Propagate()
	}
	for _, row := range p.slackRows {
		row.tighten(binary)
	}
	for k, found := range p.found {
		if !p.Deduce(found.Column, found.If[0].Hull(found.If[1])) {
			return false
		}
		if k < maxImplications && !p.Box[found.Column].IsPoint() {
			p.implications = append(p.implications, found)
		}
	}
	return p.Propagate()
}

func (p *prober) try(binary int32, value int) bool {
	mark := p.Mark()
	feasible := p.Restrict(binary, interval.Point(float64(value))) && p.Propagate()
	if feasible {
		p.findSlackRows(binary, value)
	}
	p.changes = p.AppendChanges(p.changes[:0], mark)
	p.Undo(mark)
	for _, c := range p.changes {
		if !feasible || c.Column == binary {
			continue
		}
		if p.slot[c.Column] == 0 {
			box := p.Box[c.Column]
			p.found = append(p.found, domain.Implication{Switch: binary, Column: c.Column, If: [2]interval.Interval{box, box}})
			p.slot[c.Column] = int32(len(p.found))
		}
		p.found[p.slot[c.Column]-1].If[value] = c.Box
	}
	return feasible
}
