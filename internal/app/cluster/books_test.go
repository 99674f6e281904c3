package cluster

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/internal/app/subtree"
)

// points is a subtree whose nodes are points, with their values as bytes.
func points(values []byte) subtree.Subtree {
	return subtree.Subtree{Nodes: values, Bound: float64(slices.Min(values)), Open: int64(len(values))}
}

// Workers settle a point of a subtree and split the rest. Their reports come late, twice, or never,
// and the books are stored and read again at any time.
func TestBooksCoverEveryPointAndCountItOnce(t *testing.T) {
	inf := math.Inf(1)
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Byte(), 1, 12).Draw(t, "values")
		b := newBooks(subtree.Search{Subtrees: []subtree.Subtree{points(values)}, Tally: subtree.Tally{Floor: inf, Abandoned: inf}})
		var reports []*report
		work := func(id string, cut int) *report {
			nodes := b.Open[id].Nodes
			r := &report{Replaces: id, Tally: subtree.Tally{Floor: float64(nodes[0]), Abandoned: inf, Effort: subtree.Effort{Nodes: 1}}}
			for rest := range slices.Chunk(nodes[1:], cut) {
				r.Parts = append(r.Parts, part{newID(), points(rest)})
			}
			return r
		}
		for range 40 {
			for id := range b.Open {
				reports = append(reports, work(id, 1+len(reports)%3))
			}
			b.replace(reports[int(rapid.Uint16().Draw(t, "report"))%len(reports)])
			stored := &books{Open: map[string]*entry{}}
			if err := decode(encode(b), stored); err != nil {
				t.Fatal(err)
			}
			b = stored
			counted := b.Nodes
			for _, e := range b.Open {
				counted += e.Open
			}
			if b.bound() != float64(slices.Min(values)) || counted != int64(len(values)) {
				t.Fatalf("bound %v and %d points for %v", b.bound(), counted, values)
			}
		}
	})
}

func TestSubtreeThatKillsItsWorkersStaysInTheBound(t *testing.T) {
	b := newBooks(subtree.Search{Subtrees: []subtree.Subtree{points([]byte{3})}, Tally: subtree.Tally{Floor: 9, Abandoned: math.Inf(1)}})
	for losses := range maxLosses {
		if len(b.Open) != 1 {
			t.Fatalf("it is given up after %d losses", losses)
		}
		for id, e := range b.Open {
			e.Ticket = id
			b.reopen(id, true)
			b.reopen(id, true) // the same report again
		}
	}
	if len(b.Open) != 0 || b.bound() != 3 {
		t.Errorf("got %+v", b)
	}
}

func TestUnsettledNodesAndRaysReachTheBound(t *testing.T) {
	for want, tally := range map[float64]subtree.Tally{5: {Floor: 9, Abandoned: 5}, math.Inf(-1): {Floor: 9, Abandoned: math.Inf(-1), Unbounded: true}} {
		b := &books{Open: map[string]*entry{"a": {Subtree: points([]byte{3})}}, Tally: subtree.Tally{Floor: 9, Abandoned: math.Inf(1)}}
		if b.replace(&report{Replaces: "a", Tally: tally}); b.bound() != want {
			t.Errorf("%+v gives the bound %v", tally, b.bound())
		}
	}
}
