package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/sunder-solver/sunder/internal/model/modeltest"
)

func TestEmbeddedSolveLeavesNothingBehind(t *testing.T) {
	l := newLab(t)
	c, sol := l.points(), filepath.Join(t.TempDir(), "answer.sol")
	solve := l.solve(c, "method=auto", "cluster=embedded", "cluster:listen="+anyPort, "--output", sol)
	// A worker that came earlier could use up its idle time during the ramp-up.
	solve.await("the ramp-up leaves")
	worker := l.worker(solve.embeddedURL(), "threads=2", "cluster:idle=2")
	solve.solves(c)
	l.start("sunder", "check", c.path, sol).exits(0)
	worker.exits(0)
	if left, _ := os.ReadDir(filepath.Join(l.cache, "sunder", "cluster")); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestBusyWorkerSharesWithIdleOne(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c := l.points()
	solve, first := l.solve(c, "cluster="+url, "cluster:lease=600"), l.frozenWorker(url)
	second := l.worker(url)
	second.await("working on")
	first.signal(syscall.SIGCONT)
	second.await(`took \d+ nodes`)
	if a := solve.solves(c); a.Stats["cluster_lost"] != 0 || l.streams(url) != 0 {
		t.Errorf("%d streams are left after %+v", l.streams(url), a)
	}
}

func TestMuseBB(t *testing.T) {
	for _, variant := range []string{"projected", "paper"} {
		t.Run(variant, func(t *testing.T) {
			l := newLab(t)
			c := l.waves(200, 24, "musebb.variant="+variant)
			solve := l.solve(c, "cluster=embedded", "cluster:listen="+anyPort)
			l.frozenWorker(solve.embeddedURL()).kill()
			l.worker(solve.embeddedURL())
			l.worker(solve.embeddedURL(), "threads=2")
			solve.solves(c)
		})
	}
}

func TestBranchAndPrice(t *testing.T) {
	l := newLab(t)
	c := l.waves(200, 24, "")
	c.options = "method=bnp"
	solve := l.solve(c, "cluster=embedded", "cluster:listen="+anyPort)
	l.frozenWorker(solve.embeddedURL()).kill()
	l.worker(solve.embeddedURL())
	l.worker(solve.embeddedURL(), "threads=2")
	solve.solves(c)
}

// Two of the solves are even the same command. The third has other values at the same points.
func TestSolvesOnOneServerDoNotMix(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c, scaled := l.points(), l.save(spread(0, 3), 3*sevenPoints, "")
	solves := map[*process]instance{}
	for _, c := range []instance{c, c, scaled} {
		solve := l.solve(c, "cluster="+url)
		solve.await("the ramp-up leaves")
		solves[solve] = c
	}
	l.worker(url)
	l.worker(url)
	for solve, c := range solves {
		solve.solves(c)
	}
	if left := l.streams(url); left != 0 {
		t.Errorf("%d streams are left", left)
	}
}

func TestInfeasibleModelAndCutoff(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	l.worker(url)
	impossible := l.solve(l.save(spread(0.32, 1), 0, ""), "cluster="+url).exits(0)
	impossible.await(`(?s)ramp-up leaves.*ramp-up leaves.*"status": "infeasible"`) // the second search has slack
	c := l.points()
	if a := l.solve(c, "cluster="+url, "cutoff=0.2875").answers(c); a.Stop != "objective cutoff" || a.Bound != 0.2875 || a.Stats["cluster_workers"] != 1 {
		t.Errorf("got %+v", a)
	}
}

func TestLimitLeavesACheckpoint(t *testing.T) {
	for method, model := range map[string]func(lab) instance{"bnb": lab.points, "musebb": func(l lab) instance { return l.waves(200, 24, "") }} {
		t.Run(method, func(t *testing.T) {
			l := newLab(t)
			_, url := l.server(anyPort, t.TempDir())
			c, saved := model(l), "checkpoint="+filepath.Join(t.TempDir(), "saved")
			solve := l.solve(c, "cluster="+url, saved)
			worker := l.frozenWorker(url)
			worker.signal(syscall.SIGTERM)
			worker.signal(syscall.SIGCONT)
			worker.exits(0).await(`reported \d+ nodes solved, and 1 subtrees left`)
			solve.signal(syscall.SIGTERM)
			if a := solve.answers(c); a.Stop != "interrupted" || !strings.Contains(a.Message, "stays on the cluster's server") {
				t.Errorf("got %+v", a)
			}
			local := l.solve(c, saved)
			if local.await("open nodes resumed"); local.answers(c).Status != "optimal" {
				t.Error("the checkpoint has not led to the optimum")
			}
		})
	}
}

func TestTimeLimitWithoutWorkers(t *testing.T) {
	l := newLab(t)
	_, url := l.server(anyPort, t.TempDir())
	c := l.points()
	if a := l.solve(c, "cluster="+url, "timelim=3").answers(c); a.Stop != "time limit" || l.streams(url) != 0 {
		t.Errorf("%d streams are left after %+v", l.streams(url), a)
	}
}

func TestWhatCannotWorkIsRefused(t *testing.T) {
	l := newLab(t)
	c := l.points()
	l.solve(c, "cluster=embedded", "method=dior1").exits(1).await("method dior1 cannot use workers")
	l.solve(c, "cluster=embedded", "debugsol=x").exits(1).await("only a local solve")
	l.solve(c, "cluster=inside").exits(1).await("unless it is embedded, a server is given as nats://")
	_, url := l.server(anyPort, t.TempDir())
	l.worker(url, "mipgap=0.1").exits(1).await("option mipgap is the coordinator's")
	l.solve(c, "cluster=embedded", "cluster:listen="+hostOf(url)).exits(1).await("address already in use")
}

func TestServerWithLimitsOnConsumers(t *testing.T) {
	l := newLab(t)
	limited, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true,
		JetStreamLimits: server.JSLimitOpts{MaxAckPending: 10000, MaxRequestBatch: 10},
	})
	modeltest.Must(t, err)
	limited.Start()
	defer limited.Shutdown()
	if !limited.ReadyForConnections(patience) {
		t.Fatal("the server does not start")
	}
	c := l.points()
	solve := l.solve(c, "cluster="+limited.ClientURL())
	l.worker(limited.ClientURL())
	solve.solves(c)
}
