package nl_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// orderFile has three variables, one row and one objective. The row has the square of one variable
// and the objective that of another; linear gives their J and G segments.
func orderFile(nonlinear, integers string, inRow, inObjective int, linear string) string {
	return fmt.Sprintf("g3 1 1 0\n3 1 1 0 1 0\n1 1\n0 0\n%s\n0 0 0 1\n%s\n0 0\n0 0\n0 0 0 0 0\n", nonlinear, integers) +
		fmt.Sprintf("C0\no2\nv%d\nv%[1]d\nO0 0\no2\nv%d\nv%[2]d\nx3\n0 0\n1 0\n2 0\nr\n4 2.25\nb\n3\n3\n3\n", inRow, inObjective) + linear
}

func TestOrdersOfVariables(t *testing.T) {
	// Variable 2 is linear in the objective, or the old MathOptInterface has counted it as nonlinear there.
	ambiguous := orderFile("1 2 0", "0 0 0 0 1", 0, 1, "J0 1\n0 0\nG0 2\n1 0\n2 1\n")
	for name, c := range map[string]struct {
		text    string
		integer int
	}{
		"new JuMP":                      {orderFile("1 1 0", "0 0 0 1 0", 1, 0, "J0 2\n1 0\n2 1\nG0 1\n0 0\n"), 1},
		"old JuMP, linear in a row":     {orderFile("2 1 0", "0 0 0 1 0", 2, 0, "J0 2\n1 1\n2 0\nG0 1\n0 0\n"), 2},
		"old JuMP, linear integer":      {orderFile("2 1 0", "0 0 0 1 0", 1, 0, "J0 2\n1 0\n2 1\nG0 1\n0 0\n"), 2},
		"old JuMP, linear in objective": {orderFile("1 2 0", "0 0 0 0 1", 0, 2, "J0 1\n0 0\nG0 2\n1 1\n2 0\n"), 2},
		"AMPL, by its comment":          {strings.Replace(ambiguous, "\n", "\t# problem m\n", 1), 1},
		"AMPL, by its missing starts":   {strings.Replace(ambiguous, "x3\n0 0\n", "x2\n", 1), 1},
	} {
		m, err := read(c.text)
		modeltest.Must(t, err)
		for j, v := range m.Variables {
			if v.Integer != (j == c.integer) {
				t.Errorf("%s: variable %d is integer: %v", name, j, v.Integer)
			}
		}
	}
	_, err := read(ambiguous)
	modeltest.MustFail(t, err, "m.nl:1:", "MathOptInterface before 1.3.0")
	_, err = read(orderFile("2 1 0", "0 0 0 1 0", 2, 0, "J0 1\n2 0\nG0 1\n0 0\n"))
	modeltest.MustFail(t, err, "m.nl:1:", "no known order")
}
