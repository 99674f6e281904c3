package tree

import (
	"context"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
)

// resume starts from the point and the bound of earlier runs.
func (m *Monitor) resume(session *checkpoint.Session) {
	if m.session = session; session == nil {
		return
	}
	if session.X != nil {
		m.Offer(session.X, "checkpoint")
	}
	m.bound = min(m.sense*session.Bound, m.targets.cutoff)
}

// Checkpoint is nil unless the user wants the search saved.
func (m *Monitor) Checkpoint() *checkpoint.Session { return m.session }

// ResumesSlack reports whether earlier runs had got to the second search of a model that seems
// infeasible. The caller goes on with that one, so their bound is retracted.
func (m *Monitor) ResumesSlack() bool {
	stored := m.session.Stored()
	if stored != nil && stored.Slack {
		m.Retract()
	}
	return stored != nil && stored.Slack
}

// StoredTree is the checkpoint's tree, if it has the format and holds every point that is now of interest.
func (m *Monitor) StoredTree(format string) *checkpoint.Tree {
	switch stored := m.session.Stored(); {
	case stored == nil:
	case stored.Format != format:
		m.logFallback("they are of another method or release (" + stored.Format + ")")
	case stored.Floor < m.Cutoff():
		m.logFallback("they were pruned for a wider gap or another cutoff")
	default:
		return stored
	}
	return nil
}

// Adopts reports whether a stored tree that has been read is one of this program, and tells the user.
func (m *Monitor) Adopts(ctx context.Context, stored *checkpoint.Tree, program checkpoint.Fingerprint, d *checkpoint.Decoder) bool {
	switch {
	case ctx.Err() != nil: // compiling was cut short
	case !stored.Program.Matches(program):
		m.logFallback("this release, with these options, presolves the model differently")
	case d.Finish() != nil:
		m.logFallback("they are malformed")
	default:
		m.Logf("open nodes resumed: %d", stored.Open)
		return true
	}
	return false
}

func (m *Monitor) logFallback(reason string) {
	m.Logf("the checkpoint's open nodes are not used, only its point and bound: %s", reason)
}
