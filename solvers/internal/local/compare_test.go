package local

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/testenv"
	"github.com/sunder-solver/sunder/nl"
)

// tally compares the built-in method, at index 0, with Ipopt.
type tally struct {
	problems, logSpeedup        float64
	converged, feasible, better [2]float64
}

// add solves a problem with both methods, and gives Ipopt's point.
func (c *tally) add(m *expr.Model, r Request) []float64 {
	var results [2]Result
	var seconds [2]float64
	for k, s := range []*Solver{New(m), withIpopt(m)} {
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		start := time.Now()
		results[k] = s.Solve(ctx, r)
		seconds[k] = time.Since(start).Seconds()
		cancel()
	}
	if results[0].Iterations+results[1].Iterations == 0 {
		return results[1].X // presolve did it all
	}
	c.problems++
	c.logSpeedup += math.Log(seconds[1] / seconds[0])
	for k, own := range results {
		if own.Violation <= defaultTolerance {
			c.feasible[k]++
		}
		if own.Status == Converged {
			c.converged[k]++
			if other := results[1-k]; other.Status == Converged && own.Objective < other.Objective-1e-5*max(1, math.Abs(other.Objective)) {
				c.better[k]++
			}
		}
	}
	return results[1].X
}

func (c *tally) report(b *testing.B, name string) {
	b.Logf("%s: %v problems; built-in and Ipopt: converged %v, feasible %v, lower objective %v",
		name, c.problems, c.converged, c.feasible, c.better)
	b.ReportMetric(math.Exp(c.logSpeedup/c.problems), name+"-speedup")
}

// BenchmarkAgainstIpopt takes every fifth MINLPLib instance, and solves its continuous relaxation
// and then the problem with its integers rounded, for at most a second each.
func BenchmarkAgainstIpopt(b *testing.B) {
	needIpopt(b)
	files, err := filepath.Glob(testenv.Data(b, "instances", "minlplib", "*.nl"))
	if err != nil {
		b.Fatal(err)
	}
	var relaxed, fixed tally
	for b.Loop() {
		relaxed, fixed = tally{}, tally{}
		for k := 2; k < len(files); k += 5 {
			m, _, err := nl.ReadFile(files[k])
			if err != nil {
				b.Fatal(err)
			}
			r := whole(m)
			r.Start = relaxed.add(m, r)
			for j, v := range m.Variables {
				if v.Integer {
					r.Lower[j], r.Upper[j] = math.Round(r.Start[j]), math.Round(r.Start[j])
				}
			}
			if !slices.Equal(r.Lower, whole(m).Lower) || !slices.Equal(r.Upper, whole(m).Upper) {
				fixed.add(m, r)
			}
		}
	}
	relaxed.report(b, "relaxed")
	fixed.report(b, "fixed")
}
