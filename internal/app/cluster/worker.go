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

	*connection
	name       string
	advertised chan struct{}

	mutex          sync.Mutex
	advertisements map[string]receivedAdvertisement // by search
	// excluded are the searches that this worker has been refused by, or has failed on.
	excluded map[string]bool
}

type receivedAdvertisement struct {
	advertisement
	at time.Time
}

// Run works until ctx ends, and then hands back what it has, or until it has been idle for too long.
// It fails if the server refuses it, or if the last solve has.
func (w *Worker) Run(ctx context.Context) (err error) {
	host, _ := os.Hostname() // the name is unique without it
	w.name = fmt.Sprintf("%.30s-%d-%.6s", regexp.MustCompile(`[^\w-]`).ReplaceAllString(host, "_"), os.Getpid(), newID())
	w.advertised, w.advertisements, w.excluded = make(chan struct{}, 1), map[string]receivedAdvertisement{}, map[string]bool{}
	if err := w.connect(ctx); err != nil || w.connection == nil {
		return err
	}
	defer w.Close()
	if _, err := w.Subscribe(advertisementSubject, w.handleAdvertisement); err != nil {
		return err
	}
	w.Log(fmt.Sprintf("worker %s is connected to %s", w.name, access.Redact(w.URL)))
	var failure error
	for idle := time.Now(); ctx.Err() == nil; {
		switch search, found := w.leastServedSearch(); {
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
			case <-w.advertised:
			case <-time.After(heartbeatInterval):
			case <-ctx.Done():
			}
		}
	}
	return nil
}

// connect waits for a server that is not up yet. It leaves no connection if ctx ends first.
func (w *Worker) connect(ctx context.Context) (err error) {
	for began, first := time.Now(), true; ; first = false {
		w.connection, err = w.dial(w.Version, nil, w.Log)
		var network *net.OpError
		unreachable := errors.Is(err, nats.ErrNoServers) || errors.As(err, &network) && network.Op == "dial"
		if !unreachable || w.Idle > 0 && time.Since(began) > w.Idle {
			return err
		}
		if first {
			w.Log(err.Error() + "; waiting for it")
		}
		if !sleep(ctx, min(heartbeatInterval/5+time.Since(began)/20, 2*time.Second)) {
			return nil
		}
	}
}

// handleAdvertisement takes the advertisements of all versions, so that a coordinator can say why it refuses the worker.
func (w *Worker) handleAdvertisement(m *nats.Msg) {
	var c advertisement
	if decode(m.Data, &c) != nil {
		return
	}
	w.mutex.Lock()
	defer w.mutex.Unlock()
	c.Over = c.Over || w.advertisements[c.Search].Over && time.Since(w.advertisements[c.Search].at) < heartbeatInterval // its last advertisement may be overtaken
	w.advertisements[c.Search] = receivedAdvertisement{c, time.Now()}
	maps.DeleteFunc(w.advertisements, func(_ string, h receivedAdvertisement) bool { return time.Since(h.at) > time.Hour })
	notify(w.advertised)
}

func (w *Worker) lastAdvertisement(search string) receivedAdvertisement {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.advertisements[search]
}

// leastServedSearch is the search with the fewest workers, among those that are advertised.
func (w *Worker) leastServedSearch() (best advertisement, found bool) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	var least float64
	for _, h := range w.advertisements {
		load := float64(h.Workers) + rand.Float64()
		if !h.Over && !w.excluded[h.Search] && time.Since(h.at) < 4*heartbeatInterval && (!found || load < least) {
			best, least, found = h.advertisement, load, true
		}
	}
	return best, found
}

// isNeededElsewhere says yes to about as many of a search's workers as makes it even with the least served.
func (w *Worker) isNeededElsewhere(search string) bool {
	own := w.lastAdvertisement(search).Workers
	other, found := w.leastServedSearch()
	return found && other.Search != search && rand.IntN(max(own, 1)) < (own-other.Workers)/2
}

// serve works on a search for as long as that makes sense. After an error it will not do so again.
func (w *Worker) serve(ctx context.Context, search string) error {
	err := newWorkerSession(w, search).run(ctx)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if delete(w.advertisements, search); err != nil {
		w.excluded[search] = true
	}
	return err
}
