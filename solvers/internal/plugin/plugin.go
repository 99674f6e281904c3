// Package plugin is the contract between the search and its techniques. The search knows these
// interfaces and no technique, and a technique knows its Tools, the Node and nothing else of the search.
//
// The search calls a technique at the times that its line in the list names, whenever it says that it is Due.
// Each thread has its own instance, which lives as long as the Program.
package plugin

import "github.com/sunder-solver/sunder/solvers/internal/candidates"

// Technique is what all kinds have.
type Technique interface {
	// Due reports whether the technique applies at the node, and is within its budget.
	Due(Node) bool
}

// Propagator tightens the node's box, and reports whether any of it is left. It may remove the points that are infeasible, and those
// whose value is at least the objective's Limit. What it removes on a lower bound, it passes to the objective's Discards.
type Propagator interface {
	Technique
	Propagate(Node) bool
}

// Separator adds cuts to the LP. They must hold at every point of the node's box that is feasible and below the objective's Limit.
type Separator interface {
	Technique
	Separate(Node)
}

// Heuristic offers points. It leaves the Domain and the LP as it finds them. The search keeps its Account.
type Heuristic interface {
	Technique
	Run(Node)
}

// Brancher chooses how to split the node. The first that is due decides.
type Brancher interface {
	Technique
	// Choose may instead close the node or, if that is allowed, tighten it.
	Choose(n Node, mayTighten bool) (candidates.Candidate, Verdict)
}

// Verdict says what is to become of a node.
type Verdict uint8

// The verdicts.
const (
	Closed Verdict = iota
	// Tightened makes the node's relaxation worth solving again.
	Tightened
	Split
	// Undecided leaves the choice to the next Brancher.
	Undecided
)

// Relaxator bounds all of the search by means of its own, at a time of its choice.
type Relaxator interface {
	Technique
	Starter
	// Pending reports whether it will be due at some time.
	Pending() bool
	// Solve gives a bound and a point, which may be nil.
	Solve(Node) (bound float64, x []float64)
}

// Analyst is a Propagator that learns from closed nodes, whenever it is due.
type Analyst interface {
	// Analyse sees a node that the LP has closed or, if not byLP, the Domain's Failure.
	Analyse(n Node, byLP bool)
}

// Starter is a technique that prepares itself at each root.
type Starter interface{ Start(Node) }

// Sharer is a technique that gives its instance on a new thread what it has learnt.
type Sharer interface{ ShareWith(Technique) }

// Timing is a set of the times at which the search calls a technique.
type Timing uint32

// The times.
const (
	// AtStart is before anything is done at the root.
	AtStart Timing = 1 << iota
	// WhileRelaxing is before the first LP of a large model, and now and then within the root's LPs once they take long.
	// A heuristic must leave the LP alone there. A separator is called only before the first LP.
	WhileRelaxing
	// AfterRootLP and WithoutRootLP follow the root's first relaxation, as that has a solution or not.
	// A heuristic is called there again and again, for as long as it is due.
	AfterRootLP
	WithoutRootLP
	// AtIntegralPoint and AtFractionalPoint follow the relaxation of a node that stays open.
	AtIntegralPoint
	AtFractionalPoint
	// WithoutBound is at a node whose bound is infinite.
	WithoutBound

	// EachRound is in each round of estimators.
	EachRound
	// CutLoop is in rounds of the separator's own, at the root until they stall, and in the tree as far as they pay.
	CutLoop
	// AfterRootCuts is once, when the root's cut loops have ended. The LP is solved again afterwards.
	AfterRootCuts
	// AfterHeuristics is once those have run at a node.
	AfterHeuristics

	// BeforeLP is once the branching of a node below the root has been propagated.
	BeforeLP
	// AfterLP is when the relaxation has been solved.
	AfterLP
	// RootRounds is in each of the root's last rounds, which go on while the bound rises or the box shrinks.
	RootRounds
	// BeforeBranching is once at a node that is about to be split, and has its relaxation solved again.
	BeforeBranching

	// Always suits the kinds that have only one time: branchers and relaxators.
	Always Timing = 1<<32 - 1
)
