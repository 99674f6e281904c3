package driver_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/nl"
	"github.com/sunder-solver/sunder/solvers"
	_ "github.com/sunder-solver/sunder/solvers/bnb"
)

// Build a model and solve it: maximise x·n where x + 2n ≤ 9.
func ExampleSolve() {
	var m expr.Model
	x, n := m.Continuous("x", 0, 10), m.Integer("n", 0, 10)
	m.Constrain("budget", 0, m.Add(x, m.Scale(2, n)), 9)
	m.Maximize(m.Mul(x, n))

	result, err := driver.Solve(context.Background(), &m, "auto", solvers.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f at x = %.2f, n = %g\n", result.Status, result.Objective, result.X[0], result.X[1])
	// Output: optimal: 10.00 at x = 5.00, n = 2
}

// Read a model, give the search a minute, and follow its progress.
func ExampleSolve_progress() {
	model, _, err := nl.ReadFile("../examples/tanks.nl")
	if err != nil {
		log.Fatal(err)
	}
	options := solvers.DefaultOptions()
	options.Progress = func(p solvers.Progress) {
		log.Printf("%d nodes: the optimum is in [%g, %g]", p.Nodes, p.Bound, p.Objective)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	result, err := driver.Solve(ctx, model, "bnb", options)
	fmt.Printf("%s: %.0f %v\n", result.Status, result.Objective, err)
	// Output: optimal: 118 <nil>
}
