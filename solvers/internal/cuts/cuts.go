// Package cuts separates cutting planes for the mixed-integer points of an LP.
//
//	rows ─► equation ─► knapsack ─► MIR, flow cover, cover ─┐
//	        (paths, Gomory, zero-half)                      ├─► polish ─► selection
//	implications, products ─► implied bounds, cliques, cycles ┘
//
// Floating point only guides the search. Each cut is derived with directed rounding, after Cook,
// Dash, Fukasawa and Goycoolea (2009), so it is valid in exact arithmetic.
package cuts

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/lp"
)

const (
	// tolerance is the distance within which a value counts as at a bound or as an integer. No cut
	// removes a point that misses a row by so little that rounded data could be the cause.
	tolerance = 1e-6
	// An operation is about one step of a loop over a sparse row.
	operationsPerWork = 150
)

var infinity = math.Inf(1)

// Context is an LP and its optimum.
type Context struct {
	// Problem has a box and rows that hold for every solution of interest.
	Problem *lp.Problem
	// ModelRows counts the first rows, which are the same in every call and hold on any box.
	ModelRows int
	X, Duals  []float64
	// Tableau may be nil.
	Tableau lp.Tableau
	// Effort is the work that each family of cuts may take.
	Effort int64
	// Thorough asks that no round be empty before every family has had its turn.
	Thorough bool
}

// Product says that column Result is the product of two distinct columns in [0, 1]. They need not
// be integers: a multilinear inequality that holds at the corners of a box holds on all of it.
type Product struct {
	Result  int32
	Factors [2]int32
}

// Separator finds cuts for a series of LPs of one model, whose boxes lie within the first one.
// It is not safe for concurrent use.
type Separator struct {
	system
	implications []lp.Implication
	bounds       []boundPair // by column
	equation     sparseSum
	knapsack     knapsack
	paths        pathFinder
	conflicts    conflictGraph
	cycles       productGraph
	builder      *lp.Builder
	candidates   []candidate
	selector     selector
	weights      []float64

	records           []record // by family
	round             int
	operations, limit int64
}

// New returns a Separator for columns of which some are integer.
func New(integer []bool, implications []lp.Implication, products []Product) *Separator {
	n := len(integer)
	return &Separator{
		system: system{columns: int32(n), integer: integer[:n:n]}, implications: implications,
		bounds: make([]boundPair, n), cycles: newProductGraph(products), builder: lp.NewBuilder(n),
		records: make([]record, len(families)),
	}
}

// Fork gives another goroutine a Separator with the conflicts and the experience of s, which must have had its first round.
func (s *Separator) Fork() *Separator {
	fork := New(s.integer[:s.columns], s.implications, s.cycles.products)
	fork.conflicts = conflictGraph{cliques: s.conflicts.cliques, memberOf: s.conflicts.memberOf, seen: make([]int32, len(s.conflicts.seen))}
	fork.round = s.round
	copy(fork.records, s.records)
	return fork
}

// Separate gives one round of cuts that c.X violates, each with a largest coefficient near 1, and
// the work done, in units of about a microsecond.
func (s *Separator) Separate(c Context) (rows []lp.Row, work int64) {
	s.begin(c)
	var ran [len(families)]bool
	for k := range families {
		if ran[k] = s.round >= s.records[k].due && s.entries() < s.room(); ran[k] {
			s.run(k)
		}
	}
	for k := range families {
		if !ran[k] && len(s.candidates) == 0 && c.Thorough {
			s.run(k)
		}
	}
	rows = s.selectCuts()
	return rows, 1 + s.operations/operationsPerWork
}

// families are the kinds of cuts, the cheapest and sparsest first.
var families = [...]func(*Separator){
	(*Separator).separateImpliedBounds, (*Separator).separateCliques, (*Separator).separateCycles,
	(*Separator).separatePaths, (*Separator).separateZeroHalf, (*Separator).separateGomory,
}

// record lets a family sit out more rounds, the more often in a row none of its cuts was selected.
type record struct{ failures, due int }

func (s *Separator) run(family int) {
	first := len(s.candidates)
	s.limit = s.operations + s.Effort*operationsPerWork
	families[family](s)
	for k := first; k < len(s.candidates); k++ {
		s.candidates[k].family = family
	}
	failures := s.records[family].failures + 1 // until selection says otherwise
	s.records[family] = record{failures, s.round + 1 + failures*failures/2}
}

func (s *Separator) begin(c Context) {
	s.round++
	s.candidates, s.operations = s.candidates[:0], 0
	s.spend(s.load(c))
	if s.round == 1 {
		s.findConflicts()
	}
	s.findVariableBounds()
}

func (s *Separator) spend(operations int) { s.operations += int64(operations) }

// exhausted reports whether the present family of cuts has had its share of the work.
func (s *Separator) exhausted() bool { return s.operations > s.limit }

// fractionality is the distance to the nearest integer.
func fractionality(v float64) float64 { return math.Abs(v - math.RoundToEven(v)) }
