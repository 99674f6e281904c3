package techniques

import (
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// Instance is a technique on one thread.
type Instance[T plugin.Technique] struct {
	Technique T
	When      plugin.Timing
	Account   *effort.Account
	Row       *effort.Row
}

// Set has an instance of each technique of the search that is on.
type Set struct {
	Propagators []Instance[plugin.Propagator]
	Separators  []Instance[plugin.Separator]
	Heuristics  []Instance[plugin.Heuristic]
	Branchers   []Instance[plugin.Brancher]
	Relaxators  []Instance[plugin.Relaxator]

	all []Instance[plugin.Technique]
}

// NewSet makes the instances for one thread's tools.
func NewSet(tools plugin.Tools) *Set {
	s := new(Set)
	for k := range List {
		if line := &List[k]; tools.Config.Uses(line.Name) {
			add(s, &s.Propagators, line, line.Propagator, tools)
			add(s, &s.Separators, line, line.Separator, tools)
			add(s, &s.Heuristics, line, line.Heuristic, tools)
			add(s, &s.Branchers, line, line.Brancher, tools)
			add(s, &s.Relaxators, line, line.Relaxator, tools)
		}
	}
	return s
}

func add[T plugin.Technique](s *Set, kind *[]Instance[T], line *Line, construct func(plugin.Tools) T, tools plugin.Tools) {
	if construct == nil {
		return
	}
	tools.Account = tools.Meter.Open(line.Budget)
	i := Instance[T]{construct(tools), line.When, tools.Account, tools.Meter.Row(line.Name)}
	*kind, s.all = append(*kind, i), append(s.all, Instance[plugin.Technique]{i.Technique, i.When, i.Account, i.Row})
}

// RenewAccounts readies the budgets for a new search.
func (s *Set) RenewAccounts() {
	for _, i := range s.all {
		i.Account.Renew()
	}
}

// ShareWith gives the Set of another thread of the same search what the techniques have learnt.
func (s *Set) ShareWith(other *Set) {
	for k, i := range s.all {
		if sharer, ok := i.Technique.(plugin.Sharer); ok {
			sharer.ShareWith(other.all[k].Technique)
		}
	}
}
