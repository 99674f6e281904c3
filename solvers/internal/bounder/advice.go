package bounder

import (
	"math"

	"github.com/sunder-solver/sunder/internal/base/operator"
	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Advice says how a Bounder's relaxation could be improved without splitting the first variables.
type Advice struct {
	// Column is the one to split, or lift.None, and Width its relative width.
	Column int32
	Split  operator.Split
	Width  float64
	// Discrete says that the split is at a fractional integer, a jump or a pole.
	Discrete bool
	// Excess estimates the part of the relaxation's gap that is due to the other variables.
	Excess float64
	// Exact says that the LP's solution is feasible, and has the value that the LP gives it.
	Exact bool
}

// blame is a column's part in the violations: in units of the objective, and as a plain share.
type blame struct{ priced, share float64 }

func (b *blame) add(other blame, part float64) {
	b.priced += part * other.priced
	b.share += part * other.share
}

// Advise judges the solution of the LP, of which a value within precision counts as exact.
// It fills excess with the part of the gap that is due to each of the first variables.
func (b *Bounder) Advise(excess []float64, precision float64) Advice {
	s, first := b.tools, int32(len(excess))
	understated, feasible := b.evaluate()
	advice := Advice{Column: lift.None, Exact: feasible && understated <= precision}
	clear(b.blame)
	if !advice.Exact {
		b.blameTerms(&advice, understated)
		b.passBlameDown()
	}
	for j := range excess {
		excess[j] = b.blame[j].priced
	}
	var priced, best float64
	for _, own := range b.blame[first:s.Problem.Variables] {
		priced += own.priced
	}
	advice.Excess += priced
	for j := first; j < int32(s.Problem.Variables); j++ {
		at, width := b.Point()[j], b.relativeWidth(j)
		fractional := s.Problem.Integer[j] && num.IsFractional(at)
		score := b.blame[j].priced/max(priced, 1e-300) + width*(0.1*min(b.blame[j].share, 1)+0.01)
		if fractional {
			score += 10 + num.Fractionality(at)
		}
		if width == 0 || !s.Branchable(int(j)) || score <= best || advice.Discrete && !fractional {
			continue
		}
		split := candidates.SplitNear(s.Domain.Box[j], at, s.Problem.Integer[j])
		if fractional {
			split = operator.Split{Left: math.Floor(at), Right: math.Ceil(at)}
		}
		if candidates.Separates(s.Domain.Box[j], split) {
			advice.Column, advice.Split, advice.Width, best = j, split, width, score
			advice.Discrete, advice.Exact = fractional, advice.Exact && !fractional
		}
	}
	return advice
}

// evaluate gives the amount by which the LP understates the objective at the variables of its
// solution, and whether these are feasible.
func (b *Bounder) evaluate() (understated float64, feasible bool) {
	s, x := b.tools, b.Point()
	copy(b.point, x)
	s.Problem.Complete(b.point)
	for k, j := range b.below.Index {
		understated += b.below.Coef[k] * (b.point[j] - x[j])
	}
	if !(math.Abs(understated) < num.Vast) {
		return 0, false
	}
	for i := s.Problem.FirstConstraint; i < len(s.Problem.Rows); i++ {
		if !(s.Problem.Rows[i].Violation(b.point) <= s.Config.FeasibilityTolerance/10) {
			return understated, false
		}
	}
	return understated, true
}

// blameTerms charges each violated term to its operands, or advises its break if it has one.
// A degenerate LP has no prices, so half of what they leave unexplained goes by the size of the violations.
func (b *Bounder) blameTerms(advice *Advice, understated float64) {
	s := b.tools
	misses := s.LP.Misses()
	var total, worstBreak float64
	for _, m := range misses {
		total += min(m.Amount, num.Vast)
		understated -= min(m.Amount, num.Vast) * m.Price
	}
	for _, m := range misses {
		amount := min(m.Amount, num.Vast)
		charge := blame{amount*m.Price + max(understated, 0)/2*amount/total, amount / total}
		if j, split, ok := candidates.Break(s.Domain, m.Term, b.Point()); ok && amount > worstBreak {
			*advice = Advice{Column: j, Split: split, Width: 1, Discrete: true, Excess: charge.priced}
			worstBreak = amount
		}
		b.share(charge, m.Operands, func(k int) float64 { return b.relativeWidth(m.Operands[k]) })
	}
}

// share divides a charge among operands, by their weights.
func (b *Bounder) share(charge blame, operands []int32, weight func(k int) float64) {
	var total float64
	for k := range operands {
		total += weight(k)
	}
	for k := 0; k < len(operands) && total > 0; k++ {
		b.blame[operands[k]].add(charge, weight(k)/total)
	}
}

func (b *Bounder) relativeWidth(j int32) float64 {
	return candidates.RelativeWidth(b.Box()[j], b.rootBox[j])
}

// passBlameDown hands the blame of each defined column to its operands, by their parts in its width.
func (b *Bounder) passBlameDown() {
	s, box := b.tools, b.Box()
	spread := func(j int32, rate float64) float64 {
		if v := math.Abs(rate) * box[j].Width(); v < 1e100 {
			return v + 1e-300*b.relativeWidth(j)
		}
		return 1e100 * b.relativeWidth(j)
	}
	for j := int32(len(box)) - 1; j >= int32(s.Problem.Variables); j-- {
		charge := b.blame[j]
		switch t := s.Problem.TermOf(j); {
		case charge == blame{}:
		case t == nil:
			sum, _ := s.Problem.SumOf(j)
			var total float64
			for k, operand := range sum.Index {
				total += spread(operand, sum.Coef[k])
			}
			for k, operand := range sum.Index {
				b.blame[operand].add(charge, spread(operand, sum.Coef[k])/max(total, 1e-308))
			}
		case t.Unary != nil:
			b.blame[t.Args[0]].add(charge, 1)
		default:
			x, y := t.Args[0], t.Args[1]
			rates := t.Binary.Derivatives(box[x].Mid(), box[y].Mid())
			weights := [2]float64{spread(x, rates.X), spread(y, rates.Y)}
			b.share(charge, t.Operands(), func(k int) float64 { return weights[k] })
		}
	}
}
