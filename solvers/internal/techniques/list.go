// Package techniques is the one list of all that plugs into the engine.
package techniques

import (
	"github.com/sunder-solver/sunder/solvers/internal/branch"
	"github.com/sunder-solver/sunder/solvers/internal/conflict"
	"github.com/sunder-solver/sunder/solvers/internal/cuts"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/eliminate"
	"github.com/sunder-solver/sunder/solvers/internal/fit"
	"github.com/sunder-solver/sunder/solvers/internal/heuristics"
	"github.com/sunder-solver/sunder/solvers/internal/moment"
	"github.com/sunder-solver/sunder/solvers/internal/nonlinear"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/program"
	"github.com/sunder-solver/sunder/solvers/internal/propagate"
	"github.com/sunder-solver/sunder/solvers/internal/separate"
	"github.com/sunder-solver/sunder/solvers/internal/tangent"
)

// List has a line for each technique. Those of one kind are called in this order.
var List = []Line{
	// The engine's own steps that can be switched off.
	{Name: program.Reductions, Help: "substitute and fix variables in presolve"},
	{Name: program.Columns, Help: "presolve by columns: dual bounds, dominated and parallel columns, cliques and sparsification"},
	{Name: program.Symmetry, Help: "find symmetries, and order the variables that can swap"},
	{Name: program.Restarts, Help: "presolve again when the root has settled many integers"},
	{Name: program.TreeRestarts, Help: "restart the tree early, and keep what it has learned, if it promises to be large"},
	{Name: program.Components, Help: "solve independent parts of the model separately"},

	// Presolvers.
	{Name: "shaving", Presolver: propagate.Shave, Budget: effort.Budget{Allowance: 50_000},
		Help: "try the ends of each integer with few values before the search"},
	{Name: "probing", Presolver: propagate.Probe, Budget: effort.Budget{Allowance: 200_000},
		Help: "try both values of each binary before the search"},
	{Name: "disjunctions", Presolver: propagate.TightenDisjunctions, Budget: effort.Budget{Allowance: 100_000},
		Help: "give big-M constraints on a choice one M for each alternative"},

	// Handlers of nonlinear structures.
	{Name: "minors", Handler: nonlinear.Minors, Help: "recognise products of complex numbers, and keep their matrix semidefinite"},
	{Name: "switched", Handler: nonlinear.SwitchedProduct, Help: "use the convex hull for the product of a binary and a variable that it switches off"},
	{Name: "cones", Handler: nonlinear.Cone, Help: "recognise second-order cones"},
	{Name: "norms", Handler: nonlinear.Norm, Help: "recognise Euclidean norms"},
	{Name: "fractions", Handler: nonlinear.Fraction, Help: "recognise a square over a positive divisor"},
	{Name: "entropies", Handler: nonlinear.Entropy, Help: "recognise relative entropies"},
	{Name: "perspectives", Handler: nonlinear.Perspective, Help: "recognise the perspective of a convex or concave function"},
	{Name: "logsumexp", Handler: nonlinear.LogSumExp, Help: "recognise the logarithm of a sum of exponentials"},
	{Name: "monomials", Handler: nonlinear.Monomial, Help: "recognise convex and concave products of powers"},
	{Name: "perspectivecuts", Handler: nonlinear.PerspectiveCut, Help: "add perspective cuts for variables that a binary switches off"},
	{Name: "chords", Handler: nonlinear.Chord, Help: "add chords of convex functions of integers"},

	// Propagators.
	{Name: program.Orbital, Propagator: propagate.NewOrbital, When: plugin.BeforeLP, Budget: effort.Budget{Floor: 0.03, Reward: 1, Allowance: 100_000, Lasting: true},
		Help: "handle the symmetries of integers in the tree, by orbital fixing, and not by ordering rows"},
	{Name: "conflicts", Propagator: conflict.New, When: plugin.BeforeLP, Budget: effort.Budget{Floor: 0.02, Reward: 0.4, Allowance: 100_000, Lasting: true},
		Help: "learn constraints from pruned nodes, and tighten bounds with them and with the root's cuts"},
	{Name: "differences", Propagator: propagate.NewDifferences, When: plugin.BeforeLP, Budget: effort.Budget{Floor: 0.01, Reward: 0.5, Allowance: 100_000, Lasting: true},
		Help: "propagate chains of big-M constraints on differences, as in schedules and layouts"},
	{Name: "reducedcosts", Propagator: propagate.NewReducedCosts, When: plugin.AfterLP,
		Help: "tighten each node's bounds by its reduced costs"},
	{Name: "leadingterms", Propagator: propagate.NewLeadingTerms, When: plugin.RootRounds | plugin.BeforeBranching,
		Budget: effort.Budget{Floor: 0.01, Reward: 0.3}, Help: "bound the free variables of polynomials by their highest powers"},
	{Name: "stationary", Propagator: propagate.NewStationary, When: plugin.BeforeBranching,
		Budget: effort.Budget{Floor: 0.01, Reward: 0.6}, Help: "tighten unconstrained variables by monotonicity and interval Newton steps"},
	{Name: "obbt", Propagator: propagate.NewOBBT, When: plugin.RootRounds | plugin.BeforeBranching,
		Budget: effort.Budget{Floor: 0.03, Reward: 0.2, Lasting: true}, Help: "tighten bounds by minimizing and maximizing variables over the LP"},

	// Separators.
	{Name: "pool", Separator: separate.NewPool, When: plugin.EachRound, Help: "bring the root's cuts back where they are violated"},
	{Name: "rlt", Separator: separate.NewRLT, When: plugin.EachRound, Help: "add products of linear constraints and bounds"},
	{Name: "disjunctive", Separator: separate.NewDisjunctive, When: plugin.CutLoop, Budget: effort.Budget{Floor: 0.01, Reward: 0.29},
		Help: "add cuts from the convex hull of each big-M choice"},
	{Name: "flowers", Separator: separate.NewFlower, When: plugin.CutLoop, Budget: effort.Budget{Floor: 0.01, Reward: 0.49},
		Help: "relate multilinear monomials that share factors"},
	{Name: "cuts", Separator: separate.Integer(cuts.ImpliedBounds, cuts.Cliques, cuts.OddCycles, cuts.MIR, cuts.ZeroHalf, cuts.Gomory),
		When: plugin.CutLoop, Budget: effort.Budget{Floor: 0.01, Reward: 0.49}, Help: "add cutting planes from integrality"},
	{Name: "lazyrows", Separator: separate.NewLazyRows, When: plugin.AfterRootCuts,
		Help: "keep big-M rows out of the LP until they are switched on, if the bound hardly depends on them"},
	{Name: "outerapproximation", Separator: separate.NewOuterApproximation, When: plugin.WhileRelaxing | plugin.AfterHeuristics,
		Help: "add the tangents at local optima"},

	// Heuristics.
	{Name: "start", Heuristic: heuristics.NewStarts, When: plugin.AtStart},
	{Name: "trivial", Heuristic: heuristics.NewTrivial, When: plugin.AtStart | plugin.WhileRelaxing, Help: "try zero and the bounds while the root's LP takes long"},
	{Name: "jump", Heuristic: heuristics.NewFeasibilityJump, When: plugin.WhileRelaxing | plugin.AtFractionalPoint, Budget: heuristicShare(0.02),
		Help: "look for a first point by feasibility jump"},
	{Name: "firstsolve", Heuristic: heuristics.NewFirstSolve, When: anyTime,
		Help: "solve the continuous relaxation locally while the root's LP takes long"},
	{Name: "nlpdiving", Heuristic: heuristics.NewNLPDiving, When: anyTime, Budget: heuristicShare(0.02),
		Help: "round many integers at a time, and follow with local solves"},
	{Name: "fixandpropagate", Heuristic: heuristics.NewFixAndPropagate, When: plugin.WhileRelaxing | plugin.AtFractionalPoint, Budget: heuristicShare(0.01),
		Help: "look for a first point by fixing integers and propagating"},
	{Name: "interior", Heuristic: heuristics.NewInterior, When: plugin.AtIntegralPoint},
	{Name: "localsolve", Heuristic: heuristics.NewLocalSolve, When: plugin.AtIntegralPoint, Budget: heuristicShare(0.1),
		Help: "solve locally from LP solutions whose integers are whole"},
	{Name: "rounding", Heuristic: heuristics.NewRounding, When: plugin.AfterRootLP | plugin.AtFractionalPoint, Budget: heuristicShare(0.02),
		Help: "round LP solutions, and solve locally for the rest"},
	{Name: "diving", Heuristic: heuristics.NewDiving, When: plugin.AfterRootLP | plugin.AtFractionalPoint, Budget: heuristicShare(0.08),
		Help: "round integers, and follow with the LP"},
	{Name: "multistart", Heuristic: heuristics.NewMultistart, When: plugin.AfterRootLP | plugin.WithoutRootLP | anyTime, Budget: heuristicShare(0.02),
		Help: "solve locally from random points"},
	{Name: "pump", Heuristic: heuristics.NewPump, When: plugin.AfterRootLP | plugin.AtFractionalPoint, Budget: heuristicShare(0.03),
		Help: "look for a first point with the feasibility pump"},
	{Name: "complementarity", Heuristic: heuristics.NewComplementarity, When: anyTime, Budget: heuristicShare(0.04),
		Help: "solve locally with x*y = 0 relaxed to x*y <= t, for ever smaller t"},
	{Name: "undercover", Heuristic: heuristics.NewUndercover, When: plugin.AfterRootLP | anyTime, Budget: heuristicShare(0.02),
		Help: "fix enough variables to make the model convex, and search what is left"},
	{Name: "alternating", Heuristic: heuristics.NewAlternating, When: anyTime, Budget: heuristicShare(0.04),
		Help: "fix each side of the products in turn at the incumbent, and search what is left"},
	{Name: "tabu", Heuristic: heuristics.NewTabu, When: anyTime, Budget: heuristicShare(0.1),
		Help: "improve points of polynomial models in binaries by tabu search"},
	{Name: "annealing", Heuristic: heuristics.NewAnnealing, When: anyTime, Budget: heuristicShare(0.05),
		Help: "improve points of constrained polynomial models in binaries by simulated annealing"},
	{Name: "basinhopping", Heuristic: heuristics.NewBasinHopping, When: anyTime, Budget: heuristicShare(0.04),
		Help: "solve locally from points near the incumbent"},
	{Name: "restriction", Heuristic: heuristics.NewRestriction, When: atAnyPoint, Budget: heuristicShare(0.02),
		Help: "search with the inequalities restricted when nearly feasible points keep failing"},
	{Name: "neighbourhoods", Heuristic: heuristics.NewNeighbourhoods, When: anyTime, Budget: heuristicShare(0.12),
		Help: "search sub-problems for points (RENS, RINS and others)"},
	{Name: "slpdiving", Heuristic: heuristics.NewSLPDiving, When: anyTime, Budget: heuristicShare(0.06),
		Help: "solve locally by successive linear programming, and round a few integers at a time"},
	{Name: "rays", Heuristic: heuristics.NewRays, When: plugin.WithoutBound},

	// Branching rules.
	{Name: "indicators", Brancher: branch.NewIndicators, When: plugin.Always, Budget: heuristicShare(0.05),
		Help: "branch only on those big-M choices that the LP's solution violates"},
	{Name: "sets", Brancher: branch.NewSets, When: plugin.Always, Budget: effort.Budget{Floor: 0.005, Reward: 0.3, Lasting: true},
		Help: "branch on halves of a set of binaries of which exactly one is 1"},
	{Name: "projection", Brancher: fit.NewBrancher, When: plugin.Always, Budget: effort.Budget{Floor: 0.05},
		Help: "bound a sum of squares by eliminating its linear parameters, and split the others"},
	{Name: "inputs", Brancher: branch.NewInputs, When: plugin.Always, Help: "also split the few variables that determine all others"},
	{Name: "strong", Brancher: branch.NewStrong, When: plugin.Always, Budget: effort.Budget{Floor: 0.05, Reward: 0.45, Allowance: 100_000, Lasting: true},
		Help: "initialise pseudo-costs by strong branching"},
	{Name: "pseudocosts", Brancher: branch.NewPseudocost, When: plugin.Always},
	{Name: "mostviolated", Brancher: branch.NewMostViolated, When: plugin.Always},
	{Name: "widest", Brancher: branch.NewWidest, When: plugin.Always},

	// Relaxators.
	{Name: "interiorpoint", Relaxator: tangent.NewRelaxator, When: plugin.Always,
		Help: "bound convex models by the duals of one interior-point solve"},
	{Name: "elimination", Relaxator: eliminate.NewRelaxator, When: plugin.Always, Budget: effort.Budget{Floor: 8, Allowance: 125},
		Help: "solve integer models of small width by dynamic programming"},
	{Name: "semidefinite", Relaxator: moment.NewRelaxator, When: plugin.Always, Budget: effort.Budget{Floor: 0.02, Reward: 20},
		Help: "bound polynomial models by semidefinite relaxations, in a second tree"},
}

const (
	atAnyPoint = plugin.AtIntegralPoint | plugin.AtFractionalPoint
	// anyTime suits a heuristic that can do without an LP.
	anyTime = plugin.WhileRelaxing | atAnyPoint
)

// heuristicShare is a budget that starts at about one and a half times the share, and falls to 15% of it as calls fail.
func heuristicShare(share float64) effort.Budget {
	return effort.Budget{Floor: 0.15, Reward: 4.0 / 3, Cap: 0.4}.Times(share)
}
