package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/families"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

// Both files were written by release 0.1.0, and must never be written again. The model spreads
// six points in the unit square, where the least squared distance can be 13/36.
const (
	sixPoints, sixPointsOptimum = "testdata/six-points.nl", 13.0 / 36
	versionOne                  = "testdata/six-points.checkpoint-1"
)

type outcome struct {
	Status, log      string
	Objective, Bound float64
	Nodes            int
	Certified        bool
}

func solveTo(t *testing.T, model, file string, options ...string) (o outcome) {
	t.Helper()
	status, stdout, stderr := sunder(t, append([]string{"solve", "--json", model, "threads=1", "timelim=20", "checkpoint=" + file}, options...)...)
	if err := json.Unmarshal([]byte(stdout), &o); err != nil || status != 0 {
		t.Fatalf("status %d, %v: %s%s", status, err, stdout, stderr)
	}
	o.log = stderr
	return o
}

func (o outcome) require(t *testing.T, optimum float64, logged string) {
	t.Helper()
	if o.Status != "optimal" || optimum < min(o.Objective, o.Bound)-1e-5 || optimum > max(o.Objective, o.Bound)+1e-5 || !strings.Contains(o.log, logged) {
		t.Errorf("want %v and %q, got %+v", optimum, logged, o)
	}
}

func TestVersionOneStillOpens(t *testing.T) {
	file := modeltest.File(t, t.TempDir(), "saved", read(versionOne))
	o := solveTo(t, sixPoints, file, "nodelim=1")
	if !strings.Contains(o.log, "and 40 nodes: objective 0.36111") || !strings.Contains(o.log, "open nodes resumed") ||
		o.Objective < 0.3611 || o.Bound > 0.8575 || o.Bound < sixPointsOptimum {
		t.Errorf("got %+v", o)
	}
	solveTo(t, sixPoints, file).require(t, sixPointsOptimum, "resuming")
}

func TestKilledRunGoesOn(t *testing.T) {
	m := &expr.Model{}
	least := m.Continuous("", 0, 2)
	for k := range 7 {
		x, y := m.Continuous("", 0, 1), m.Continuous("", 0, 1)
		for other := range k {
			distance := m.Add(m.Square(m.Sub(x, m.Var(1+2*other))), m.Square(m.Sub(y, m.Var(2+2*other))))
			m.Constrain("", 0, m.Sub(distance, least), math.Inf(1))
		}
	}
	m.Maximize(least)
	model, file := save(t, m)+".nl", filepath.Join(t.TempDir(), "saved")
	// Without a gap the search cannot end first.
	process := exec.CommandContext(t.Context(), os.Args[0], "solve", model, "threads=2", "timelim=60", "mipgap=0", "mipgapabs=0", "checkpoint="+file)
	process.Env = append(os.Environ(), asSunder+"=1", "sunder_options=")
	modeltest.Must(t, process.Start())
	var state *checkpoint.State
	for deadline := time.Now().Add(time.Minute); (state == nil || state.Tree == nil || state.Nodes < 50) && time.Now().Before(deadline); {
		time.Sleep(50 * time.Millisecond)
		var err error
		state, err = checkpoint.Read(file)
		modeltest.Must(t, err)
	}
	modeltest.Must(t, process.Process.Kill())
	modeltest.MustFail(t, process.Wait(), "killed")
	solveTo(t, model, file).require(t, math.Pow(4-2*math.Sqrt(3), 2), "open nodes resumed: ")
}

// hills is a two-stage model that takes every method some nodes.
func hills() *expr.Model {
	m := &expr.Model{}
	x := m.Continuous("", -6, 7)
	sum := m.Const(9)
	for s := range 3 {
		y := m.Continuous("", 0.5, 1)
		wave := m.Apply(expr.OpSin, m.Scale(float64(2+s*s), m.Mul(x, y)))
		sum = m.Add(sum, wave, m.Scale(4, m.Square(m.Sub(y, m.Const(0.7)))), m.Scale(0.01, m.Square(x)))
	}
	m.Minimize(sum)
	return m
}

func TestShortRunsAddUp(t *testing.T) {
	twoStage := save(t, hills()) + ".nl"
	byBnB := solveTo(t, twoStage, twoStage+".saved", "method=bnb").Objective
	for _, c := range []struct {
		model, options string
		optimum        float64
	}{
		{sixPoints, "method=bnb", sixPointsOptimum},
		{twoStage, "method=musebb", byBnB},
		{twoStage, "method=musebb musebb.variant=paper nodelim=5000", byBnB},
	} {
		file := filepath.Join(t.TempDir(), "saved")
		whole := solveTo(t, c.model, file+"-whole", c.options)
		// A run that started over would never get to the end.
		limit := fmt.Sprint("nodelim=", whole.Nodes/3+1)
		o := solveTo(t, c.model, file, c.options, limit)
		for runs := 1; o.Status == "limit" && runs < 8; runs++ {
			o = solveTo(t, c.model, file, c.options, limit)
		}
		o.require(t, c.optimum, "open nodes resumed: ")
		if again := solveTo(t, c.model, file, c.options); again.Status != "optimal" || again.Nodes != 0 {
			t.Errorf("a finished search was repeated: %+v", again)
		}
	}
}

func TestNodesThatDoNotFitAreSetAside(t *testing.T) {
	for _, c := range []struct{ first, second, logged string }{
		{"mipgap=0.5", "seed=0", "pruned for a wider gap"},
		{"cutoff=0.4", "seed=0", "another cutoff"},
		{"bnb.symmetry=0", "seed=0", "presolves the model differently"},
		{"mipgap=1e-6", "seed=1", "open nodes resumed"},
	} {
		file := filepath.Join(t.TempDir(), "saved")
		solveTo(t, sixPoints, file, c.first, "nodelim=100")
		solveTo(t, sixPoints, file, c.second).require(t, sixPointsOptimum, c.logged)
	}
}

func TestCheckpointKnowsItsModel(t *testing.T) {
	source, err := modelfile.Read(sixPoints)
	modeltest.Must(t, err)
	m, file := source.Model, filepath.Join(t.TempDir(), "saved")
	solveTo(t, save(t, m)+".nl", file, "nodelim=5")
	m.Variables[0].Start, m.Variables[0].HasStart = 0.3, true
	if o := solveTo(t, save(t, m)+".nl", file, "nodelim=5"); !strings.Contains(o.log, "open nodes resumed") {
		t.Errorf("a new start value: %s", o.log)
	}
	m.Constraints[0].Lower += 1e-12
	expect(t, 1, `belongs to another model`, "solve", save(t, m)+".nl", "checkpoint="+file)
}

func TestBadCheckpointsAreRefusedAndLeftAlone(t *testing.T) {
	good := read(versionOne)
	for _, c := range []struct{ content, model, option, want string }{
		{good, tanks, "seed=0", "belongs to another model"},
		{good, sixPoints, "objno=0", "written with objno=1"},
		{good, sixPoints, "feastol=1e-4", "written with feastol=1e-06"},
		{good[:len(good)/2], sixPoints, "seed=0", "is damaged"},
		{"my notes\n", sixPoints, "seed=0", "not a checkpoint"},
	} {
		file := modeltest.File(t, t.TempDir(), "saved", c.content)
		if expect(t, 1, c.want, "solve", c.model, "checkpoint="+file, c.option); read(file) != c.content {
			t.Errorf("%s: the file has changed", c.want)
		}
	}
	expect(t, 1, `option checkpoint: cannot write`, "solve", tanks, "checkpoint="+filepath.Join(t.TempDir(), "no folder", "saved"))
}

func TestResumedPointsAreCertified(t *testing.T) {
	for _, runs := range [][]string{
		{"method=rrhs nodelim=1", "method=rrhs", "method=rrhs"},
		{"method=bnb", "method=rrhs"},
		{"method=bnb nodelim=1", "method=rrhs"},
		{"certify=1 nodelim=1", "certify=1", "certify=1"},
		{"method=bnb", "certify=1"},
	} {
		file := filepath.Join(t.TempDir(), "saved")
		solveTo(t, tanks, file, runs[0])
		for _, options := range runs[1:] {
			o := solveTo(t, tanks, file, options)
			if optimum := 53.5 + 640/(math.Pi*math.Pi); !o.Certified || o.Status != "optimal" || o.Objective < optimum-1e-12 || o.Bound > optimum {
				t.Errorf("%q: %+v", runs, o)
			}
		}
	}
}

func TestAutoGoesOnWithTheNodesOfAMethodForBlocks(t *testing.T) {
	model := filepath.Join(t.TempDir(), "workshop.nl")
	modeltest.Must(t, modelfile.Write(model, families.Workshop(5, 1, false, families.Mean, 1)))
	whole := solveTo(t, model, filepath.Join(t.TempDir(), "saved"), "method=bnb")
	for _, method := range []string{"musebb", "bnp"} {
		file := filepath.Join(t.TempDir(), "saved")
		solveTo(t, model, file, "method="+method, "nodelim=1")
		if o := solveTo(t, model, file); o.Status != "optimal" || math.Abs(o.Objective-whole.Objective) > 1e-3 || !strings.Contains(o.log, "open nodes resumed") {
			t.Errorf("%s: want %v, got %+v", method, whole.Objective, o)
		}
	}
}
