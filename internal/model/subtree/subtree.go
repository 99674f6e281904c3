// Package subtree is the contract between a method whose tree can be searched on many machines,
// and the cluster that does it. Neither knows more of the other.
//
// All values are those of the model as a minimisation.
package subtree

import (
	"context"
	"errors"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
)

// RampUpWork is what a search does beyond its root, in about microseconds, before it is worth a cluster.
const RampUpWork = 200_000

// Subtree is some open nodes, with all that lies below them.
type Subtree struct {
	// Nodes are in the checkpoint's format, the best first.
	Nodes []byte
	Bound float64
	Open  int64
}

// Problem is what gives a Subtree its meaning.
type Problem struct {
	Method string
	// Format, Program and Slack are as in a [checkpoint.Tree].
	Format  string
	Program checkpoint.Fingerprint
	Slack   bool
	// Root leads the method from the model to the program.
	Root []byte
}

// ErrOtherProgram says that a worker cannot search the coordinator's nodes.
var ErrOtherProgram = errors.New("it presolves the model differently, as another build or kind of processor may")

// Effort counts nodes, work, and a step of the method's choice.
type Effort struct{ Nodes, Work, Steps int64 }

// Plus is e + times·other.
func (e Effort) Plus(times int64, other Effort) Effort {
	return Effort{e.Nodes + times*other.Nodes, e.Work + times*other.Work, e.Steps + times*other.Steps}
}

// Tally accounts for the points that are in no open node any more.
type Tally struct {
	// Floor bounds those that were pruned, and Abandoned those of nodes that could be neither closed nor split.
	Floor, Abandoned float64
	Unbounded        bool
	Effort
}

// Search is a tree after its ramp-up.
type Search struct {
	Problem
	Model    *expr.Model
	Subtrees []Subtree
	Tally
	// Join gives the body of a checkpoint with the nodes of some subtrees, or nil if they are malformed.
	Join func(root []byte, subtrees []Subtree) func(*checkpoint.Encoder)
}

// State is that of a Search on the cluster. Bound holds for all its points, and the Effort is the workers'.
type State struct {
	Tally
	Bound float64
	Open  int64
}

// Monitor keeps the incumbent of a solve.
type Monitor interface {
	Offer(x []float64, source string) bool
	Incumbent() ([]float64, float64)
	Cutoff() float64
	Logf(format string, args ...any)
}

// Coordinator has a Search done by workers, for as long as advance wants to go on.
type Coordinator interface {
	Run(ctx context.Context, search Search, monitor Monitor, advance func(State) bool) error
}

// Searcher searches one subtree after another on a worker. Its points, and its bound on the
// subtree, go to the Progress of its options. Once its context has ended, nothing that it says counts.
type Searcher interface {
	// Offer gives it a point from elsewhere.
	Offer(x []float64)
	// Load makes a subtree's nodes the only open ones.
	Load(nodes []byte) error
	// Search goes on until no node is open, memory is full, or pause, which any thread may call, asks for it.
	Search(pause func(open int64) bool) (open int64, full bool)
	// Divide deals the open nodes out to at most so many subtrees, and keeps those of the first.
	// The Tally covers all since Load, and its Effort all since the start.
	Divide(parts int) ([]Subtree, Tally)
}

// Deal hands out nodes, of which the best comes first, in turn, so that all subtrees are about
// equally good. It also gives the nodes of the first.
func Deal[N any](nodes []N, parts int, bound func(N) float64, write func(*checkpoint.Encoder, []N)) (subtrees []Subtree, first []N) {
	parts = min(parts, len(nodes))
	for part := range parts {
		share, least := make([]N, 0, len(nodes)/parts+1), math.Inf(1)
		for k := part; k < len(nodes); k += parts {
			share, least = append(share, nodes[k]), min(least, bound(nodes[k]))
		}
		subtrees = append(subtrees, Subtree{checkpoint.Bytes(func(e *checkpoint.Encoder) { write(e, share) }), least, int64(len(share))})
		if part == 0 {
			first = share
		}
	}
	return subtrees, first
}

// FirstParts is the number of subtrees for the nodes of a ramp-up. Workers divide them further as needed.
func FirstParts(nodes int) int { return 1 + nodes/10_000 }

// Gather reads the nodes of some subtrees, and reports whether they are well-formed.
func Gather[N any](subtrees []Subtree, read func(*checkpoint.Decoder) []N) (nodes []N, ok bool) {
	for _, s := range subtrees {
		d := checkpoint.NewDecoder(s.Nodes)
		if nodes = append(nodes, read(d)...); d.Finish() != nil {
			return nil, false
		}
	}
	return nodes, true
}
