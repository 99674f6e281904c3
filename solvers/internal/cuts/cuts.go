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
}

// Product says that column Result is the product of two binary columns.
type Product struct {
	Result  int32
	Factors [2]int32
}

// Separator finds cuts for a series of LPs of one model. It is not safe for concurrent use.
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

	round             int
	operations, limit int64
}

// New returns a Separator for columns of which some are integer.
func New(integer []bool, implications []lp.Implication, products []Product) *Separator {
	n := len(integer)
	return &Separator{
		system: system{columns: int32(n), integer: integer[:n:n]}, implications: implications,
		bounds: make([]boundPair, n), cycles: newProductGraph(products), builder: lp.NewBuilder(n),
	}
}

// Separate gives one round of cuts that c.X violates, each with a largest coefficient near 1, and
// the work done, in units of about a microsecond.
func (s *Separator) Separate(c Context) (rows []lp.Row, work int64) {
	s.begin(c)
	for k, separate := range []func(){
		s.separateImpliedBounds, s.separateCliques, s.separateCycles, s.separatePaths, s.separateZeroHalf, s.separateGomory,
	} {
		if int(Tune("off", 0))>>k&1 == 1 {
			continue
		}
		s.limit = s.operations + c.Effort*operationsPerWork
		separate()
	}
	rows = s.selectCuts()
	return rows, 1 + s.operations/operationsPerWork
}

func (s *Separator) begin(c Context) {
	s.round++
	s.candidates, s.operations = s.candidates[:0], 0
	s.spend(s.load(c))
	s.findVariableBounds()
}

func (s *Separator) spend(operations int) { s.operations += int64(operations) }

// exhausted reports whether the present family of cuts has had its share of the work.
func (s *Separator) exhausted() bool { return s.operations > s.limit }

// fractionality is the distance to the nearest integer.
func fractionality(v float64) float64 { return math.Abs(v - math.RoundToEven(v)) }
