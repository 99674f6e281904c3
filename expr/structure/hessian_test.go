package structure_test

import (
	"reflect"
	"strconv"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/structure"
)

func TestHessianBlocks(t *testing.T) {
	m := &expr.Model{}
	x := unitBox(m, 9)
	m.Minimize(m.Div(m.Add(m.Mul(x[0], m.Add(x[1], x[2])), m.Square(x[3]), x[4]), m.Const(3)))
	m.Constrain("", 0, m.Add(m.Apply(expr.OpExp, m.Sub(x[5], x[6])), m.Mul(x[6], x[7])), 1)
	cancelled := m.Mul(x[3], x[8])
	m.Constrain("", 0, m.Sub(cancelled, cancelled), 1)
	want := [][]int{{0, 1, 2}, {3}, {5, 6, 7}}
	if got := structure.HessianBlocks(m); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHessianBlocksAgreeWithMINLPLib(t *testing.T) {
	lines, agreed := table(t, "hessian_blocks.tsv")[1:], 0
	for _, line := range lines {
		if got := len(structure.HessianBlocks(read(t, "minlplib", line[0]))); strconv.Itoa(got) == line[1] {
			agreed++
		} else {
			t.Logf("%s: %d blocks, published %s", line[0], got, line[1])
		}
	}
	t.Logf("%d of %d agree", agreed, len(lines))
	if 100*agreed < 98*len(lines) {
		t.Error("fewer than 98% agree")
	}
}

// A sum that doubles 1,000 times has 2^1000 paths, and a chain of 100,000 would overflow a stack.
func TestDeepAndSharedExpressions(t *testing.T) {
	m := &expr.Model{}
	x := unitBox(m, 3)
	doubled, chain := m.Add(m.Square(x[0]), m.Square(x[1])), x[2]
	for range 1000 {
		doubled = m.Add(m.Scale(0.5, doubled), m.Scale(0.5, doubled))
	}
	for range 100_000 {
		chain = m.Apply(expr.OpSin, chain)
	}
	m.Minimize(m.Add(doubled, chain))
	if got := len(structure.HessianBlocks(m)); got != 3 {
		t.Errorf("%d Hessian blocks, want 3", got)
	}
	if got := len(structure.Separate(m, structure.Coarse).Blocks); got != 3 {
		t.Errorf("%d blocks, want 3", got)
	}
}
