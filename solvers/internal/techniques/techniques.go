package techniques

import (
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
	"github.com/sunder-solver/sunder/solvers/internal/program"
)

// Line describes a technique. At most one of its last seven fields is set, which gives its kind.
type Line struct {
	// Name is that of its row of statistics, and the one that debugsol gives.
	Name string
	// Help, if set, gives it the option "bnb." + Name, which switches it off.
	Help string
	When plugin.Timing
	// A presolver's Budget is its Allowance.
	Budget effort.Budget

	Presolver  program.Presolver
	Handler    convex.Handler
	Propagator func(plugin.Tools) plugin.Propagator
	Separator  func(plugin.Tools) plugin.Separator
	Heuristic  func(plugin.Tools) plugin.Heuristic
	Brancher   func(plugin.Tools) plugin.Brancher
	Relaxator  func(plugin.Tools) plugin.Relaxator
}

func (l *Line) param() solvers.Param {
	return solvers.Param{Name: "bnb." + l.Name, Help: l.Help, Default: "1", Max: 1, Whole: true}
}

// Params are the options that switch techniques.
func Params() (params []solvers.Param) {
	for _, line := range List {
		if line.Help != "" {
			params = append(params, line.param())
		}
	}
	return params
}

// SwitchedOff names the techniques that a user's options switch off.
func SwitchedOff(options solvers.Options) (names []string) {
	for _, line := range List {
		if line.Help != "" && !line.param().On(options) {
			names = append(names, line.Name)
		}
	}
	return names
}

// ForCompiling gives the presolvers and handlers that are on.
func ForCompiling(config *program.Config) (plugins program.Plugins) {
	for _, line := range List {
		switch {
		case !config.Uses(line.Name):
		case line.Presolver != nil:
			plugins.Presolvers = append(plugins.Presolvers, program.NamedPresolver{Name: line.Name, Run: line.Presolver, Work: int64(line.Budget.Allowance)})
		case line.Handler != nil:
			plugins.Handlers = append(plugins.Handlers, convex.NamedHandler{Name: line.Name, Detect: line.Handler})
		}
	}
	return plugins
}
