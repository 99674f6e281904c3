package main

import (
	"math"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestChainGainsNothingFromWorkers(t *testing.T) {
	var root *node
	for range 10 {
		parent := &node{cost: time.Second}
		if root != nil {
			parent.children = []*node{root}
		}
		root = parent
	}
	// The root is solved twice.
	if got, want := simulate(root, 16), 11*time.Second+latency; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEqualLeavesAreSharedEvenly(t *testing.T) {
	const leaves, cost = 640, 100 * time.Millisecond
	root := new(node)
	for range leaves {
		root.children = append(root.children, &node{cost: cost})
	}
	for _, workers := range []time.Duration{1, 2, 16} {
		ideal := leaves * cost / workers
		if got := simulate(root, int(workers)); got < ideal || got > ideal+rampUp+2*cost {
			t.Errorf("%d workers take %v, ideally %v", workers, got, ideal)
		}
	}
}

func TestRecordIsOneBinaryTree(t *testing.T) {
	var m expr.Model
	least := m.Continuous("", 0, 2)
	for k := range 5 {
		x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
		for other := range k {
			distance := m.Add(m.Square(m.Sub(x, m.Var(1+2*other))), m.Square(m.Sub(y, m.Var(2+2*other))))
			m.Constrain("", 0, m.Sub(distance, least), math.Inf(1))
		}
	}
	m.Maximize(least)
	nodes, whole, err := record(&m, 0)
	modeltest.Must(t, err)
	children := 0
	for _, n := range nodes {
		if children += len(n.children); len(n.children) > 2 {
			t.Errorf("a node has %d children", len(n.children))
		}
	}
	if !whole || children == 0 || children != len(nodes)-1 {
		t.Errorf("%d of %d nodes are children; whole: %v", children, len(nodes), whole)
	}
}
