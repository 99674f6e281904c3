package osil

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/sunder-solver/sunder/expr"
)

// matrix reads the linear coefficients, stored by rows or by columns, and counts them.
func (r *reader) matrix() int {
	var starts, indices []int
	var values []float64
	byColumns := false
	for tag := range r.children() {
		switch {
		case tag == "start" && starts == nil:
			starts = r.indices(math.MaxInt32)
		case tag == "colIdx" && indices == nil:
			indices = r.indices(len(r.model.Variables) - 1)
		case tag == "rowIdx" && indices == nil:
			indices, byColumns = r.indices(len(r.rows)-1), true
		case tag == "value" && values == nil:
			values = r.vector(realSize)
		default:
			r.unsupported("linearConstraintCoefficients")
		}
	}
	if len(indices) != len(values) {
		r.fail("the linear coefficients have %d indices but %d values", len(indices), len(values))
	}
	if len(values) == 0 {
		return 0
	}
	lines := len(r.rows)
	if byColumns {
		lines = len(r.model.Variables)
	}
	if len(starts) != lines+1 || starts[0] != 0 || starts[lines] != len(values) || !slices.IsSorted(starts) {
		r.fail("<start> must rise from 0 to %d in %d entries", len(values), lines+1)
	}
	for line := range lines {
		for k := starts[line]; k < starts[line+1]; k++ {
			i, j := line, indices[k]
			if byColumns {
				i, j = j, i
			}
			r.rows[i].terms = append(r.rows[i].terms, expr.Term{Coef: values[k], Node: r.model.Var(j)})
		}
	}
	return len(values)
}

// The bytes that an entry takes in base64 data.
const (
	indexSize = 4
	realSize  = 8
)

func (r *reader) indices(last int) []int {
	tag, values := r.tag(), r.vector(indexSize)
	indices := make([]int, len(values))
	for k, v := range values {
		if v < 0 || v > float64(last) || v != math.Trunc(v) {
			r.fail("entry %d of <%s> is %v, not a whole number from 0 to %d", k, tag, v, last)
		}
		indices[k] = int(v)
	}
	return indices
}

func (r *reader) vector(size int) (values []float64) {
	parent := r.tag()
	for tag := range r.children() {
		switch tag {
		case "el":
			count, step := r.mult(&r.entries), r.real("incr", 0)
			first := r.finite(r.text(), "the value")
			values = slices.Grow(values, count)
			for k := range count {
				values = append(values, first+float64(float64(k)*step))
			}
		case "base64BinaryData":
			values = r.binaryData(values, size)
		default:
			r.unsupported(parent)
		}
	}
	if k := slices.IndexFunc(values, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); k >= 0 {
		r.fail("entry %d of <%s> must be finite", k, parent)
	}
	return values
}

// binaryData is the memory of the machine that wrote it, taken as little-endian.
func (r *reader) binaryData(values []float64, size int) []float64 {
	if declared := r.count("sizeOf", size); declared != size {
		r.fail("sizeOf of <base64BinaryData> is %d; this vector needs %d", declared, size)
	}
	data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(r.text()), ""))
	if err != nil || len(data)%size != 0 {
		r.fail("<base64BinaryData> does not hold numbers of %d bytes", size)
	}
	for entry := range slices.Chunk(data, size) {
		if size == indexSize {
			values = append(values, float64(int32(binary.LittleEndian.Uint32(entry))))
		} else {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(entry)))
		}
	}
	return values
}
