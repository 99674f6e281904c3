package driver

import (
	"context"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// claiming is a method that returns a point of corner with a bound, and a certificate that it has made up.
func claiming(x, bound float64, certificate *solvers.Certificate) string {
	return script(func(_ context.Context, m *expr.Model, _ solvers.Options) (solvers.Result, error) {
		return solvers.Result{Status: solvers.Optimal, X: []float64{x, 3}, Bound: m.Sense() * bound, Certificate: certificate}, nil
	})
}

func certifying() solvers.Options {
	options := solvers.DefaultOptions()
	options.Certify = true
	return options
}

func TestCertifyMovesAnyMethodsPointInside(t *testing.T) {
	for _, sense := range []float64{1, -1} {
		r, err := Solve(t.Context(), corner(sense), claiming(2-1e-7, 5-1e-7, nil), certifying())
		if c := r.Certificate; err != nil || r.Status != solvers.Optimal || !c.Proved || c.Radius != 0 || r.X[0] < 2 ||
			sense*c.Objective < 5 || sense*c.Objective > 5+1e-9 || math.Abs(r.Objective-c.Objective) > 1e-14 {
			t.Errorf("sense %g: %+v, %+v, %v", sense, r, c, err)
		}
	}
}

func TestMethodsCertificateIsNotBelieved(t *testing.T) {
	m := corner(1)
	m.Variables[0].Upper = 2 - 1e-7
	r, err := Solve(t.Context(), m, claiming(2-1e-7, 5-1e-7, &solvers.Certificate{Proved: true}), solvers.DefaultOptions())
	if c := r.Certificate; err != nil || r.Status != solvers.Optimal || r.X[0] != 2-1e-7 || c.Proved || !strings.Contains(c.Reason, "no interior") {
		t.Errorf("%+v, %+v, %v", r, c, err)
	}
}

func TestCertifyLeavesTheGapClosed(t *testing.T) {
	options := certifying()
	options.RelativeGap, options.AbsoluteGap = 0, 1e-9
	r, err := Solve(t.Context(), corner(1), claiming(2-1e-7, 5-1e-7, nil), options)
	if c := r.Certificate; err != nil || r.Status != solvers.Optimal || r.X[0] != 2-1e-7 || c.Proved || !strings.Contains(c.Reason, "gap") {
		t.Errorf("%+v, %+v, %v", r, c, err)
	}
}

func TestCertifyAtTheTimeLimit(t *testing.T) {
	method := script(func(ctx context.Context, _ *expr.Model, _ solvers.Options) (solvers.Result, error) {
		<-ctx.Done()
		return solvers.Result{Status: solvers.Limit, X: []float64{2 - 1e-7, 3}}, nil
	})
	options := certifying()
	options.TimeLimit = 20 * time.Millisecond
	if r, err := Solve(t.Context(), corner(1), method, options); err != nil || r.Stop != solvers.TimeLimit || !r.Certificate.Proved {
		t.Errorf("%+v, %+v, %v", r, r.Certificate, err)
	}
}

func TestCertificateIsInEveryOutput(t *testing.T) {
	const verdict = "true; the point is exactly feasible, with objective at least 5"
	stub := newStub(t)
	_, log, _ := serve(t, stub, "-AMPL", "certify=1", "objno=2")
	requireAll(t, log, "certified  "+verdict)
	requireAll(t, content(stub+".sol"), "|certified: "+verdict+"|")

	for option, parts := range map[string][]string{
		"objno=2":         {`"certified": true`, `"certificate": { "objective": 5, "radius": 0 }`},
		"fake.mode=nodes": {`"certified": false`, `"reason": "there is no point to prove"`},
	} {
		var out, log strings.Builder
		job := Job{File: stub + ".nl", Options: []string{"certify=1", option}, JSON: true, Stdout: &out, Stderr: &log}
		if err := job.Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		requireAll(t, strings.Join(strings.Fields(out.String()), " "), parts...)
	}
}
