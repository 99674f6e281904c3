package driver

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/sunder-solver/sunder/internal/base/native"
	"github.com/sunder-solver/sunder/internal/base/textio"
	"github.com/sunder-solver/sunder/solvers"
)

var errCrashed = errors.New("the search was ended by " + native.Cause + "; this is the best that was known by then")

// crashAnswer keeps the answer that the user gets if the process crashes.
type crashAnswer struct {
	run     *run
	outputs []output
	files   []native.Document // for the outputs
	answer  answer
	// due is when a new bound is worth the cost of writing the answer out again.
	due time.Time
}

func newCrashAnswer(r *run, outputs []output) *crashAnswer {
	c := &crashAnswer{run: r, outputs: outputs, files: make([]native.Document, len(outputs))}
	for k, o := range outputs {
		c.files[k].Path, c.files[k].Temporary = textio.Replacement(string(o))
	}
	return c
}

// begin starts from an answer with what is known before the search.
func (c *crashAnswer) begin(a answer) {
	c.answer, c.answer.failure = a, errCrashed
	c.prepare()
}

func (c *crashAnswer) progress(p solvers.Progress) {
	a := &c.answer
	a.Nodes, a.Bound = p.Nodes, p.Bound
	if sense := a.model.Sense(); p.X != nil && sense*p.Objective < sense*a.Objective {
		a.X, a.Objective = p.X, p.Objective
		a.incumbents = []incumbent{{time.Since(c.run.start).Seconds(), p.Objective}} // the whole list would cost quadratic time
	} else if time.Now().Before(c.due) {
		return
	}
	settleBound(a.model, c.run.settings.Options, &a.Result)
	c.prepare()
}

// searchEnded takes the answer of a finished search, which a later crash does not change.
func (c *crashAnswer) searchEnded(a answer) {
	c.answer = a
	remark(&c.answer.Result, "after the search, sunder was ended by "+native.Cause)
	c.prepare()
}

func (c *crashAnswer) prepare() {
	const idleRatio = 200
	if !native.Linked {
		return
	}
	r, a, began := c.run, &c.answer, time.Now()
	a.elapsed = began.Sub(r.start)
	var documents []native.Document
	for k, o := range c.outputs {
		c.files[k].Text = render(textio.Encoding(string(o), o.format(a)))
		documents = append(documents, c.files[k])
	}
	show := func(stream io.Writer, text []byte) {
		if file, ok := stream.(*os.File); ok {
			documents = append(documents, native.Document{Descriptor: file.Fd(), Text: text})
		}
	}
	if r.JSON {
		show(r.Stdout, render(a.writeJSON))
	}
	show(r.Stderr, fmt.Appendf(nil, "\n%s\n", a.message()))
	status := 0
	if r.showPoint && a.failure != nil { // as Job.Run would
		status = 1
	}
	native.WriteOnCrash(status, documents...)
	c.due = time.Now().Add(idleRatio * time.Since(began))
}

func render(write func(io.Writer) error) []byte {
	var text bytes.Buffer
	_ = write(&text) // an answer that cannot be formatted is an error at the end of the run
	return text.Bytes()
}
