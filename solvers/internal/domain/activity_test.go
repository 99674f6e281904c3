package domain

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// A long row is scanned only when it has something to say, and then says all that a fresh scan would.
func TestLongRowsFollowTheirBounds(t *testing.T) {
	const n = 500
	m, random := new(expr.Model), rand.New(rand.NewPCG(1, 1))
	var terms []expr.Term
	for range n {
		terms = append(terms, expr.Term{Coef: float64(random.IntN(19)-6) + 0.5, Node: m.Integer("", 0, 1)})
	}
	m.Constrain("", 400, m.Linear(0, terms...), 450)
	m.Minimize(m.Const(0))
	network := NewNetwork(lift.Build(m))
	d, fresh := network.NewDomain(effort.NewMeter()), network.NewDomain(effort.NewMeter())
	d.PropagateAll()
	var marks []int
	for range 5 * n {
		if len(marks) > 0 && random.IntN(200) == 0 {
			back := len(marks) - 1 - random.IntN(min(len(marks), 50))
			d.Undo(marks[back])
			marks = marks[:back]
		}
		j, value := int32(random.IntN(n)), interval.Point(float64(random.IntN(2)))
		fresh.Reset(d.Box)
		marks = append(marks, d.Mark())
		want := fresh.Restrict(j, value) && fresh.Propagate()
		if got := d.Try(j, value); got != want || want && !slices.Equal(d.Box, fresh.Box) {
			t.Fatalf("after %d steps, the box differs from that of a fresh scan", len(marks))
		}
	}
	if own, scanning := d.Meter.Total(), fresh.Meter.Total(); 3*own > scanning {
		t.Errorf("the work is %d, and that of scanning each time %d", own, scanning)
	}
}

func TestReplayedStepsKeepTheirReasons(t *testing.T) {
	d := chain(t)
	d.Try(0, interval.Interval{Lo: 2, Hi: 10})
	d.Try(0, interval.Interval{Lo: 3, Hi: 10})
	steps, trail, box := d.StepsSince(0), slices.Clone(d.Trail()), slices.Clone(d.Box)
	if d.Undo(0); !d.Replay(steps) || !slices.Equal(d.Trail(), trail) || !slices.Equal(d.Box, box) {
		t.Errorf("the trail is %v, want %v", d.Trail(), trail)
	}
	if b, setAt := d.BoundBefore(0, false, 4); b.Value != 2 || setAt != 0 {
		t.Errorf("before the second decision, x has the bound %+v from step %d", b, setAt)
	}
}
