package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/app/cluster/access"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

// Coordinator is a method whose tree is searched by workers. One solve may have several searches,
// one after another: musebb can give way to bnb, and a model that seems infeasible is searched twice.
type Coordinator struct {
	*connection
	method solvers.Solver
	lease  time.Duration
	server *embedded // or nil
	// address is the server's, without secrets.
	address string
	// prefix begins the name of each namespace of this solve, and of the same solve after a restart.
	prefix string

	model   *expr.Model
	options solvers.Options

	mutex sync.Mutex
	own   []string // the names of namespaces
	// The figures for the user.
	workers          map[string]bool
	enqueued, losses int
}

// Coordinate connects to the server, or starts it. Any goroutine may call log. The Coordinator must be closed.
func Coordinate(ctx context.Context, config Config, version string, method solvers.Solver, model *expr.Model, options solvers.Options, log func(string)) (*Coordinator, error) {
	c := &Coordinator{method: method, lease: cmp.Or(config.Lease, DefaultLease), workers: map[string]bool{}, address: access.Redact(config.URL)}
	c.prefix = fmt.Sprintf("sunder-%.6x-", identify(version, model, options, subtree.Problem{}))
	var err error
	if config.URL != Embedded {
		c.connection, err = config.dial(version, nil, log)
	} else if c.server, err = startEmbedded(ctx, config, c.prefix, log); err == nil {
		c.address = c.server.publicURL()
		c.connection, err = c.server.dial(version)
	}
	if err == nil {
		ctx, cancel := context.WithTimeout(ctx, requestTime)
		defer cancel()
		if _, err = c.js.AccountInfo(ctx); err != nil {
			err = fmt.Errorf("the server at %s offers no JetStream: %w", c.address, err)
		}
	}
	if err != nil {
		c.Close(true)
		return nil, err
	}
	log("start workers with: sunder worker " + c.address)
	return c, nil
}

// identify is equal for two searches only if either can go on with the other's pool. The program
// is left out, as workers follow the stored problem and not the restarted coordinator's.
func identify(version string, model *expr.Model, options solvers.Options, p subtree.Problem) checkpoint.Fingerprint {
	return checkpoint.FingerprintOf(func(e *checkpoint.Encoder) {
		t := sharedOptionsOf(options)
		e.Model(model)
		e.Floats(append(t.Cutoff, t.RelativeGap, t.AbsoluteGap, t.FeasibilityTolerance))
		for _, name := range slices.Sorted(maps.Keys(t.Params)) {
			e.Text(name + "=" + t.Params[name])
		}
		checkpoint.WriteList(e, []string{version, protocol, p.Format}, e.Text)
		e.Bool(p.Slack)
	})
}

// Solve runs the method, which calls Run when it has ramped up.
func (c *Coordinator) Solve(ctx context.Context, model *expr.Model, options solvers.Options) (solvers.Result, error) {
	options.Services = options.Services.For(model)
	options.Services.Cluster = c
	c.model, c.options = model, options
	result, err := c.method.Solve(ctx, model, options)
	if result.Stats != nil {
		result.Stats["cluster_workers"], result.Stats["cluster_subtrees"], result.Stats["cluster_lost"] = len(c.workers), c.enqueued, c.losses
	}
	return result, err
}

// Run implements [subtree.Coordinator]. It goes on with the same search of an earlier coordinator, if there is one.
func (c *Coordinator) Run(ctx context.Context, s subtree.Search, monitor subtree.Monitor, advance func(subtree.State) bool) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	lc := newLoadCoordinator(c, s, monitor)
	err := lc.start(ctx, s, fmt.Sprintf("%s%.12x-", c.prefix, identify(c.version, s.Model, c.options, s.Problem)))
	if err == nil {
		lc.track(c.options.Services.Checkpoint, s.Join)
		err = lc.run(ctx, advance)
	}
	if ctx.Err() != nil {
		return nil
	}
	if err != nil {
		return fmt.Errorf("cluster: %w", err)
	}
	c.publish(advertisementSubject, advertisement{Search: lc.name, Over: true})
	return nil
}

// markOwn marks a namespace as this solve's.
func (c *Coordinator) markOwn(name string) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.own = append(c.own, name)
}

// Close sends the workers away and deletes the solve from the server, unless it is to be kept for
// a restart. It reports whether any of it is left there.
func (c *Coordinator) Close(keep bool) (left bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	left = len(c.own) > 0
	if c.connection != nil {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		if !keep && c.IsConnected() {
			left = c.clean(ctx) != nil
		}
		c.connection.Close()
	}
	if c.server != nil && c.server.stop(!keep) {
		return false
	}
	return left
}

// clean also deletes what earlier coordinators of the same solve have left.
func (c *Coordinator) clean(ctx context.Context) error {
	for _, name := range c.own {
		c.publish(advertisementSubject, advertisement{Search: name, Over: true})
	}
	namespaces, err := c.namespaces(ctx, c.prefix)
	for _, ns := range namespaces {
		if slices.Contains(c.own, ns.name) || !ns.hasCoordinator(ctx) {
			err = errors.Join(err, ns.remove(ctx))
		}
	}
	return err
}
