// Package threads has several threads search one tree. Its runs are not deterministic.
package threads

import (
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/solvers/internal/candidates"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/parallel"
)

// A search shorter than this is over before more threads would have paid for their set-up.
const minWork = 20_000

// Use gives a query the tasks for so many threads. Its Found must then be safe for concurrent use.
// The threads but the first have the given tasks.
func Use(q *engine.Query, threads int, tasks ...engine.Task) {
	if threads > 1 && q.Visitor == nil {
		q.ComponentTasks = func() []engine.Task { return []engine.Task{parallelTree(threads)} }
		q.Tasks = append(q.Tasks, parallelTree(threads, tasks...))
	}
}

// parallelTree is the Task that goes on with all threads, once the root is solved.
func parallelTree(threads int, tasks ...engine.Task) engine.Task {
	var team *Team
	return func(s *engine.Solver, at engine.Moment) bool {
		switch {
		case at != engine.BetweenNodes:
		case team != nil:
			team.Share(s, at)
		case s.Worker().Solved > 1 && s.Tools().Meter.Work() > minWork:
			team = NewTeam(s, threads, tasks...)
			team.Explore()
			for _, member := range team.Members[1:] {
				s.Join(member)
			}
			return true
		}
		return false
	}
}

// Team is the workers of one tree. They share the open nodes, the incumbent and the pseudo-costs.
// Each has its own LP and techniques.
type Team struct {
	Members []*engine.Solver

	mutex sync.Mutex
	// unread has, for each member, the observations of the others that it has not yet got.
	unread [][]candidates.Observation
}

// NewTeam gives a Solver whose root is solved more workers, which have the given tasks. The first member must have Share among its own.
func NewTeam(first *engine.Solver, threads int, tasks ...engine.Task) *Team {
	t := &Team{Members: []*engine.Solver{first}, unread: make([][]candidates.Observation, max(threads, 1))}
	for len(t.Members) < threads {
		t.Members = append(t.Members, first.Fork(append(slices.Clip(tasks), t.Share)...))
	}
	for _, member := range t.Members {
		member.Tools().History.Shares = threads > 1
	}
	return t
}

// Explore returns when the search has ended.
func (t *Team) Explore() { parallel.Run(len(t.Members), func(k int) { t.Members[k].Explore() }) }

// Share is the Task with which a member sends its observations of branchings to the others, and takes in theirs.
func (t *Team) Share(s *engine.Solver, _ engine.Moment) bool {
	const maxUnread = 4096 // a member may be away for hours, with another method
	history := s.Tools().History
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for k, member := range t.Members {
		switch {
		case member == s:
			for _, o := range t.unread[k] {
				history.Observe(o)
			}
			t.unread[k] = t.unread[k][:0]
		case len(t.unread[k]) < maxUnread:
			t.unread[k] = append(t.unread[k], history.News...)
		}
	}
	history.News = history.News[:0]
	return false
}
