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

// will keeps the answer that the user gets if the process crashes.
type will struct {
	run     *run
	outputs []output
	files   []native.Document // for the outputs
	answer  answer
	// due is when a new bound is worth the cost of writing the answer out again.
	due time.Time
}

func newWill(r *run, outputs []output) *will {
	w := &will{run: r, outputs: outputs, files: make([]native.Document, len(outputs))}
	for k, o := range outputs {
		w.files[k].Path, w.files[k].Temporary = textio.Replacement(string(o))
	}
	return w
}

// begin starts from an answer with what is known before the search.
func (w *will) begin(a answer) {
	w.answer, w.answer.failure = a, errCrashed
	w.draw()
}

func (w *will) progress(p solvers.Progress) {
	a := &w.answer
	a.Nodes, a.Bound = p.Nodes, p.Bound
	if sense := a.model.Sense(); p.X != nil && sense*p.Objective < sense*a.Objective {
		a.X, a.Objective = p.X, p.Objective
		a.incumbents = []incumbent{{time.Since(w.run.start).Seconds(), p.Objective}} // the whole list would cost quadratic time
	} else if time.Now().Before(w.due) {
		return
	}
	settleBound(a.model, w.run.settings.Options, &a.Result)
	w.draw()
}

// settle takes the answer of a finished search, which a later crash does not change.
func (w *will) settle(a answer) {
	w.answer = a
	remark(&w.answer.Result, "after the search, sunder was ended by "+native.Cause)
	w.draw()
}

func (w *will) draw() {
	const idleRatio = 200
	if !native.Linked {
		return
	}
	r, a, began := w.run, &w.answer, time.Now()
	a.elapsed = began.Sub(r.start)
	var documents []native.Document
	for k, o := range w.outputs {
		w.files[k].Text = render(textio.Encoding(string(o), o.format(a)))
		documents = append(documents, w.files[k])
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
	native.Bequeath(status, documents...)
	w.due = time.Now().Add(idleRatio * time.Since(began))
}

func render(write func(io.Writer) error) []byte {
	var text bytes.Buffer
	_ = write(&text) // an answer that cannot be formatted is an error at the end of the run
	return text.Bytes()
}
