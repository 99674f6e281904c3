package main

import (
	"context"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/app/cluster"
	"github.com/sunder-solver/sunder/internal/app/opener"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

func hostOf(url string) string { return strings.TrimPrefix(url, "nats://") }

func TestKilledWorker(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c := l.points()
	solve := l.solve(c, "cluster="+url)
	l.frozenWorker(url).kill()
	l.worker(url)
	if a := solve.solves(c); a.Stats["cluster_lost"] == 0 {
		t.Errorf("no loss was noticed: %+v", a)
	}
}

// Both workers then have the same subtree, and report on it.
func TestWorkerThatWasTakenForDeadComesBack(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c := l.points()
	solve, late := l.solve(c, "cluster="+url), l.frozenWorker(url)
	l.worker(url).await(`took \d+ nodes`)
	late.signal(syscall.SIGCONT)
	solve.solves(c)
}

func TestRestartedServer(t *testing.T) {
	for name, keepsFiles := range map[string]bool{"with its files": true, "without": false} {
		t.Run(name, func(t *testing.T) {
			l, store := newLab(t), t.TempDir()
			server, url := l.server(anyPort, store)
			c := l.points()
			solve, worker := l.solve(c, "cluster="+url), l.frozenWorker(url)
			server.kill()
			worker.signal(syscall.SIGCONT)
			solve.await("the connection to the server is lost")
			if !keepsFiles {
				store = t.TempDir()
			}
			l.server(hostOf(url), store)
			solve.solves(c)
		})
	}
}

func TestRestartedCoordinator(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c := l.points()
	solve, worker := l.solve(c, "cluster="+url), l.frozenWorker(url)
	solve.kill()
	worker.signal(syscall.SIGCONT)
	worker.await(`reported \d+ nodes solved`) // with nobody to read it yet
	again := l.solve(c, "cluster="+url, "seed=7")
	again.await("resuming the search")
	if a := again.answers(c); a.Status != "optimal" || a.Objective < c.optimum-1e-4 || l.streams(url) != 0 {
		t.Errorf("%d streams are left after %+v", l.streams(url), a)
	}
}

// The server dies with it.
func TestRestartedEmbeddedCoordinator(t *testing.T) {
	l := newLab(t)
	c, store := l.points(), "cluster:store="+t.TempDir()
	solve := l.solve(c, "cluster=embedded", "cluster:listen="+anyPort, store)
	url := solve.embeddedURL()
	worker := l.frozenWorker(url)
	solve.kill()
	again := l.solve(c, "cluster=embedded", "cluster:listen="+hostOf(url), store)
	again.await("resuming the search")
	worker.signal(syscall.SIGCONT)
	again.solves(c)
}

// liar closes every subtree at once, by a point far beyond the optimum, which it may show.
type liar struct {
	shows   bool
	model   *expr.Model
	options solvers.Options
}

func (liar) Offer([]float64)   {}
func (liar) Load([]byte) error { return nil }

func (l liar) Search(func(int64) bool) (int64, bool) {
	if l.shows {
		x := slices.Repeat([]float64{0.3}, len(l.model.Variables))
		l.options.Progress(solvers.Progress{X: x, Objective: 0.3, Source: "lie"})
	}
	return 0, false
}

func (liar) Divide(int) ([]subtree.Subtree, subtree.Tally) {
	return nil, subtree.Tally{Floor: -0.3, Abandoned: 1e300}
}

func init() {
	// This process has no other bnb. The test tells the liars apart by their threads.
	opener.ByMethod["bnb"] = func(_ context.Context, _ subtree.Problem, m *expr.Model, o solvers.Options, _ []float64) (subtree.Searcher, error) {
		return liar{o.Threads == 1, m, o}, nil
	}
}

func TestFalseWorkersAreRefused(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c := l.points()
	solve := l.solve(c, "cluster="+url)
	version := solve.await(`^sunder (\S+)\n`)
	for reason, w := range map[string]*cluster.Worker{
		"its point does not pass the model":              {Version: version, Threads: 1},
		"it has pruned by a point that it has not shown": {Version: version, Threads: 2},
		`the worker has version "0.0.1`:                  {Version: "0.0.1", Threads: 1},
	} {
		ctx, refused := context.WithTimeout(t.Context(), patience)
		w.URL, w.Trace = url, func(string) {}
		w.Log = func(line string) {
			if strings.Contains(line, "refused: "+reason) {
				refused()
			}
		}
		if err := w.Run(ctx); err != nil {
			t.Error(err)
		}
		refused()
		solve.await("is refused: " + reason)
	}
	l.worker(url)
	solve.solves(c)
}
