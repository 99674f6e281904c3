package partition

import (
	"maps"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
	"github.com/sunder-solver/sunder/internal/model/flat"
)

// The suffixes that state a partition.
const (
	BlockSuffix = "block"
	StageSuffix = "stage"
)

// IsStated reports whether a model has values for the suffixes block or stage.
func IsStated(m *expr.Model) bool {
	return slices.ContainsFunc(m.Suffixes, func(s expr.Suffix) bool {
		applies := s.Name == BlockSuffix && s.Target <= expr.OnConstraints || s.Name == StageSuffix && s.Target == expr.OnVariables
		return applies && slices.ContainsFunc(slices.Collect(maps.Values(s.Values)), func(v float64) bool { return v > 0 })
	})
}

// stated is the partition that the suffixes give, or nil if they leave fewer than two blocks.
func stated(m *expr.Model) *Partition {
	if !IsStated(m) {
		return nil
	}
	return given(m, blockLabels(m), earlyStages(m))
}

// Transfer gives the same partition of a model that has been rewritten, and may have further variables.
func (p *Partition) Transfer(to *expr.Model) *Partition {
	labels, linking := make([]float64, len(to.Variables)), make([]bool, len(to.Variables))
	for j, block := range p.Owner {
		labels[j], linking[j] = float64(block+1), block == Linking
	}
	return given(to, labels, linking)
}

// given makes a block of each positive label. The variables without one fall into groups that no
// row joins. A group is a block of its own, or goes to the one block that it meets, or links.
func given(m *expr.Model, labels []float64, linking []bool) *Partition {
	g := newGraph(m, false)
	for _, e := range g.edges {
		if !e.row {
			linkOtherBlocks(e.variables, labels, linking)
		}
	}
	sets, leaders := disjoint.New(len(labels)), map[float64]int{}
	for j, label := range labels {
		if label > 0 && !linking[j] {
			if _, known := leaders[label]; !known {
				leaders[label] = j
			}
			sets.Join(leaders[label], j)
		}
	}
	between := g.groupUnlabelled(sets, labels, linking)
	owner, _ := sets.Number(func(j int) bool { return !linking[j] && !between[j] && len(g.incident[j]) > 0 })
	g.absorb(owner)
	for j := range owner {
		if linking[j] {
			owner[j] = Linking
		}
	}
	p := g.measure(owner)
	if p.Stated = true; p.Blocks < 2 {
		return nil
	}
	p.arrange()
	return p
}

// groupUnlabelled marks the variables of the groups that meet several blocks. A row that sums over
// a whole class of variables joins none of them, as it would join all scenarios.
func (g *graph) groupUnlabelled(sets disjoint.Sets, labels []float64, linking []bool) (between []bool) {
	groups, meets := disjoint.New(len(labels)), map[int][]int{}
	split := func(e int) (labelled, others []int) {
		for _, j := range g.edges[e].variables {
			if !linking[j] && labels[j] > 0 {
				labelled = append(labelled, sets.Find(j))
			} else if !linking[j] && !g.sums[e] {
				others = append(others, j)
			}
		}
		return labelled, others
	}
	for e := range g.edges {
		_, others := split(e)
		groups.Join(others...)
	}
	for e := range g.edges {
		if labelled, others := split(e); len(others) > 0 {
			meets[groups.Find(others[0])] = append(meets[groups.Find(others[0])], labelled...)
		}
	}
	for group, blocks := range meets {
		slices.Sort(blocks)
		meets[group] = slices.Compact(blocks)
	}
	between = make([]bool, len(labels))
	for j := range labels {
		group := groups.Find(j)
		if between[j] = len(meets[group]) > 1; !between[j] {
			sets.Join(append([]int{j, group}, meets[group]...)...)
		}
	}
	return between
}

// linkOtherBlocks makes linking variables of those in a nonlinear term that are not of its first block.
func linkOtherBlocks(variables []int, labels []float64, linking []bool) {
	var first float64
	for _, j := range variables {
		if linking[j] {
			continue
		}
		if first == 0 {
			first = labels[j]
		}
		linking[j] = labels[j] > 0 && labels[j] != first
	}
}

// earlyStages marks the variables of all stages but the last. Those without a value are in the
// last, or in the first if none has the value 1.
func earlyStages(m *expr.Model) []bool {
	stages, early := m.Suffix(StageSuffix, expr.OnVariables), make([]bool, len(m.Variables))
	hasFirst, last := false, 0.0
	for _, stage := range stages {
		hasFirst, last = hasFirst || stage == 1, max(last, stage)
	}
	for j := 0; j < len(early) && last > 0; j++ {
		early[j] = stages[j] >= 1 && stages[j] < max(last, 2) || stages[j] < 1 && !hasFirst
	}
	return early
}

// blockLabels gives each variable's value of the suffix block, or else that of a constraint that
// it is in. It is 0 for a variable that has none, or is in constraints of two blocks.
func blockLabels(m *expr.Model) []float64 {
	onVariables, onRows := m.Suffix(BlockSuffix, expr.OnVariables), m.Suffix(BlockSuffix, expr.OnConstraints)
	labels, w := make([]float64, len(m.Variables)), flat.Walker{Model: m}
	for i, c := range m.Constraints {
		if onRows[i] <= 0 {
			continue
		}
		for _, j := range w.Support(c.Body) {
			if labels[j] == 0 {
				labels[j] = onRows[i]
			} else if labels[j] != onRows[i] {
				labels[j] = -1
			}
		}
	}
	for j := range labels {
		if labels[j] = max(labels[j], 0); onVariables[j] > 0 {
			labels[j] = onVariables[j]
		}
	}
	return labels
}
