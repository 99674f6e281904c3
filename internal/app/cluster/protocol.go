// Package cluster has one tree searched by many processes, over NATS JetStream.
//
//	coordinator ─► work queue ─► workers ─► log of results ─► coordinator
//
// The coordinator's pool (pool.go) lists the open subtrees, each under a random ID. A worker's
// report replaces one of them by what is left of it, and counts only while that ID is open. So
// whatever is lost, late or repeated, the pool covers every point of interest. The log, and from
// time to time a copy of the pool, are all that a restarted coordinator needs.
//
// A message on the work queue is a worker's lease. The worker acknowledges it once its last report
// is in the log; if it dies, JetStream gives the message to another, which reports the loss.
// Advertisements, heartbeats, commands and the incumbent's broadcast are plain NATS messages, and may be lost.
package cluster

import (
	"bytes"
	"crypto/rand"
	"encoding/gob"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
	"github.com/sunder-solver/sunder/solvers"
)

const (
	// protocol changes with the meaning of any message. Subjects, object names and the exported fields of
	// messages belong to it, and the names of their Go types do not.
	// Advertisements, joins and their version header must never change.
	protocol             = "1"
	versionHeader        = "Sunder-Version"
	advertisementSubject = "sunder.calls"

	// heartbeatInterval is the time between two advertisements or heartbeats.
	heartbeatInterval = 250 * time.Millisecond
	// DefaultLease is how long a silent worker keeps its subtree.
	DefaultLease = 20 * time.Second
)

// advertisement tells the workers that a coordinator has a search for them.
type advertisement struct {
	Search  string
	Workers int
	Over    bool
}

// problem is all that a worker needs before its first subtree.
type problem struct {
	subtree.Problem
	Model    []byte
	Suffixes []expr.Suffix
	Terms    sharedOptions
}

// sharedOptions are the options that decide which points are of interest, and what the nodes mean.
type sharedOptions struct {
	RelativeGap, AbsoluteGap, FeasibilityTolerance float64
	Cutoff                                         []float64 // gob would lose a pointer to 0
	Params                                         map[string]string
}

func sharedOptionsOf(o solvers.Options) sharedOptions {
	t := sharedOptions{o.RelativeGap, o.AbsoluteGap, o.FeasibilityTolerance, nil, o.Params}
	if o.Cutoff != nil {
		t.Cutoff = []float64{*o.Cutoff}
	}
	return t
}

func (t sharedOptions) options() solvers.Options {
	o := solvers.Options{RelativeGap: t.RelativeGap, AbsoluteGap: t.AbsoluteGap, FeasibilityTolerance: t.FeasibilityTolerance, Params: t.Params}
	if len(t.Cutoff) > 0 {
		o.Cutoff = &t.Cutoff[0]
	}
	return o
}

func newProblem(s subtree.Search, t sharedOptions) problem {
	return problem{s.Problem, checkpoint.Bytes(func(e *checkpoint.Encoder) {
		e.Model(s.Model)
		for _, v := range s.Model.Variables { // presolve may fix a variable at its start
			e.Float(v.Start)
			e.Bool(v.HasStart)
		}
	}), s.Model.Suffixes, t}
}

func (p problem) model() (*expr.Model, error) {
	d := checkpoint.NewDecoder(p.Model)
	m := d.Model()
	for j := range m.Variables {
		m.Variables[j].Start, m.Variables[j].HasStart = d.Float(), d.Bool()
	}
	m.Suffixes = p.Suffixes
	return m, d.Finish()
}

// part is a subtree under an ID that no other ever has.
type part struct {
	ID string
	subtree.Subtree
}

func newID() string { return rand.Text()[:20] }

func newParts(subtrees []subtree.Subtree) []part {
	parts := make([]part, len(subtrees))
	for k, s := range subtrees {
		parts[k] = part{newID(), s}
	}
	return parts
}

// report is a message in the log: a result, a ticket that is returned, or just a point.
type report struct {
	Worker string
	// X is the worker's incumbent, which must justify the Floor.
	X []float64
	// Ticket is the ID that the subtree had on the work queue.
	Ticket string
	// Returned says that nobody works under the Ticket any more, and Expired that its holder has fallen silent.
	Returned, Expired bool
	// Replaces is the subtree whose points are now in Parts or the Tally. If Keeps, the worker goes on with the first part.
	Replaces string
	Parts    []part
	Keeps    bool
	subtree.Tally
}

// heartbeat is a worker's sign of life.
type heartbeat struct {
	Worker string
	// Ready says that it takes subtrees. Gone says that it has left, and Failure why, if for a fault.
	Ready, Gone bool
	Failure     string
	// Ticket and Subtree are empty if it is idle. Nodes are those since its last report.
	Ticket, Subtree string
	Bound           float64
	Open, Nodes     int64
	// Best is the value of the last broadcast point that it has got.
	Best float64
}

// command tells the holder of a subtree to give so many parts away, to hand all back, or to drop it.
// A Refusal sends the worker away.
type command struct {
	Subtree     string
	Give        int
	Yield, Drop bool
	Refusal     string
}

// incumbent is the broadcast of an incumbent.
type incumbent struct {
	X     []float64
	Value float64
}

func encode(message any) []byte {
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(message); err != nil {
		panic(err) // the types above are all encodable
	}
	return buffer.Bytes()
}

func decode(data []byte, message any) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(message)
}
