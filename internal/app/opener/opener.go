// Package opener tells the workers of a cluster how to set each method up.
package opener

import (
	"context"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

// Func does a method's work at the root, once for all subtrees. X is the incumbent, or nil.
type Func func(ctx context.Context, p subtree.Problem, model *expr.Model, options solvers.Options, x []float64) (subtree.Searcher, error)

// ByMethod goes by the name of the method, which adds its own in its init.
var ByMethod = map[string]Func{}
