// Package partition finds blocks that linking variables and linking rows hold together, and
// restates a model by them. Scenarios, trees and chains of periods all have this one form.
//
//	graph.go      which variables each row and each term ties, and which of them play one role
//	detect.go     the candidates, and their ranking
//	suffix.go     the blocks that a user has stated
//	shape.go      whether the blocks are scenarios, a tree or a chain
//	form.go       the model as a linear master problem and small models
//	restate.go    which rows and terms belong to a block, and which to the master
//	auxiliary.go  the added variables, which make the linking rows linear
//	blocks.go     the model of each block
package partition

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/internal/base/printable"
)

// Linking stands in the place of a block, for what belongs to no single one.
const Linking = -1

// Kind says how blocks hang together.
type Kind string

// The kinds.
const (
	Scenarios Kind = "scenarios" // each link spans most blocks, and some link is a variable
	Tree      Kind = "tree"      // groups of blocks share variables of their own
	Chain     Kind = "chain"     // each block is linked to a few neighbours
	Blocks    Kind = "blocks"    // any other
)

// Partition gives each variable to a block, or makes it a linking variable. No nonlinear term
// has variables of two blocks. A row that has is a linking row.
type Partition struct {
	// Owner is the block of each variable, or Linking. The blocks of a chain are in its order.
	Owner []int
	Kind  Kind
	// Stated says that the suffixes block or stage have given the partition.
	Stated bool
	// Blocks counts the blocks, and Largest the variables that one owns at most.
	Blocks, Largest int
	// LinkingVariables counts copies of one variable once.
	LinkingVariables, LinkingRows int
	// Merit, from 0 to 1, is high if few links weaken the bound and the blocks are small.
	Merit float64

	// balance is the mean size of a block over the largest.
	balance float64
	graph   *graph
}

// String describes the partition in a few words.
func (p *Partition) String() string {
	text := fmt.Sprintf(map[Kind]string{
		Scenarios: "%d scenarios", Tree: "a tree with %d leaves", Chain: "a chain of %d blocks", Blocks: "%d blocks",
	}[p.Kind], p.Blocks) + " of at most " + printable.Count(p.Largest, "variable")
	var links []string
	if p.LinkingVariables > 0 {
		links = append(links, printable.Count(p.LinkingVariables, "linking variable"))
	}
	if p.LinkingRows > 0 {
		links = append(links, printable.Count(p.LinkingRows, "linking row"))
	}
	if links == nil {
		return text
	}
	return text + ", with " + strings.Join(links, " and ")
}

// Coarser joins each two neighbours of a chain into one block. It is nil for any other
// partition, and where fewer than two blocks would be left.
func (p *Partition) Coarser() *Partition {
	if p.Kind != Chain || p.Blocks < 4 {
		return nil
	}
	owner := slices.Clone(p.Owner)
	for j, block := range owner {
		if block != Linking {
			owner[j] = block / 2
		}
	}
	p.graph.absorb(owner)
	coarser := p.graph.measure(owner)
	coarser.Kind = Chain
	return coarser
}
