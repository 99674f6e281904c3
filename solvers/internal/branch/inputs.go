package branch

import (
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// There may be this many inputs, and each must determine this many nonlinear terms.
const maxInputs, termsPerInput = 4, 8

// The search for inputs gives up after so many steps. Equations that share long expressions would make it quadratic.
const inputSteps, inputStepsPerColumn = 10_000_000, 50

// inputs adds to the spatial candidates the few variables from which equations determine all others, as the inputs of a neural
// network or the parameters of a simulation do. No violated term names them, yet splitting one narrows every term at once.
// It leaves the choice to the next rule.
type inputs struct {
	plugin.Tools
	columns []int32
	setUp   sync.Once
}

// NewInputs returns the rule.
func NewInputs(t plugin.Tools) plugin.Brancher { return &inputs{Tools: t} }

func (b *inputs) Due(plugin.Node) bool {
	if len(b.Candidates.Items) == 0 || !b.Candidates.Integral() {
		return false
	}
	b.setUp.Do(func() { b.columns = findInputs(b.Problem) })
	return len(b.columns) > 0
}

func (b *inputs) Choose(n plugin.Node, _ bool) (none candidates.Candidate, _ plugin.Verdict) {
	list := b.Candidates
	var violation, widest float64
	for _, c := range list.Items {
		violation += c.Units[0]
	}
	width := func(j int32) float64 { return candidates.RelativeWidth(b.Domain.Box[j], n.RootBox()[j]) }
	for _, j := range b.columns {
		widest = max(widest, width(j))
	}
	for _, j := range b.columns {
		box := b.Domain.Box[j]
		c := candidates.New(j, candidates.SplitNear(box, box.Mid(), b.Problem.Integer[j]))
		if width(j) > 0 && candidates.Separates(box, c.Split) && !slices.ContainsFunc(list.Items, func(c candidates.Candidate) bool { return c.Column == j }) {
			c.Spatial, c.Share = true, width(j)/widest
			c.Units = [2]float64{violation * c.Share, violation * c.Share}
			list.Items = append(list.Items, c)
		}
	}
	return none, plugin.Undecided
}

// findInputs takes away, again and again, a variable that is linear in an equation and in no other that is left, with that equation.
// The inputs are the other variables of the equations and the terms.
func findInputs(p *lift.Problem) (inputs []int32) {
	members, equationsOf := variablesOfEquations(p)
	if members == nil {
		return nil
	}
	count, done, output := make([]int, p.Variables), make([]bool, len(p.Rows)), make([]bool, p.Variables)
	var queue []int32
	for j := range int32(p.Variables) {
		if count[j] = len(equationsOf[j]); count[j] == 1 {
			queue = append(queue, j)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		j := queue[0]
		k := slices.IndexFunc(equationsOf[j], func(i int) bool { return !done[i] })
		if k < 0 || !slices.Contains(p.Rows[equationsOf[j][k]].Index, j) {
			continue
		}
		done[equationsOf[j][k]], output[j] = true, true
		for _, other := range members[equationsOf[j][k]] {
			if count[other]--; count[other] == 1 {
				queue = append(queue, other)
			}
		}
	}
	for j, nonlinear := range p.Nonlinear()[:p.Variables] {
		if !output[j] && (nonlinear || len(equationsOf[j]) > 0) && !p.Box[j].IsPoint() {
			inputs = append(inputs, int32(j))
		}
	}
	if len(inputs) > maxInputs || len(p.Terms) < termsPerInput*len(inputs) || !slices.Contains(output, true) {
		return nil
	}
	return inputs
}

// variablesOfEquations lists the variables by row, and the rows by variable. It gives nil if that takes too many steps.
func variablesOfEquations(p *lift.Problem) (members map[int][]int32, equationsOf [][]int) {
	members, equationsOf = map[int][]int32{}, make([][]int, p.Variables)
	lastSeen := make([]int, len(p.Box)) // by column: a row, plus one
	stepsLeft := inputSteps + inputStepsPerColumn*len(p.Box)
	for i := p.FirstConstraint; i < len(p.Rows); i++ {
		if p.Rows[i].Upper-p.Rows[i].Lower > 1e-6 {
			continue
		}
		for stack := slices.Clone(p.Rows[i].Index); len(stack) > 0; stepsLeft-- {
			if stepsLeft < 0 {
				return nil, nil
			}
			j := stack[len(stack)-1]
			if stack = stack[:len(stack)-1]; lastSeen[j] == i+1 {
				continue
			}
			if lastSeen[j], stack = i+1, append(stack, p.Operands(j)...); int(j) < p.Variables {
				members[i], equationsOf[j] = append(members[i], j), append(equationsOf[j], i)
			}
		}
	}
	return members, equationsOf
}
