package separate

import (
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// pool brings back the root's cuts where they are violated again.
type pool struct{ plugin.Tools }

// NewPool returns the separator.
func NewPool(t plugin.Tools) plugin.Separator { return &pool{t} }

func (s *pool) Due(n plugin.Node) bool { return n.Round() == 0 && s.LP.PoolSize() > 0 }

func (s *pool) Separate(plugin.Node) { s.LP.AddFromPool(num.PoolViolation) }
