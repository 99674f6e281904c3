package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// twoValleys has the minimum −4 at x = 2, and a local one of −1 at x = −1.
func twoValleys() *expr.Model {
	m := new(expr.Model)
	x, y := m.Continuous("x", -1, 2), m.Integer("y", 0, 1)
	m.Constrain("", math.Inf(-1), m.Sub(x, m.Scale(2, y)), 0)
	m.Minimize(m.Scale(-1, m.Square(x)))
	return m
}

// huntWith hunts on twoValleys, with a solver whose answers pass through spoil.
func huntWith(t *testing.T, spoil func(m *expr.Model, options solvers.Options, r *solvers.Result)) (report string, _ error) {
	t.Helper()
	var out strings.Builder
	h := newHunter(&out)
	h.cpu, h.trials, h.keepFolder = time.Minute, trialsMatching(regexp.MustCompile("")), t.TempDir()
	h.solve = func(ctx context.Context, method string, m *expr.Model, options solvers.Options) (solvers.Result, error) {
		r, err := solveBy(ctx, method, m, options)
		spoil(m, options, &r)
		return r, err
	}
	modeltest.Must(t, h.hunt(t.Context(), source{name: "valleys", load: func() (*expr.Model, []float64, error) { return twoValleys(), nil, nil }}))
	err := h.summarise()
	return out.String(), err
}

func TestFindsNothingInRightAnswers(t *testing.T) {
	if report, err := huntWith(t, func(*expr.Model, solvers.Options, *solvers.Result) {}); err != nil || !strings.Contains(report, "0 wrong, 0 doubtful") {
		t.Errorf("the error is %v:\n%s", err, report)
	}
}

// The first run's claim agrees with itself, so only the point of a later run can refute it.
func TestCatchesABoundThatPassesThePointOfAnotherRun(t *testing.T) {
	report, err := huntWith(t, func(m *expr.Model, options solvers.Options, r *solvers.Result) {
		if options.Threads == 2 {
			*r = solvers.Result{Status: solvers.Limit, Objective: m.Sense() * math.Inf(1), Bound: m.Sense() * -3.99}
		}
	})
	if !errors.Is(err, errFound) || !strings.Contains(report, "WRONG valleys, permuted: the bound -3.99 passes") || !strings.Contains(report, "1 wrong") {
		t.Errorf("the error is %v:\n%s", err, report)
	}
}

func TestCatchesFalsePointsAndPanics(t *testing.T) {
	for want, spoil := range map[string]func(*solvers.Result){
		"the point is infeasible": func(r *solvers.Result) { r.X = []float64{1e9, 1e9} },
		"panic: sabotage":         func(*solvers.Result) { panic("sabotage") },
	} {
		report, err := huntWith(t, func(_ *expr.Model, _ solvers.Options, r *solvers.Result) { spoil(r) })
		if !errors.Is(err, errFound) || !strings.Contains(report, want) {
			t.Errorf("the error is %v, and %q is missing in\n%s", err, want, report)
		}
	}
}

func TestKeepsPointsAndDoubtsAPublishedValue(t *testing.T) {
	folder := t.TempDir()
	modeltest.Must(t, modelfile.Write(filepath.Join(folder, "valleys.nl"), twoValleys()))
	modeltest.Must(t, os.WriteFile(filepath.Join(folder, "reference.solu"), []byte("=opt= valleys -5\n"), 0o600))
	var out strings.Builder
	modeltest.Must(t, run(t.Context(), &out, []string{"-cpu", "1m", "-points", folder, "-trials", "scaled", folder, "bnb.obbt=0"}))
	if !strings.Contains(out.String(), "passes the reference -5") {
		t.Error(out.String())
	}
	file, err := modelfile.Read(filepath.Join(folder, "valleys.nl"))
	modeltest.Must(t, err)
	if x, err := readPoint(filepath.Join(folder, "valleys.txt"), file.Model); len(x) != 2 || math.Abs(x[0]*x[1]-2) > 1e-3 {
		t.Errorf("the stored point is %v (%v)", x, err)
	}
}

// Two models of each family show that it still runs. The many are for make hunt.
func TestRandomModelsOfEachFamily(t *testing.T) {
	var out strings.Builder
	if err := run(t.Context(), &out, []string{"-random", fmt.Sprint(2 * len(specimen.Families)), "-nodes", "30", "-cpu", "200ms"}); err != nil {
		t.Errorf("%v:\n%s", err, out.String())
	}
}
