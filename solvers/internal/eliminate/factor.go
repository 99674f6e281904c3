package eliminate

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

// factor is a summand of the objective, or a constraint as the summand that is 0 where it holds and +Inf elsewhere.
type factor struct {
	// scope lists, in rising order, the open variables that it depends on.
	scope []int32
	// It is the constraint row or, if that is nil, cost·x[column].
	row    *lp.Row
	column int32
	cost   float64
}

// findScopes gives each column's scope. It fails if a variable cannot be enumerated.
// A scope that is too long for a table stays so, but is cut short.
func findScopes(p *lift.Problem, box []interval.Interval) ([][]int32, bool) {
	for j, b := range box[:p.Variables] {
		if !b.IsPoint() && !(p.Integer[j] && b.Width() < maxValues) {
			return nil, false
		}
	}
	scopes := make([][]int32, len(box))
	for j := range int32(len(box)) {
		if int(j) >= p.Variables {
			scopes[j] = union(scopes, p.Operands(j))
		} else if !box[j].IsPoint() {
			scopes[j] = []int32{j}
		}
	}
	return scopes, true
}

func union(scopes [][]int32, columns []int32) (scope []int32) {
	for _, j := range columns {
		scope = append(scope, scopes[j]...)
	}
	slices.Sort(scope)
	scope = slices.Compact(scope)
	return scope[:min(len(scope), maxTableBits+2)]
}

func findFactors(p Problem, scopes [][]int32) (factors []factor) {
	for j, c := range p.Cost {
		if c != 0 {
			factors = append(factors, factor{scope: scopes[j], column: int32(j), cost: c})
		}
	}
	for i := p.Lifted.FirstConstraint; i < len(p.Lifted.Rows); i++ {
		row := &p.Lifted.Rows[i]
		factors = append(factors, factor{scope: union(scopes, row.Index), row: row})
	}
	for _, row := range p.Rows {
		factors = append(factors, factor{scope: union(scopes, row.Index), row: row})
	}
	return factors
}

// program lists the lifted columns that a factor needs, operands first.
func (f *factor) program(p *lift.Problem) []int32 {
	stack, seen := []int32{f.column}, map[int32]bool{}
	if f.row != nil {
		stack = slices.Clone(f.row.Index)
	}
	var columns []int32
	for len(stack) > 0 {
		j := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; int(j) >= p.Variables && !seen[j] {
			seen[j], columns, stack = true, append(columns, j), append(stack, p.Operands(j)...)
		}
	}
	slices.Sort(columns)
	return columns
}

// least bounds a factor from below at the point that at has in its variables. It overwrites the columns of the program.
func (f *factor) least(p *Problem, program []int32, at []interval.Interval) float64 {
	for _, j := range program {
		if t := p.Lifted.TermOf(j); t != nil {
			at[j] = t.Range(at)
		} else if sum, ok := p.Lifted.SumOf(j); ok {
			at[j] = sum.Range(at)
		}
		if at[j].IsEmpty() {
			return math.Inf(1)
		}
	}
	if f.row == nil {
		return at[f.column].Scale(f.cost).Lo
	}
	body := lift.Sum{Index: f.row.Index, Coef: f.row.Coef}.Range(at)
	if body.Lo > f.row.Upper+p.Tolerance || body.Hi < f.row.Lower-p.Tolerance {
		return math.Inf(1)
	}
	return 0
}
