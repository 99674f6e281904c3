package engine

import (
	"context"
	"testing"

	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// countdown is a context that ends when it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

// A Solver that has answered one query is stopped at each of the first places where it looks at its context
// in the next. Whatever it still holds of the first must not reach the answer.
func TestCancelledQueriesOfAReusedSolver(t *testing.T) {
	specimen.Each(t, 60, func(t *testing.T, c *specimen.Case) {
		s := compileReusable(t, c.Model).NewSolver()
		for polls := range 24 {
			answer(t, s, drawQuery(c))
			q := drawQuery(c)
			outcome, err := s.Solve(&countdown{t.Context(), polls}, q)
			if err != nil {
				t.Fatal(err)
			}
			checkAnswer(t, c, q, outcome)
		}
	})
}
