package cluster

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/sunder-solver/sunder/internal/model/subtree"
)

// points is a subtree whose nodes are points, with their values as bytes.
func points(values []byte) subtree.Subtree {
	return subtree.Subtree{Nodes: values, Bound: float64(slices.Min(values)), Open: int64(len(values))}
}

// Workers settle a point of a subtree and split the rest. Their reports come late, twice, or never,
// and the pool is stored and read again at any time.
func TestPoolCoversEveryPointAndCountsItOnce(t *testing.T) {
	inf := math.Inf(1)
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Byte(), 1, 12).Draw(t, "values")
		pool := newSubtreePool(subtree.Search{Subtrees: []subtree.Subtree{points(values)}, Tally: subtree.Tally{Floor: inf, Abandoned: inf}})
		var reports []*report
		work := func(id string, cut int) *report {
			nodes := pool.Open[id].Nodes
			r := &report{Replaces: id, Tally: subtree.Tally{Floor: float64(nodes[0]), Abandoned: inf, Effort: subtree.Effort{Nodes: 1}}}
			for rest := range slices.Chunk(nodes[1:], cut) {
				r.Parts = append(r.Parts, part{newID(), points(rest)})
			}
			return r
		}
		for range 40 {
			for id := range pool.Open {
				reports = append(reports, work(id, 1+len(reports)%3))
			}
			pool.replace(reports[int(rapid.Uint16().Draw(t, "report"))%len(reports)])
			stored := &subtreePool{Open: map[string]*poolEntry{}}
			if err := decode(encode(pool), stored); err != nil {
				t.Fatal(err)
			}
			pool = stored
			counted := pool.Nodes
			for _, e := range pool.Open {
				counted += e.Open
			}
			if pool.bound() != float64(slices.Min(values)) || counted != int64(len(values)) {
				t.Fatalf("bound %v and %d points for %v", pool.bound(), counted, values)
			}
		}
	})
}

func TestSubtreeThatKillsItsWorkersStaysInTheBound(t *testing.T) {
	pool := newSubtreePool(subtree.Search{Subtrees: []subtree.Subtree{points([]byte{3})}, Tally: subtree.Tally{Floor: 9, Abandoned: math.Inf(1)}})
	for losses := range maxLosses {
		if len(pool.Open) != 1 {
			t.Fatalf("it is given up after %d losses", losses)
		}
		for id, e := range pool.Open {
			e.Ticket = id
			pool.reopen(id, true)
			pool.reopen(id, true) // the same report again
		}
	}
	if len(pool.Open) != 0 || pool.bound() != 3 {
		t.Errorf("got %+v", pool)
	}
}

func TestUnsettledNodesAndRaysReachTheBound(t *testing.T) {
	for want, tally := range map[float64]subtree.Tally{5: {Floor: 9, Abandoned: 5}, math.Inf(-1): {Floor: 9, Abandoned: math.Inf(-1), Unbounded: true}} {
		pool := &subtreePool{Open: map[string]*poolEntry{"a": {Subtree: points([]byte{3})}}, Tally: subtree.Tally{Floor: 9, Abandoned: math.Inf(1)}}
		if pool.replace(&report{Replaces: "a", Tally: tally}); pool.bound() != want {
			t.Errorf("%+v gives the bound %v", tally, pool.bound())
		}
	}
}
