package driver

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sunder-solver/sunder/internal/app/cluster"
	"github.com/sunder-solver/sunder/internal/app/cluster/access"
	"github.com/sunder-solver/sunder/internal/app/opener"
	"github.com/sunder-solver/sunder/solvers"
)

func clusterOptions() []Option {
	text := func(name, kind, help string, field func(*cluster.Config) *string) Option {
		return Option{
			Param: solvers.Param{Name: name, Default: "none", Help: help}, file: kind == "", text: kind,
			set: func(s *settings, v value) { *field(&s.cluster) = string(v) },
		}
	}
	return []Option{
		text("cluster", "nats://HOST, tls://HOST, embedded or none",
			"Have the tree searched by the workers on this NATS server, or on one that is started for the solve.",
			func(c *cluster.Config) *string { return &c.URL }),
		text("cluster:creds", "", "NATS credentials, an NKey seed or a token. The embedded server admits only those who have the same.",
			func(c *cluster.Config) *string { return &c.Creds }),
		text("cluster:ca", "", "Insist on TLS, and trust the certificates in this file.",
			func(c *cluster.Config) *string { return &c.CA }),
		text("cluster:cert", "", "A TLS certificate: the embedded server's, or else the client's.",
			func(c *cluster.Config) *string { return &c.Cert }),
		text("cluster:key", "", "The key of cluster:cert.",
			func(c *cluster.Config) *string { return &c.Key }),
		text("cluster:listen", "HOST:PORT",
			"The embedded server's address, if not "+access.DefaultListen+". Any host but loopback needs cluster:creds. Port 0 takes a free one.",
			func(c *cluster.Config) *string { return &c.Listen }),
		text("cluster:store", "", "The embedded server's folder, if not one under the user's cache folder.",
			func(c *cluster.Config) *string { return &c.Store }),
		{
			Param: solvers.Param{Name: "cluster:lease", Default: fmt.Sprint(cluster.DefaultLease.Seconds()), Min: 1, Max: 86400,
				Help: "Seconds after which a silent worker's subtree goes to another, and a silent coordinator's workers leave."},
			set: func(s *settings, v value) { s.cluster.Lease = time.Duration(v.limit(float64(time.Second))) },
		}, {
			Param: solvers.Param{Name: "cluster:idle", Default: "none", Max: math.Inf(1),
				Help: "For sunder worker: end after this many seconds without a solve."},
			set: func(s *settings, v value) { s.cluster.Idle = time.Duration(v.limit(float64(time.Second))) },
		},
	}
}

// checkCluster refuses, before the model is read, what cannot work on a cluster.
func (s *settings) checkCluster(method solvers.Method) error {
	if s.cluster.URL == "none" {
		s.cluster.URL = ""
	}
	switch url := s.cluster.URL; {
	case url == "":
		return nil
	case opener.ByMethod[method.Name] == nil:
		able := slices.Sorted(maps.Keys(opener.ByMethod))
		return fmt.Errorf("option cluster: method %s cannot use workers; these can: %s", method.Name, strings.Join(able, ", "))
	case s.debugFile != "":
		return errors.New("option cluster: debugsol can watch only a local solve")
	case url != cluster.Embedded && access.CheckURLs(url) != nil:
		return fmt.Errorf("option cluster: unless it is %s, %w", cluster.Embedded, access.CheckURLs(url))
	}
	return nil
}

// solveOnCluster is solveAndRecord with workers, if the user wants them.
func (r *run) solveOnCluster(ctx context.Context, method solvers.Method, options solvers.Options) (solvers.Result, error) {
	if r.settings.cluster.URL == "" {
		return r.solveAndRecord(ctx, method, options)
	}
	model := r.answer.model
	if opener.ByMethod[method.Name] == nil {
		result, err := r.solveAndRecord(ctx, method, options)
		remark(&result, fmt.Sprintf("the cluster was not used, as method %s cannot; method=bnb would", method.Name))
		return result, err
	}
	options, log, silence := shareLog(options)
	defer silence()
	c, err := await(ctx, func() (*cluster.Coordinator, error) {
		return cluster.Coordinate(ctx, r.settings.cluster, Version, method.Solver, model, options, log)
	})
	switch {
	case err != nil && ctx.Err() != nil: // the method still gives the answer of a solve that was stopped at once
		return r.solveAndRecord(ctx, method, options)
	case err != nil:
		return nothingKnown(model.Sense()), fmt.Errorf("option cluster: %w", err)
	}
	method.Solver = c
	result, err := r.solveAndRecord(ctx, method, options)
	unfinished := err != nil || result.Stop == solvers.Interrupted || result.Stop == solvers.MemoryLimit
	if c.Close(unfinished) && result.Status == solvers.Limit {
		remark(&result, "the search stays on the cluster's server, and the same command goes on with it")
	}
	return result, err
}

// shareLog gives a log that any goroutine may call beside the method's callbacks, until it is silenced.
func shareLog(options solvers.Options) (_ solvers.Options, log func(string), silence func()) {
	var mutex sync.Mutex
	write, progress := options.Log, options.Progress
	locked := func(act func()) {
		mutex.Lock()
		defer mutex.Unlock()
		act()
	}
	options.Progress = func(p solvers.Progress) { locked(func() { progress(p) }) }
	options.Log = func(line string) {
		locked(func() {
			if write != nil {
				write(line)
			}
		})
	}
	return options, func(line string) { options.Log("cluster: " + line) }, func() { locked(func() { write = nil }) }
}

// Work makes the process a worker for the solves on a NATS server, as the command `sunder worker`
// does. The options are key=value settings. Like [Job.Run], it is meant for a program's main function.
func Work(ctx context.Context, url string, options []string) error {
	r := newRun(Job{})
	if err := access.CheckURLs(url); err != nil {
		return err
	}
	if err := checkWorkerOptions(options); err != nil {
		return err
	}
	var err error
	if r.settings, err = parseSettings(r.program, options); err != nil {
		return err
	}
	ctx, release := r.takeProcess(ctx, true)
	defer release()
	ctx, stopGuard := r.guard(ctx)
	defer stopGuard()
	logAt := func(level int) func(string) {
		return func(line string) {
			if r.settings.outlev >= level {
				fmt.Fprintln(os.Stderr, time.Now().Format(time.DateTime), line)
			}
		}
	}
	w := cluster.Worker{
		Config: r.settings.cluster, Version: Version, Threads: r.settings.Threads, MemoryLimit: r.settings.MemoryLimit,
		Log: logAt(1), Trace: logAt(2),
	}
	w.URL = url
	err = w.Run(ctx)
	if cause := context.Cause(ctx); errors.Is(cause, errMemory) || errors.Is(cause, errHung) {
		return cause
	}
	return err
}

// checkWorkerOptions refuses those of a solve, which would have no effect. The environment may have any.
func checkWorkerOptions(options []string) error {
	own := []string{"threads", "timelim", "memlim", "hanglim", "outlev", "cluster:idle", "cluster:creds", "cluster:ca", "cluster:cert", "cluster:key"}
	var s settings
	if err := s.parse(&scanner{args: options, commandLine: true}); err != nil {
		return err
	}
	for _, a := range s.given {
		if !slices.Contains(own, a.name) {
			return fmt.Errorf("option %s is the coordinator's; a worker takes %s", a.name, strings.Join(own, ", "))
		}
	}
	return nil
}
