package propagate

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/domain"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// Each binary keeps its nearest implications only: propagation finds them first.
const maxImplications = 200

// Probe tries both values of each binary variable, until the work is spent (Savelsbergh 1994). It keeps
// what holds either way, and records what holds for one value. It also tightens big-M constraints.
//
// The binaries that are left get a quick pass without the long rows, since perspective cuts need their implications.
func Probe(ctx context.Context, draft *program.Draft, work int64) bool {
	d := draft.Domain
	p := prober{Domain: d, slot: make([]int32, len(d.Box))}
	next, feasible := p.probeFrom(ctx, 0, work)
	if feasible && int(next) < d.Problem().Variables {
		feasible = p.probeShortRows(ctx, next)
	}
	draft.Implications = p.implications
	return feasible
}

// probeFrom gives the first variable that it has not reached.
func (p *prober) probeFrom(ctx context.Context, j int32, work int64) (next int32, feasible bool) {
	for limit := p.Meter.Total() + work; int(j) < p.Problem().Variables && p.Meter.Total() <= limit && ctx.Err() == nil; j++ {
		if p.Problem().Integer[j] && p.Box[j] == (interval.Interval{Lo: 0, Hi: 1}) && !p.probe(j) {
			return j, false
		}
	}
	return j, true
}

// probeShortRows probes in a copy of the problem that has only the rows with a few entries, in time linear in their number.
func (p *prober) probeShortRows(ctx context.Context, from int32) bool {
	const maxLength, workPerNonzero = 3, 2
	whole, short := p.Domain, *p.Problem()
	if len(short.Terms) == 0 {
		return true
	}
	short.Rows = slices.Clone(short.Rows)
	for i := range short.Rows {
		if len(short.Rows[i].Index) > maxLength {
			short.Rows[i] = lp.Row{Lower: math.Inf(-1), Upper: math.Inf(1)}
		}
	}
	p.Domain, p.keepsRows = domain.NewNetwork(&short).NewDomain(whole.Meter), true
	p.Reset(whole.Box)
	if _, feasible := p.probeFrom(ctx, from, workPerNonzero*short.Nonzeros()); !feasible {
		return false
	}
	for j, box := range p.Box {
		if !whole.Restrict(int32(j), box) {
			return false
		}
	}
	return whole.Propagate()
}

type prober struct {
	*domain.Domain
	implications []domain.Implication
	found        []domain.Implication
	changes      []domain.Change
	slackRows    []slackRow
	slot         []int32 // by column: its place in found, plus one
	// keepsRows leaves big-M constraints as they are.
	keepsRows bool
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
	if feasible && !p.keepsRows {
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
