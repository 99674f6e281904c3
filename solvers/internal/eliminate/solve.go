package eliminate

import (
	"context"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
)

// Solve gives a lower bound on the objective, which is +Inf if no point is feasible, and else a
// point that has that value but for rounding. It gives -Inf and no point if ctx ends, or a summand has no bound.
func (p *Plan) Solve(ctx context.Context) (bound float64, x []float64) {
	s := summation{Plan: p, at: slices.Clone(p.problem.Box)}
	for _, f := range p.constants {
		bound += s.tabulate(ctx, f).values[0]
	}
	turn := p.turns()
	passed, best := make([][]table, len(p.buckets)), make([][]uint8, len(p.buckets))
	for k, b := range p.buckets {
		sum := s.addUp(ctx, b, passed[k])
		if ctx.Err() != nil {
			return math.Inf(-1), nil
		}
		var least table
		if least, best[k] = sum.minimize(p.values(b.variable)); len(least.scope) == 0 {
			bound += least.values[0]
		} else {
			next := first(least.scope, turn)
			passed[next] = append(passed[next], least)
		}
		passed[k] = nil
	}
	switch {
	case !(s.mass < math.MaxFloat64/2):
		return math.Inf(-1), nil
	case math.IsInf(bound, 1):
		return bound, nil
	}
	// A point's value is a sum of one entry of each factor, in some order (Higham 2002, Section 4.2).
	return interval.SubDown(bound, float64(s.summands+1)*0x1p-52*s.mass), p.traceBack(best)
}

// summation is the state of one Solve.
type summation struct {
	*Plan
	at     []interval.Interval
	buffer []float64
	// mass is the sum of each factor's largest magnitude, without the points that it forbids.
	mass     float64
	summands int
}

// addUp gives the sum of a bucket's factors and of the tables passed to it. It is valid until the next call.
func (s *summation) addUp(ctx context.Context, b bucket, passed []table) table {
	sum := table{scope: append(slices.Clone(b.others), b.variable)}
	size := int(s.size(sum.scope))
	s.buffer = slices.Grow(s.buffer[:0], size)[:size]
	sum.values = s.buffer
	clear(sum.values)
	for _, t := range passed {
		sum.add(t, s.values)
	}
	for k := 0; k < len(b.factors) && ctx.Err() == nil; k++ {
		sum.add(s.tabulate(ctx, b.factors[k]), s.values)
	}
	return sum
}

func (s *summation) tabulate(ctx context.Context, f factor) table {
	t, program := table{f.scope, make([]float64, int(s.size(f.scope)))}, f.program(s.problem.Lifted)
	var largest float64
	for k := range t.values {
		if k%4096 == 4095 && ctx.Err() != nil {
			break
		}
		rest := k
		for _, j := range f.scope {
			s.at[j], rest = interval.Point(s.problem.Box[j].Lo+float64(rest%s.values(j))), rest/s.values(j)
		}
		if t.values[k] = f.least(&s.problem, program, s.at); !math.IsInf(t.values[k], 1) {
			largest = max(largest, math.Abs(t.values[k]))
		}
	}
	s.mass, s.summands = s.mass+largest, s.summands+1
	return t
}

// traceBack gives each variable its best value, from the last one eliminated to the first.
func (p *Plan) traceBack(best [][]uint8) []float64 {
	box := p.problem.Box
	x := make([]float64, p.problem.Lifted.Variables)
	for j := range x {
		x[j] = box[j].Lo
	}
	for k, b := range slices.Backward(p.buckets) {
		place := 0
		for _, j := range slices.Backward(b.others) {
			place = place*p.values(j) + int(x[j]-box[j].Lo)
		}
		x[b.variable] += float64(best[k][place])
	}
	return x
}
