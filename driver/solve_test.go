package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

var inf = math.Inf(1)

type solverFunc func(context.Context, *expr.Model, solvers.Options) (solvers.Result, error)

func (f solverFunc) Solve(ctx context.Context, m *expr.Model, o solvers.Options) (solvers.Result, error) {
	return f(ctx, m, o)
}

var scripts atomic.Int32

// script registers f under a fresh name.
func script(f solverFunc) string {
	name := fmt.Sprint("script", scripts.Add(1))
	solvers.Register(solvers.Method{Name: name, Solver: f})
	return name
}

// corner is to optimise sense·(x + n) where x·n ≥ 6, x in [0, 3] and n in {0, …, 4}.
func corner(sense float64) *expr.Model {
	m := &expr.Model{}
	x, n := m.Continuous("x", 0, 3), m.Integer("n", 0, 4)
	m.Constrain("area", 6, m.Mul(x, n), inf)
	m.Objectives = []expr.Objective{{Body: m.Scale(sense, m.Add(x, n)), Maximize: sense < 0}}
	return m
}

func TestFinalCheck(t *testing.T) {
	best, worse := []float64{2, 3}, []float64{3, 4}
	type result = solvers.Result
	const optimal, limit = solvers.Optimal, solvers.Limit
	open := func(x []float64, objective, bound float64, message string) result {
		return result{Status: limit, Stop: solvers.Exhausted, X: x, Objective: objective, Bound: bound, Message: message}
	}
	solved := result{Status: optimal, X: best, Objective: 5, Bound: 5}
	for name, c := range map[string]struct {
		reported    []float64
		claim, want result
	}{
		"true claim":         {nil, solved, solved},
		"false objective":    {nil, result{Status: optimal, X: worse, Objective: 5, Bound: 5}, open(worse, 7, 5, "gap is open")},
		"no bound":           {nil, result{Status: optimal, X: best, Bound: math.NaN()}, open(best, 5, -inf, "gap is open")},
		"violated row":       {nil, result{Status: optimal, X: []float64{1, 3}, Bound: 4}, open(nil, inf, 4, "constraint area by 3")},
		"nearly integer":     {nil, result{Status: optimal, X: []float64{2, 3 + 1e-9}, Bound: 5}, open(nil, inf, 5, "integrality n")},
		"just out of bounds": {nil, result{Status: optimal, X: []float64{3 + 1e-9, 2}, Bound: 5}, open(nil, inf, 5, "bound x")},
		"NaN":                {nil, result{Status: optimal, X: []float64{math.NaN(), 3}, Bound: 5}, open(nil, inf, 5, "discarded")},
		"short point":        {nil, result{Status: optimal, X: []float64{2}, Bound: 5}, open(nil, inf, 5, "1 values for 2")},
		"earlier point":      {worse, result{Status: optimal, X: []float64{1, 3}, Bound: 4}, open(worse, 7, 4, "discarded")},
		"false report":       {[]float64{0, 0}, result{Status: limit, Bound: 4}, open(nil, inf, 4, "")},
		"bound just past":    {nil, result{Status: optimal, X: best, Bound: 5 + 1e-7}, solved},
		"bound far past":     {nil, result{Status: optimal, X: best, Bound: 6}, open(best, 5, -inf, "beats it")},
		"closed at a limit":  {nil, result{Status: limit, Stop: solvers.NodeLimit, X: best, Bound: 5}, solved},
		"infeasible":         {nil, result{Status: solvers.Infeasible}, result{Status: solvers.Infeasible, Objective: inf, Bound: inf}},
		"false infeasible":   {best, result{Status: solvers.Infeasible, Bound: 5}, open(best, 5, -inf, "called the model infeasible")},
		"unbounded":          {nil, result{Status: solvers.Unbounded, X: best, Bound: 5}, result{Status: solvers.Unbounded, X: best, Objective: 5, Bound: -inf}},
	} {
		for _, sense := range []float64{1, -1} {
			method := script(func(_ context.Context, _ *expr.Model, o solvers.Options) (solvers.Result, error) {
				o.Progress(solvers.Progress{X: c.reported})
				claim := c.claim
				claim.Objective, claim.Bound = sense*claim.Objective, sense*claim.Bound
				return claim, nil
			})
			got, err := Solve(t.Context(), corner(sense), method, solvers.DefaultOptions())
			if err != nil || got.Status != c.want.Status || got.Stop != c.want.Stop || !slices.Equal(got.X, c.want.X) ||
				got.Objective != sense*c.want.Objective || got.Bound != sense*c.want.Bound || !strings.Contains(got.Message, c.want.Message) {
				t.Errorf("%s, sense %g:\n got %+v, %v\nwant %+v", name, sense, got, err, c.want)
			}
		}
	}
}

func TestModelWithoutVariablesIsSolved(t *testing.T) {
	m := &expr.Model{}
	m.Minimize(m.Const(3))
	method := script(func(context.Context, *expr.Model, solvers.Options) (solvers.Result, error) {
		return solvers.Result{Status: solvers.Optimal, Objective: 3, Bound: 3}, nil
	})
	if got, err := Solve(t.Context(), m, method, solvers.DefaultOptions()); err != nil || got.Status != solvers.Optimal || got.Objective != 3 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFailureKeepsThePointAndClaimsNothing(t *testing.T) {
	method := script(func(_ context.Context, _ *expr.Model, o solvers.Options) (solvers.Result, error) {
		o.Progress(solvers.Progress{Objective: 5, Bound: 5, Source: "test", X: []float64{2, 3}})
		panic("oops")
	})
	got, err := Solve(t.Context(), corner(1), method, solvers.DefaultOptions())
	if err == nil || !strings.Contains(err.Error(), "oops") || got.Status != solvers.Limit || got.Objective != 5 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestStuckMethodIsLeftBehindAndSilenced(t *testing.T) {
	release, finished := make(chan struct{}), make(chan struct{})
	method := script(func(_ context.Context, _ *expr.Model, o solvers.Options) (solvers.Result, error) {
		defer close(finished)
		x := []float64{3, 4}
		o.Progress(solvers.Progress{Objective: 7, Bound: 1, Source: "test", X: x})
		x[0] = -1
		o.Progress(solvers.Progress{Nodes: 9, Objective: 7, Bound: 2})
		<-release
		o.Progress(solvers.Progress{})
		o.Log("late")
		return solvers.Result{}, nil
	})
	calls, options := 0, solvers.DefaultOptions()
	options.TimeLimit = 10 * time.Millisecond
	options.Progress, options.Log = func(solvers.Progress) { calls++ }, func(string) { calls++ }
	got, err := Solve(t.Context(), corner(1), method, options)
	close(release)
	<-finished
	if err != nil || got.Stop != solvers.TimeLimit || !slices.Equal(got.X, []float64{3, 4}) || got.Bound != 2 || got.Nodes != 9 || calls != 2 {
		t.Errorf("got %+v, %v after %d callbacks", got, err, calls)
	}
}

func TestCancellingIsNoFailure(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	method := script(func(ctx context.Context, _ *expr.Model, _ solvers.Options) (solvers.Result, error) {
		cancel()
		return solvers.Result{}, ctx.Err()
	})
	if got, err := Solve(ctx, corner(1), method, solvers.DefaultOptions()); err != nil || got.Stop != solvers.Interrupted || got.Bound != -inf {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestSolveRefusesBadRequests(t *testing.T) {
	for want, c := range map[string]struct {
		method  string
		options solvers.Options
	}{
		`method "nonesuch"`:      {"nonesuch", solvers.Options{}},
		`nearest is "fake.mode"`: {"fake", solvers.Options{Params: map[string]string{"fake.mod": "hang"}}},
		`"fly" is not one of`:    {"fake", solvers.Options{Params: map[string]string{"fake.mode": "fly"}}},
		`not the exact name`:     {"fake", solvers.Options{Params: map[string]string{"timelim": "1"}}},
		`1 values for 2`:         {"fake", solvers.Options{DebugSolution: []float64{1}}},
	} {
		if _, err := Solve(t.Context(), corner(1), c.method, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	options := solvers.Options{Params: map[string]string{"fake.mode": "refuse"}}
	if _, err := Solve(t.Context(), corner(1), "FAKE", options); !errors.Is(err, solvers.ErrNotApplicable) {
		t.Errorf("got %v", err)
	}
}
