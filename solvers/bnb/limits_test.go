package bnb

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

func TestLimitsLeaveAValidBound(t *testing.T) {
	for stop, set := range map[solvers.Stop]func(*solvers.Options, context.CancelFunc){
		solvers.NodeLimit: func(o *solvers.Options, _ context.CancelFunc) { o.NodeLimit = 3 },
		solvers.TimeLimit: func(o *solvers.Options, _ context.CancelFunc) { o.TimeLimit = time.Millisecond },
		solvers.Interrupted: func(o *solvers.Options, cancel context.CancelFunc) {
			o.Progress = func(solvers.Progress) { cancel() }
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		options := solvers.DefaultOptions()
		set(&options, cancel)
		r, err := method{}.Solve(ctx, specimen.Scattering(9), options)
		if cancel(); err != nil || r.Status != solvers.Limit || r.Stop != stop || !(r.Bound >= 0.25) {
			t.Errorf("%s: %+v, %v", stop, r, err)
		}
	}
}

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left *int
}

func (c countdown) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestEndingAtAnyMomentLeavesAValidBound(t *testing.T) {
	specimen.Each(t, 300, func(t *testing.T, c *specimen.Case) {
		left, options := c.Random.IntN(1<<c.Random.IntN(9)), withNodeLimit(100)
		monitor, _, cancel := tree.Start(t.Context(), c.Model, options)
		defer cancel()
		r, err := treesearch.Run(countdown{t.Context(), &left}, c.Model, options, monitor)
		if err != nil || specimen.Passes(c.Model.Sense()*r.Bound, c.Best) {
			t.Errorf("%+v, %v", r, err)
		}
	})
}

func TestSameInputGivesSameSearch(t *testing.T) {
	check := func(t *testing.T, m *expr.Model) {
		if a, b := solve(t, m, withNodeLimit(30)), solve(t, m, withNodeLimit(30)); !reflect.DeepEqual(a, b) {
			t.Errorf("%+v\n%+v", a, b)
		}
	}
	check(t, specimen.Scattering(5))
	specimen.Each(t, 100, func(t *testing.T, c *specimen.Case) { check(t, c.Model) })
}

// Each gives the next link of a chain.
var chains = map[string]func(m *expr.Model, last expr.ID) expr.ID{
	"sums":      func(m *expr.Model, last expr.ID) expr.ID { return m.Add(last, m.Square(m.Continuous("", 0, 1))) },
	"functions": func(m *expr.Model, last expr.ID) expr.ID { return m.Apply(expr.OpSin, last) },
	"products":  func(m *expr.Model, last expr.ID) expr.ID { return m.Mul(last, m.Continuous("", 0, 1)) },
	"quotients": func(m *expr.Model, last expr.ID) expr.ID {
		return m.Div(m.Add(last, m.Continuous("", 0, 1)), m.Const(1.0001))
	},
	"conditionals": func(m *expr.Model, last expr.ID) expr.ID {
		return m.If(m.Integer("", 0, 1), m.Continuous("", 0, inf), last)
	},
	"complements": func(m *expr.Model, last expr.ID) expr.ID {
		return m.Mul(last, m.Sub(m.Const(1), m.Integer("", 0, 1)))
	},
	"slacks": func(m *expr.Model, last expr.ID) expr.ID {
		m.Constrain("", 0, m.Sub(last, m.Continuous("", 0, 0.9)), 0)
		return m.Apply(expr.OpSin, last)
	},
}

func chain(link func(*expr.Model, expr.ID) expr.ID, depth int) *expr.Model {
	m := &expr.Model{}
	last := m.Integer("", 0, 1)
	for range depth {
		last = link(m, last)
	}
	m.Minimize(last)
	return m
}

// Allocation stands in for time, as it does not depend on the machine's load.
func TestCompilingDeepModelsIsLinear(t *testing.T) {
	for name, link := range chains {
		var allocated [2]uint64
		for k, depth := range []int{400, 1600} {
			var before, after runtime.MemStats
			m := chain(link, depth)
			runtime.ReadMemStats(&before)
			Analyze(m)
			runtime.ReadMemStats(&after)
			allocated[k] = after.TotalAlloc - before.TotalAlloc
		}
		if allocated[1] > 8*allocated[0] {
			t.Errorf("%s: four times the depth takes %d bytes instead of %d", name, allocated[1], allocated[0])
		}
	}
}

// BenchmarkTimeLimit reports how long a solve with a limit of a second takes.
func BenchmarkTimeLimit(b *testing.B) {
	const depth = 100_000
	for name, link := range chains {
		b.Run(fmt.Sprint(name, depth), func(b *testing.B) {
			m, options := chain(link, depth), solvers.DefaultOptions()
			options.TimeLimit = time.Second
			for b.Loop() {
				if r, err := (method{}).Solve(b.Context(), m, options); err != nil || r.Bound > 0 {
					b.Fatal(r.Bound, err)
				}
			}
		})
	}
}
