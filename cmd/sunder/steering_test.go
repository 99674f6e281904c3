package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
)

// wells is a two-stage model that optimises sense·(10 + Σ (x² − 1)² + (y_s − x)² + y_s·(y_s − 2x) + x²).
// The last three terms are 2(y_s − x)², so the optimum is sense·10.
func wells(sense float64) *expr.Model {
	m := &expr.Model{}
	x := m.Continuous("x", -2, 3)
	sum := m.Const(10)
	for s := range 3 {
		y := m.Continuous("", -3, float64(4+s))
		well := m.Square(m.Sub(m.Square(x), m.Const(1)))
		sum = m.Add(m.Add(sum, m.Add(well, m.Square(m.Sub(y, x)))), m.Add(m.Mul(y, m.Sub(y, m.Scale(2, x))), m.Square(x)))
	}
	m.Objectives = []expr.Objective{{Body: m.Scale(sense, sum), Maximize: sense < 0}}
	return m
}

func TestEveryMethodHeedsCutoffAndTargets(t *testing.T) {
	for _, method := range solvers.Methods() {
		for _, sense := range []float64{1, -1} {
			t.Run(fmt.Sprint(method.Name, sense), func(t *testing.T) { checkCutoffAndTargets(t, method.Name, sense) })
		}
	}
}

func checkCutoffAndTargets(t *testing.T, method string, sense float64) {
	valued := func(v float64) *float64 { v *= sense; return &v }
	solve := func(set func(o *solvers.Options)) solvers.Result {
		options := solvers.DefaultOptions()
		options.RelativeGap, options.NodeLimit, options.Threads = 0.02, 20_000, 1
		set(&options)
		r, err := driver.Solve(t.Context(), wells(sense), method, options)
		if errors.Is(err, solvers.ErrNotApplicable) {
			t.Skip(err)
		}
		if r.Objective, r.Bound = sense*r.Objective, sense*r.Bound; err != nil || r.Bound > 10+1e-6 {
			t.Fatalf("%v: %+v", err, r)
		}
		return r
	}
	// A method that proves no optimum here need not prove the rest either.
	plain := solve(func(*solvers.Options) {})
	proves := plain.Status == solvers.Optimal
	for _, cutoff := range []float64{5, 10 - 1e-9} {
		r := solve(func(o *solvers.Options) { o.Cutoff = valued(cutoff) })
		if r.Status != solvers.Limit || r.X != nil || r.Bound > cutoff || proves && r.Stop != solvers.Cutoff {
			t.Errorf("cutoff %v: %+v", cutoff, r)
		}
	}
	if r := solve(func(o *solvers.Options) { o.Cutoff = valued(11) }); r.Stop == solvers.Cutoff || proves && r.Status != solvers.Optimal {
		t.Errorf("a loose cutoff: %+v", r)
	}
	r := solve(func(o *solvers.Options) { o.ObjectiveTarget, o.RelativeGap, o.AbsoluteGap = valued(12), 0, 0 })
	if plain.Objective <= 12 && (r.Objective > 12 || r.Stop != solvers.ObjectiveTarget && r.Status != solvers.Optimal) {
		t.Errorf("objective target: %+v", r)
	}
	r = solve(func(o *solvers.Options) { o.BoundTarget, o.RelativeGap, o.AbsoluteGap = valued(5), 0, 0 })
	if plain.Bound >= 5 && (r.Bound < 5 || r.Stop != solvers.BoundTarget && r.Status != solvers.Optimal) {
		t.Errorf("bound target: %+v", r)
	}
}

func TestCodesOfCutoffAndTargets(t *testing.T) {
	expect(t, 0, `(?s)"code": 475,.*"objective": null,\s+"bound": 100,`, "solve", tanks, "--json", "cutoff=100")
	expect(t, 0, `"code": 0,`, "solve", tanks, "--json", "cutoff=119")
	expect(t, 0, `"code": 406,`, "solve", tanks, "--json", "bestobjstop=1000")
	expect(t, 0, `"code": 4[07]7,`, "solve", tanks, "--json", "bestbndstop=-5", "mipgap=0", "mipgapabs=0", "bnb.obbt=0")
}

// save writes a model as a .nl file, and gives its stub.
func save(t *testing.T, m *expr.Model) string {
	t.Helper()
	stub := filepath.Join(t.TempDir(), "model")
	if err := modelfile.Write(stub+".nl", m); err != nil {
		t.Fatal(err)
	}
	return stub
}

func read(path string) string {
	text, _ := os.ReadFile(path)
	return string(text)
}

func TestConflictIsReported(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Continuous("x", 0, 2), m.Continuous("y", 0, 2)
	m.Constrain("harmless", 0, m.Add(x, y), 9)
	m.Constrain("gap", 3, m.Sub(x, y), math.Inf(1))
	stub := save(t, m)
	expect(t, 0, `irreducible conflict \(IIS\) of 3 conditions:\n  constraint gap\n  upper bound x <= 2\n  lower bound y >= 0\n`, stub, "-AMPL", "iisfind=1")
	const table = "0\tnon\tnot in the iis\n1\tlow\tat lower bound\n2\tfix\tfixed\n3\tupp\tat upper bound\n4\tmem\tmember\n"
	for _, want := range []string{"objno 0 200\n", "suffix 0 2 4 88 5\niis\n" + table + "0 3\n1 1\n", "suffix 1 1 4 88 5\niis\n" + table + "1 4\n"} {
		if sol := read(stub + ".sol"); !strings.Contains(sol, want) {
			t.Errorf("%q is missing from %s", want, sol)
		}
	}
	expect(t, 0, `"irreducible": true,\s+"members": \[\s+{\s+"kind": "constraint",\s+"name": "gap"`, "solve", stub+".nl", "--json", "iisfind=1")
}

func poolOf(t *testing.T, args ...string) (objectives []float64) {
	t.Helper()
	_, stdout, stderr := sunder(t, append([]string{"solve", "--json"}, args...)...)
	var answer struct{ Pool []struct{ Objective float64 } }
	if err := json.Unmarshal([]byte(stdout), &answer); err != nil {
		t.Fatal(err, stderr)
	}
	for _, s := range answer.Pool {
		objectives = append(objectives, math.Round(s.Objective*100)/100)
	}
	return objectives
}

func TestPoolHasTheBestAssignments(t *testing.T) {
	m := &expr.Model{}
	n, b, x := m.Integer("n", 0, 4), m.Integer("b", 0, 1), m.Continuous("x", -9, 9)
	m.Maximize(m.Sub(m.Sub(m.Scale(-1.5, b), m.Square(m.Sub(n, m.Const(2.2)))), m.Square(m.Sub(x, n))))
	stub := save(t, m)
	all := []float64{-0.04, -0.64, -1.44, -1.54, -2.14, -2.94, -3.24, -4.74, -4.84, -6.34}
	for option, want := range map[string][]float64{"sol:poollimit=4": all[:4], "sol:poollimit=50": all, "sol:poollimit=9 cutoff=-1": all[:2]} {
		if got := poolOf(t, stub+".nl", option); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", option, got, want)
		}
	}
	expect(t, 0, `3 solutions in the pool`, stub, "-AMPL", "sol:poollimit=3", "sol:stub="+stub+"_")
	expect(t, 0, `objective +-1.44`, "check", stub+".nl", stub+"_3.sol")
	if sol := read(stub + ".sol"); !strings.Contains(sol, "\nnsol\n0 3\n") || read(stub+"_4.sol") != "" || !strings.Contains(read(stub+"_2.sol"), "objno 0 400") {
		t.Errorf("the files do not fit %s", sol)
	}
	expect(t, 2, `cannot write`, stub, "-AMPL", "sol:stub="+filepath.Join(stub, "no folder"))
}

func TestPoolHasLocalOptima(t *testing.T) {
	m := &expr.Model{}
	x, y := m.Continuous("x", -3, 3), m.Continuous("y", -2, 2)
	power := func(c float64, v expr.ID, p float64) expr.ID { return m.Scale(c, m.Pow(v, m.Const(p))) }
	m.Minimize(m.Add(power(4, x, 2), power(-2.1, x, 4), power(1.0/3, x, 6), m.Mul(x, y), power(-4, y, 2), power(4, y, 4)))
	if got := poolOf(t, save(t, m)+".nl", "sol:poollimit=2"); !slices.Equal(got, []float64{-1.03, -1.03}) {
		t.Errorf("got %v, want both optima of the six-hump camel", got)
	}
}
