//go:build cgo && unix

package ipopt

// #include <stdint.h>
import "C"

import (
	"context"
	"runtime/cgo"
	"slices"
	"unsafe"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/native"
	"github.com/sunder-solver/sunder/solvers/internal/nlp"
)

// call is one solve in progress. Ipopt asks for the functions one by one, and the problem
// gives them together, so the last point's are kept.
type call struct {
	ctx        context.Context
	problem    *nlp.Problem
	iterations int
	watched    *native.Call

	x, rows, gradient, jacobian []float64
	objective                   float64
	defined, differentiated     bool
}

func newCall(ctx context.Context, p *nlp.Problem) *call {
	return &call{
		ctx: ctx, problem: p,
		rows:     make([]float64, len(p.RowLower)),
		gradient: make([]float64, len(p.Lower)),
		jacobian: make([]float64, len(p.JacobianPattern.Index)),
	}
}

func callOf(handle C.uintptr_t) *call {
	c, _ := cgo.Handle(handle).Value().(*call)
	return c
}

func (c *call) moveTo(point *C.double) bool {
	if x := floats(point, len(c.gradient)); !slices.Equal(x, c.x) {
		c.x = append(c.x[:0], x...)
		c.objective, c.defined = c.problem.Values(c.x, c.rows)
		c.differentiated = false
	}
	return c.defined
}

func (c *call) differentiateAt(point *C.double) bool {
	if c.moveTo(point) && !c.differentiated {
		c.differentiated = c.problem.Gradients(c.gradient, c.jacobian)
	}
	return c.differentiated
}

// deliver copies values out if they are finite: MUMPS may crash on any others.
func deliver(finite bool, values []float64, out *C.double) C.int {
	if finite {
		copy(floats(out, len(values)), values)
	} else {
		clear(floats(out, len(values)))
	}
	return truth(finite)
}

//export sunderIpoptObjective
func sunderIpoptObjective(handle C.uintptr_t, x, value *C.double) C.int {
	c := callOf(handle)
	ok := c.moveTo(x)
	return deliver(ok, []float64{c.objective}, value)
}

//export sunderIpoptRows
func sunderIpoptRows(handle C.uintptr_t, x, values *C.double) C.int {
	c := callOf(handle)
	return deliver(c.moveTo(x), c.rows, values)
}

//export sunderIpoptGradient
func sunderIpoptGradient(handle C.uintptr_t, x, entries *C.double) C.int {
	c := callOf(handle)
	return deliver(c.differentiateAt(x), c.gradient, entries)
}

//export sunderIpoptJacobian
func sunderIpoptJacobian(handle C.uintptr_t, x *C.double, rows, columns *C.int, entries *C.double) C.int {
	c := callOf(handle)
	if entries == nil {
		return deliverPattern(c.problem.JacobianPattern, rows, columns)
	}
	return deliver(c.differentiateAt(x), c.jacobian, entries)
}

//export sunderIpoptHessian
func sunderIpoptHessian(handle C.uintptr_t, x *C.double, objective C.double, weights *C.double,
	rows, columns *C.int, entries *C.double,
) C.int {
	c := callOf(handle)
	pattern := c.problem.HessianPattern
	if entries == nil {
		return deliverPattern(pattern, rows, columns)
	}
	values := floats(entries, len(pattern.Index))
	ok := c.moveTo(x) && c.problem.Hessian(float64(objective), floats(weights, len(c.rows)), values)
	return deliver(ok, values, entries)
}

//export sunderIpoptIteration
func sunderIpoptIteration(handle C.uintptr_t, count C.int) C.int {
	c := callOf(handle)
	c.iterations = int(count)
	c.watched.Beat()
	return truth(c.ctx.Err() == nil && c.problem.Affords(work(c.problem, c.iterations)))
}

func deliverPattern(p expr.Pattern, rowsOut, columnsOut *C.int) C.int {
	rows, columns := unsafe.Slice(rowsOut, len(p.Index)), unsafe.Slice(columnsOut, len(p.Index))
	for i := range len(p.Start) - 1 {
		for k := p.Start[i]; k < p.Start[i+1]; k++ {
			rows[k], columns[k] = C.int(i), C.int(p.Index[k])
		}
	}
	return truth(true)
}

func floats(p *C.double, n int) []float64 { return unsafe.Slice((*float64)(p), n) }

func truth(b bool) C.int {
	if b {
		return 1
	}
	return 0
}
