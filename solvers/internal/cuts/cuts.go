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
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/domain"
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
	families   []Family
	bounds     []boundPair // by column
	equation   sparseSum
	knapsack   knapsack
	paths      pathFinder
	conflicts  conflictGraph
	cycles     productGraph
	builder    *lp.Builder
	candidates []candidate
	selector   selector
	weights    []float64

	records           []record // by family
	round             int
	operations, limit int64
}

// New returns a Separator for columns of which some are integer. The families should come in the order of their cost.
func New(families []Family, integer []bool, table *domain.ImplicationTable, products []Product) *Separator {
	n := len(integer)
	return &Separator{
		system: system{columns: int32(n), integer: integer[:n:n]}, families: families,
		conflicts: conflictGraph{ImplicationTable: table, seen: make([]int32, 2*n)},
		bounds:    make([]boundPair, n), cycles: newProductGraph(products), builder: lp.NewBuilder(n),
		records: make([]record, len(families)),
	}
}

// Fork gives another goroutine a Separator with the experience of s.
func (s *Separator) Fork() *Separator {
	fork := New(s.families, s.integer[:s.columns], s.conflicts.ImplicationTable, s.cycles.products)
	fork.round = s.round
	copy(fork.records, s.records)
	return fork
}

// Cut has a largest coefficient near 1. Family is the index of the one that it is of.
type Cut struct {
	lp.Row
	Family int
}

// Round is the outcome of a call of Separate. Work is in units of about a microsecond.
type Round struct {
	Cuts []Cut
	Work int64
	// FamilyWork has each family's part of the Work, or -1 if it has sat the round out.
	FamilyWork []int64
}

// Separate gives one round of cuts that c.X violates.
func (s *Separator) Separate(c Context) Round {
	s.begin(c)
	spent := slices.Repeat([]int64{-1}, len(s.families))
	for k := range s.families {
		if s.round >= s.records[k].due && s.entries() < s.room() {
			spent[k] = s.run(k)
		}
	}
	for k := range s.families {
		if spent[k] < 0 && len(s.candidates) == 0 && c.Thorough {
			spent[k] = s.run(k)
		}
	}
	selected := s.selectCuts()
	return Round{selected, 1 + s.operations/operationsPerWork, spent}
}

// Family is a kind of cuts.
type Family struct {
	Name     string
	separate func(*Separator)
}

// The families. MIR has the cuts from sums of rows along a path: mixed-integer rounding, flow covers and covers.
var (
	ImpliedBounds = Family{"implied bounds", (*Separator).separateImpliedBounds}
	Cliques       = Family{"cliques", (*Separator).separateCliques}
	OddCycles     = Family{"odd cycles", (*Separator).separateCycles}
	MIR           = Family{"MIR and covers", (*Separator).separatePaths}
	ZeroHalf      = Family{"zero-half", (*Separator).separateZeroHalf}
	Gomory        = Family{"Gomory", (*Separator).separateGomory}
)

// record lets a family sit out more rounds, the more often in a row none of its cuts was selected.
type record struct{ failures, due int }

func (s *Separator) run(family int) (work int64) {
	first, before := len(s.candidates), s.operations
	s.limit = s.operations + s.Effort*operationsPerWork
	s.families[family].separate(s)
	for k := first; k < len(s.candidates); k++ {
		s.candidates[k].family = family
	}
	failures := s.records[family].failures + 1 // until selection says otherwise
	s.records[family] = record{failures, s.round + 1 + failures*failures/2}
	return (s.operations - before) / operationsPerWork
}

func (s *Separator) begin(c Context) {
	s.round++
	s.candidates, s.operations = s.candidates[:0], 0
	s.spend(s.load(c))
	if s.round == 1 {
		s.spend(s.conflicts.Operations) // the table was built for these cuts
	}
	s.findVariableBounds()
}

func (s *Separator) spend(operations int) { s.operations += int64(operations) }

// exhausted reports whether the present family of cuts has had its share of the work.
func (s *Separator) exhausted() bool { return s.operations > s.limit }

// fractionality is the distance to the nearest integer.
func fractionality(v float64) float64 { return math.Abs(v - math.RoundToEven(v)) }
