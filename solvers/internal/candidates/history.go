package candidates

import (
	"math"

	"github.com/sunder-solver/sunder/solvers/internal/tree"
)

// Less infeasibility than this says nothing about the gain per unit.
const minUnits = 1e-9

// History is what past branchings have gained, for integer and spatial candidates apart.
type History struct {
	Integer, Spatial *tree.Pseudocosts
	Activity
	// News are the observations that other threads have yet to get. They are kept only if Shares is set.
	News   []Observation
	Shares bool
}

// Observation is the gain per unit that a branching has brought.
type Observation struct {
	Branching
	Rate float64
}

// NewHistory knows nothing yet.
func NewHistory(columns int) *History {
	return &History{Integer: tree.NewPseudocosts(columns), Spatial: tree.NewPseudocosts(columns)}
}

// Clone is a copy of the pseudo-costs, which learns on its own.
func (h *History) Clone() History {
	return History{Integer: h.Integer.Clone(), Spatial: h.Spatial.Clone()}
}

func (h *History) costs(spatial bool) *tree.Pseudocosts {
	if spatial {
		return h.Spatial
	}
	return h.Integer
}

// Learn records the bound of a child.
func (h *History) Learn(b Branching, bound float64) {
	if gain := bound - b.From; b.Units > minUnits && math.Abs(gain) < infinity {
		o := Observation{b, max(gain, 0) / b.Units}
		if h.Observe(o); h.Shares {
			h.News = append(h.News, o)
		}
	}
}

// Observe records an observation, and does not pass it on.
func (h *History) Observe(o Observation) { h.costs(o.Spatial).Observe(o.Column, o.Direction, o.Rate) }

// Observations counts those of a candidate's less known direction.
func (h *History) Observations(c *Candidate) int { return h.costs(c.Spatial).Observations(c.Column) }

// ExpectedGains are those of a candidate's children.
func (h *History) ExpectedGains(c *Candidate) (gains [2]float64) {
	for d := range gains {
		gains[d] = h.costs(c.Spatial).Rate(c.Column, tree.Direction(d)) * c.Units[d]
	}
	return gains
}
