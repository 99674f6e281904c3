package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/specimen"
)

// A bound is proved for the points that are exactly feasible, and one that uses up the usual tolerance
// may be far better than all of those. So a point within the strict tolerance is preferred to any other.
const strictTolerance, usualTolerance = 1e-9, 1e-6

// witness is the best point known of a model.
type witness struct {
	model *expr.Model
	x     []float64
	// value is that as a minimisation, and violation the largest of any kind.
	value, violation float64
	// mustBeExact is for a model in which the least violation may get a point past a jump or a pole.
	mustBeExact bool
}

func (w *witness) isAccurate() bool { return w.x != nil && w.violation <= strictTolerance }

// take keeps x if it is preferred, and reports whether it would be better still if it were accurate.
func (w *witness) take(x []float64) (promising bool) {
	const huge = 1e12 // beyond this, a point's feasibility is a matter of rounding
	if x == nil || floats.Norm(x, math.Inf(1)) > huge {
		return false
	}
	value, violation := specimen.Judge(w.model, x)
	accurate, promising := violation <= strictTolerance, passes(w.value, value)
	if accurate && (value < w.value || !w.isAccurate()) || violation <= usualTolerance && value < w.value && !w.isAccurate() {
		w.x, w.value, w.violation = x, value, violation
	}
	return promising && !accurate
}

// offer takes a point of the original model or, failing that, the end of an accurate local solve from it.
func (h *hunter) offer(ctx context.Context, w *witness, x []float64) {
	if !w.take(x) {
		return
	}
	m := w.model.Clone()
	for j := range m.Variables {
		v := &m.Variables[j]
		if v.Start, v.HasStart = x[j], true; v.Integer {
			*v = expr.Variable{Lower: x[j], Upper: x[j], Start: x[j], HasStart: true}
		}
	}
	options := solvers.DefaultOptions()
	options.FeasibilityTolerance, options.Threads, options.NodeLimit = strictTolerance, 1, 1
	if r, err := h.solveWithin(ctx, "local", m, options); err == nil {
		w.take(r.X)
	}
}

// refutes reports whether a bound on a disguised model is above the value by more than the violations, with and
// without the disguise, can explain. At the tip of a cone, the objective changes with the root of the violation.
func (w *witness) refutes(d *specimen.Disguised, bound float64) bool {
	const steepness = 10
	if w.x == nil || w.violation > 0 && w.mustBeExact {
		return false
	}
	_, violation := specimen.Judge(d.Model, d.Image(w.x))
	return passes(bound-steepness*math.Sqrt(max(violation, w.violation))*(1+math.Abs(w.value)), w.value)
}

// passes reports whether a bound is above a value by more than the solver's own tolerances.
func passes(bound, value float64) bool {
	const tolerance = 2e-6
	return bound > value+tolerance*(1+math.Abs(value))
}

// readPoint gives nil if there is no such file.
func readPoint(path string, m *expr.Model) ([]float64, error) {
	x, err := modelfile.ReadPoint(path, m)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return x, err
}

// writePoint writes a file that the option debugsol reads.
func writePoint(path string, m *expr.Model, x []float64) error {
	var text strings.Builder
	for j, v := range x {
		fmt.Fprintln(&text, m.VariableName(j), v)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text.String()), 0o600)
}
