package tangent

import (
	"testing"

	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

func TestAnyPointAndDualsGiveAValidBound(t *testing.T) {
	finite := 0
	specimen.Each(t, 500, func(t *testing.T, c *specimen.Case) {
		random, duals := c.Random, make([]float64, len(c.Model.Constraints))
		for i := range duals {
			duals[i] = float64(random.IntN(3)-1) * random.Float64()
		}
		bound := ModelBound(t.Context(), c.Model, c.Points[random.IntN(len(c.Points))], duals)
		if bound > -infinity {
			finite++
		}
		for _, x := range c.Points {
			if value, violation := specimen.Judge(c.Model, x); violation <= 1e-12 && bound > value && specimen.Differ(bound, value) {
				t.Errorf("the bound %v is above the value %v at %v", bound, value, x)
			}
		}
	})
	if finite < 100 {
		t.Errorf("only %d bounds are finite", finite)
	}
}
