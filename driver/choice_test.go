package driver

import (
	"context"
	"slices"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

func TestAutoTakesAVolunteer(t *testing.T) {
	prepared := solverFunc(func(context.Context, *expr.Model, solvers.Options) (solvers.Result, error) {
		return solvers.Result{Nodes: 7}, nil
	})
	solvers.Register(solvers.Method{Name: "eager", Volunteer: func(_ context.Context, m *expr.Model) (solvers.Solver, string) {
		switch m.Name {
		case "suits":
			return prepared, "it suits"
		case "breaks":
			panic("in the volunteer")
		}
		return nil, ""
	}})
	general, _ := solvers.Lookup("bnb")
	const declined = "chose bnb: the model has no structure on which another method is faster"
	for name, want := range map[string]string{"suits": "chose eager: it suits", "plain": declined, "breaks": declined} {
		var log []string
		chosen := chooseFor(context.Background(), &expr.Model{Name: name}, general, func(line string) {
			log = append(log, line)
		}, "")
		if !slices.Equal(log, []string{want}) || (chosen.Name == "eager") != (name == "suits") || chosen.Solver == general.Solver {
			t.Errorf("%s: chose %q and logged %q", name, chosen.Name, log)
		}
	}
}
