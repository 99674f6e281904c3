package bnb

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/minlplib"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

var (
	allFiles = flag.Bool("files.all", false, "solve all MINLPLib files of the tests, not a sample")
	fileSeed = flag.Uint64("files.seed", 0, "the seed of the disguises")
)

func read(t testing.TB, path string) *expr.Model {
	t.Helper()
	file, err := modelfile.Read(path)
	modeltest.Must(t, err)
	return file.Model
}

func references(t *testing.T, folder string) map[string]minlplib.Reference {
	t.Helper()
	known, err := minlplib.ReadReferences(testenv.Data(t, "instances", folder, "reference.solu"))
	modeltest.Must(t, err)
	return known
}

// checkBound fails if the result claims more than the reference allows.
func checkBound(t *testing.T, sense float64, r solvers.Result, known minlplib.Reference) {
	t.Helper()
	t.Logf("%s (%s) with objective %v and bound %v; the reference is %v", r.Status, r.Stop, r.Objective, r.Bound, known)
	switch {
	case known.Primal != nil && sense*r.Bound > sense**known.Primal && !near(r.Bound, *known.Primal):
		t.Error("the bound passes a known point")
	case known.Dual != nil && r.Status == solvers.Unbounded, known.Unbounded && !math.IsInf(r.Bound, -int(sense)):
		t.Error("wrong about being bounded")
	}
}

func checkSolved(t *testing.T, m *expr.Model, known minlplib.Reference) {
	t.Helper()
	r := solve(t, m, withNodeLimit(50_000))
	checkBound(t, m.Sense(), r, known)
	if r.Status == solvers.Limit || known.Infeasible != (r.Status == solvers.Infeasible) || known.Optimal && !near(r.Objective, *known.Primal) {
		t.Error("not solved")
	}
}

func TestTrapsAndPapers(t *testing.T) {
	for _, folder := range []string{"traps", "papers"} {
		for name, known := range references(t, folder) {
			t.Run(name, func(t *testing.T) { checkSolved(t, read(t, testenv.Data(t, "instances", folder, name+".nl")), known) })
		}
	}
}

func TestFormatSamples(t *testing.T) {
	for _, s := range append(modeltest.Samples(t, "nl"), modeltest.Samples(t, "osil")...) {
		known := minlplib.Reference{Primal: s.Optimum(t), Infeasible: s.Has("infeasible"), Unbounded: s.Has("unbounded")}
		// The value stated for OSiL's if is by LINDO's reading, "nonzero", and not by the format's, "at least zero".
		if known.Optimal = known.Primal != nil; known != (minlplib.Reference{}) && !s.Has("matrix-programming") && !s.Has("if") {
			t.Run(s.Name, func(t *testing.T) { checkSolved(t, read(t, s.Path), known) })
		}
	}
}

// eachOfSample runs a subtest for every tenth file or, on request, for all.
func eachOfSample(t *testing.T, paths []string, check func(t *testing.T, m *expr.Model, known minlplib.Reference, options solvers.Options)) {
	known, options := references(t, "minlplib"), withNodeLimit(0)
	options.Params = nil
	if options.TimeLimit = 200 * time.Millisecond; *allFiles {
		options.TimeLimit = time.Second
	}
	for k, path := range paths {
		if name, _, _ := strings.Cut(filepath.Base(path), "."); *allFiles || k%10 == 0 {
			t.Run(name, func(t *testing.T) { check(t, read(t, path), known[name], options) })
		}
	}
}

func TestOSiLFilesAgreeOrStayOpen(t *testing.T) {
	paths, err := filepath.Glob(testenv.Data(t, "instances", "osil", "*.osil*"))
	modeltest.Must(t, err)
	eachOfSample(t, paths, func(t *testing.T, m *expr.Model, known minlplib.Reference, options solvers.Options) {
		checkAgrees(t, m.Sense(), solve(t, m, options), known)
	})
}

func quickFiles(t *testing.T) []string {
	t.Helper()
	list, err := os.ReadFile(testenv.Data(t, "instances", "minlplib", "quick.txt"))
	modeltest.Must(t, err)
	paths := strings.Fields(string(list))
	for k, name := range paths {
		paths[k] = testenv.Data(t, "instances", "minlplib", name+".nl")
	}
	return paths
}

// checkAgrees fails if the result claims more than the reference allows, with its bound or with its point.
func checkAgrees(t *testing.T, sense float64, r solvers.Result, known minlplib.Reference) {
	t.Helper()
	checkBound(t, sense, r, known)
	if known.Dual != nil && sense*r.Objective < sense**known.Dual && !near(r.Objective, *known.Dual) {
		t.Error("the point passes a known bound")
	}
}

func TestDisguisedModelsAgreeOrStayOpen(t *testing.T) {
	for form, digits := range map[string]int{"permuted": 0, "scaled": 3} {
		t.Run(form, func(t *testing.T) {
			eachOfSample(t, quickFiles(t), func(t *testing.T, m *expr.Model, known minlplib.Reference, options solvers.Options) {
				r := solve(t, specimen.Disguise(m, digits, rand.New(rand.NewPCG(*fileSeed, uint64(m.Len())))).Model, options)
				if r.Objective, r.Bound = -r.Objective, -r.Bound; digits == 0 {
					checkAgrees(t, m.Sense(), r, known)
				} else { // in a row that is scaled down, the tolerance admits better points
					checkBound(t, m.Sense(), r, known)
				}
			})
		})
	}
}

func TestModelsThroughOSiLAndBackAgreeOrStayOpen(t *testing.T) {
	eachOfSample(t, quickFiles(t), func(t *testing.T, m *expr.Model, known minlplib.Reference, options solvers.Options) {
		for _, name := range []string{"model.osil", "model.nl"} {
			path := filepath.Join(t.TempDir(), name)
			modeltest.Must(t, modelfile.Write(path, m))
			m = read(t, path)
		}
		checkAgrees(t, m.Sense(), solve(t, m, options), known)
	})
}
