package driver

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

func isAuto(name string) bool { return strings.EqualFold(name, autoMethod) }

// chooseMethod finds a method by the name that a user gave.
func chooseMethod(name string) (solvers.Method, error) {
	if isAuto(name) {
		name = automaticChoice()
	}
	for _, m := range solvers.Methods() {
		if strings.EqualFold(m.Name, name) {
			return m, nil
		}
	}
	return solvers.Method{}, fmt.Errorf("method %q is not in this program, which has: %s",
		name, strings.Join(methodNames(), ", "))
}

// automaticChoice is the method that "auto" stands for unless another volunteers.
func automaticChoice() string {
	if methods := solvers.Methods(); len(methods) == 1 {
		return methods[0].Name
	}
	return "bnb"
}

func methodNames() []string {
	names := []string{autoMethod}
	for _, m := range solvers.Methods() {
		names = append(names, m.Name)
	}
	return names
}

// chooseFor gives the first method that volunteers for a model, with the general one asked last. If there
// is a choice, it says in the log, which may be nil, what it has chosen and why. The format is that of a checkpoint's nodes, if any.
func chooseFor(ctx context.Context, model *expr.Model, general solvers.Method, log func(string), storedFormat string) solvers.Method {
	if m, ok := solvers.Lookup("musebb"); ok && strings.HasPrefix(storedFormat, m.Name+" ") { // the first release could choose it
		if log != nil {
			log(fmt.Sprintf("chose %s: the checkpoint has its nodes", m.Name))
		}
		return m
	}
	type offer struct {
		solver solvers.Solver
		reason string
	}
	chosen, reason := general, ""
	others := slices.DeleteFunc(solvers.Methods(), func(m solvers.Method) bool { return m.Name == general.Name })
	for _, m := range append(others, general) {
		if m.Volunteer == nil {
			continue
		}
		o, err := await(ctx, func() (o offer, _ error) {
			o.solver, o.reason = m.Volunteer(ctx, model)
			return o, nil
		})
		if err == nil && o.solver != nil {
			chosen, reason = m, o.reason
			chosen.Solver = o.solver
			break
		}
		reason = "the model has no structure on which another method is faster"
	}
	if log != nil && reason != "" {
		log(fmt.Sprintf("chose %s: %s", chosen.Name, reason))
	}
	return chosen
}
