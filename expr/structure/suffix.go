package structure

import (
	"maps"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/disjoint"
)

const (
	blockSuffix = "block"
	stageSuffix = "stage"
)

// statedBlock is the variables that the suffix block puts together.
type statedBlock struct {
	label     float64
	variables []int
}

// statedBlocks reads the positive values of the suffix block. On a constraint it stands for
// those of its variables that have no value of their own.
func (f *flatModel) statedBlocks() []statedBlock {
	onVariables, onRows := f.Suffix(blockSuffix, expr.OnVariables), f.Suffix(blockSuffix, expr.OnConstraints)
	byLabel := map[float64][]int{}
	for j := range f.Variables {
		if label := onVariables[j]; label > 0 {
			byLabel[label] = append(byLabel[label], j)
		}
	}
	for i := range f.Constraints {
		if label := onRows[i]; label > 0 {
			unlabelled := slices.DeleteFunc(f.rowVariables(i), func(j int) bool { return onVariables[j] > 0 })
			byLabel[label] = append(byLabel[label], unlabelled...)
		}
	}
	var blocks []statedBlock
	for _, label := range slices.Sorted(maps.Keys(byLabel)) {
		blocks = append(blocks, statedBlock{label, byLabel[label]})
	}
	return blocks
}

// clash finds two stated blocks that have ended up in one set.
func clash(blocks []statedBlock, sets disjoint.Sets) (a, b statedBlock, found bool) {
	owner := map[int]statedBlock{}
	for _, block := range blocks {
		if len(block.variables) == 0 {
			continue
		}
		root := sets.Find(block.variables[0])
		if other, taken := owner[root]; taken {
			return other, block, true
		}
		owner[root] = block
	}
	return a, b, false
}

// statedFirstStage marks the variables whose suffix stage is 1 or, if the user marked only
// later stages, those without a value. It is nil where the suffix says nothing.
func statedFirstStage(m *expr.Model) []bool {
	stage := m.Suffix(stageSuffix, expr.OnVariables)
	var early, late bool
	for _, value := range stage {
		early, late = early || value == 1, late || value > 1
	}
	if !early && !late {
		return nil
	}
	first := make([]bool, len(m.Variables))
	for j := range first {
		first[j] = stage[j] == 1 || !early && stage[j] < 1
	}
	return first
}
