package engine

import "github.com/sunder-solver/sunder/solvers"

// Techniques is a set of the engine's optional parts.
type Techniques uint16

// The techniques.
const (
	Reductions Techniques = 1 << iota
	Symmetry
	Probing
	Restarts
	Components
	IntegerCuts
	RLT
	OBBT
	StrongBranching
	Neighbourhoods
	Elimination
	Disjunctions
)

var switches = []struct {
	technique  Techniques
	name, help string
}{
	{Reductions, "reductions", "substitute and fix variables in presolve"},
	{Symmetry, "symmetry", "find symmetries, and order the variables that can swap"},
	{Probing, "probing", "try both values of each binary before the search"},
	{Restarts, "restarts", "presolve again when the root has settled many integers"},
	{Components, "components", "solve independent parts of the model apart"},
	{IntegerCuts, "cuts", "add cutting planes from integrality"},
	{RLT, "rlt", "add products of linear constraints and bounds"},
	{OBBT, "obbt", "tighten bounds by solving LPs"},
	{StrongBranching, "strong", "initialise pseudo-costs by strong branching"},
	{Neighbourhoods, "neighbourhoods", "search sub-problems for points (RENS, RINS)"},
	{Elimination, "elimination", "solve integer models of small width by dynamic programming"},
	{Disjunctions, "disjunctions", "give big-M constraints on a choice one M for each alternative"},
}

// Params are the options that switch the techniques, as Run reads them.
func Params() []solvers.Param {
	params := make([]solvers.Param, len(switches))
	for k, s := range switches {
		params[k] = solvers.Param{Name: "bnb." + s.name, Help: s.help, Default: "1", Max: 1, Whole: true}
	}
	return params
}

func switchedOff(options solvers.Options) (off Techniques) {
	for k, param := range Params() {
		if !param.On(options) {
			off |= switches[k].technique
		}
	}
	return off
}

func (c Config) uses(t Techniques) bool { return c.Without&t == 0 }
