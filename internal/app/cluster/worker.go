package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"os"
	"regexp"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/sunder-solver/sunder/internal/app/cluster/access"
)

// Worker serves the solves on one server, one at a time.
type Worker struct {
	Config
	Version     string
	Threads     int
	MemoryLimit int64
	// Log gets what a user should know, and Trace each subtree. Any goroutine may call them.
	Log, Trace func(string)

	*link
	name   string
	called chan struct{}

	mutex sync.Mutex
	calls map[string]heard // by search
	// shunned are the searches that this worker has been refused by, or has failed on.
	shunned map[string]bool
}

type heard struct {
	call
	at time.Time
}

// Run works until ctx ends, and then hands back what it has, or until it has been idle for too long.
// It fails if the server refuses it, or if the last solve has.
func (w *Worker) Run(ctx context.Context) (err error) {
	host, _ := os.Hostname() // the name is unique without it
	w.name = fmt.Sprintf("%.30s-%d-%.6s", regexp.MustCompile(`[^\w-]`).ReplaceAllString(host, "_"), os.Getpid(), newID())
	w.called, w.calls, w.shunned = make(chan struct{}, 1), map[string]heard{}, map[string]bool{}
	if err := w.connect(ctx); err != nil || w.link == nil {
		return err
	}
	defer w.Close()
	if _, err := w.Subscribe(callSubject, w.hear); err != nil {
		return err
	}
	w.Log(fmt.Sprintf("worker %s is connected to %s", w.name, access.Redact(w.URL)))
	var failure error
	for idle := time.Now(); ctx.Err() == nil; {
		switch search, found := w.neediest(); {
		case w.IsClosed():
			return fmt.Errorf("the server has closed the connection: %w", w.LastError())
		case found:
			if failure = w.serve(ctx, search.Search); failure != nil {
				w.Log("cannot work on " + search.Search + ": " + failure.Error())
			}
			idle = time.Now()
		case w.Idle > 0 && time.Since(idle) > w.Idle:
			return failure
		default:
			select {
			case <-w.called:
			case <-time.After(beat):
			case <-ctx.Done():
			}
		}
	}
	return nil
}

// connect waits for a server that is not up yet. It leaves no link if ctx ends first.
func (w *Worker) connect(ctx context.Context) (err error) {
	for began, first := time.Now(), true; ; first = false {
		w.link, err = w.dial(w.Version, nil, w.Log)
		var network *net.OpError
		unreachable := errors.Is(err, nats.ErrNoServers) || errors.As(err, &network) && network.Op == "dial"
		if !unreachable || w.Idle > 0 && time.Since(began) > w.Idle {
			return err
		}
		if first {
			w.Log(err.Error() + "; waiting for it")
		}
		if !sleep(ctx, min(beat/5+time.Since(began)/20, 2*time.Second)) {
			return nil
		}
	}
}

// hear takes the calls of all versions, so that a coordinator can say why it refuses the worker.
func (w *Worker) hear(m *nats.Msg) {
	var c call
	if decode(m.Data, &c) != nil {
		return
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	c.Over = c.Over || w.calls[c.Search].Over && time.Since(w.calls[c.Search].at) < beat // its last call may be overtaken
	w.calls[c.Search] = heard{c, time.Now()}
	maps.DeleteFunc(w.calls, func(_ string, h heard) bool { return time.Since(h.at) > time.Hour })
	wake(w.called)
}

func (w *Worker) lastCall(search string) heard {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.calls[search]
}

// neediest is the search with the fewest workers, among those that call.
func (w *Worker) neediest() (best call, found bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var least float64
	for _, h := range w.calls {
		crew := float64(h.Workers) + rand.Float64()
		if !h.Over && !w.shunned[h.Search] && time.Since(h.at) < 4*beat && (!found || crew < least) {
			best, least, found = h.call, crew, true
		}
	}
	return best, found
}

// isNeededElsewhere says yes to about as many of a search's workers as makes it even with the neediest.
func (w *Worker) isNeededElsewhere(search string) bool {
	own := w.lastCall(search).Workers
	other, found := w.neediest()
	return found && other.Search != search && rand.IntN(max(own, 1)) < (own-other.Workers)/2
}

// serve works on a search for as long as that makes sense. After an error it will not do so again.
func (w *Worker) serve(ctx context.Context, search string) error {
	err := newShift(w, search).run(ctx)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if delete(w.calls, search); err != nil {
		w.shunned[search] = true
	}
	return err
}
