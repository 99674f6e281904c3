package propagate

import (
	"context"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// Shave tries the ends of each general integer with few values, and removes those that propagation refutes.
// Many of them turn out to be binaries, which probing and cuts can then work on.
func Shave(ctx context.Context, draft *program.Draft, work int64) bool {
	const maxValues = 8
	d := draft.Domain
	limit := d.Meter.Total() + work
	for j := int32(0); int(j) < d.Problem().Variables && d.Meter.Total() < limit && ctx.Err() == nil; j++ {
		for _, step := range []float64{-1, 1} {
			for box := d.Box[j]; d.Problem().Integer[j] && box.Width() > 1 && box.Width() < maxValues; box = d.Box[j] {
				end, rest, mark := box.Hi, interval.Interval{Lo: box.Lo, Hi: box.Hi - 1}, d.Mark()
				if step > 0 {
					end, rest = box.Lo, interval.Interval{Lo: box.Lo + 1, Hi: box.Hi}
				}
				if d.Try(j, interval.Point(end)) {
					d.Undo(mark)
					break
				}
				if !d.Try(j, rest) {
					return false
				}
			}
		}
	}
	return true
}
