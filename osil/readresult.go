package osil

import (
	"cmp"
	"io"
	"math"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

// ReadResult reads the first solution in an OSrL file. Values that it does not list are 0.
func ReadResult(in io.Reader, name string) (r Result, err error) {
	defer textio.Recover(&err)
	root := load(in, name, "osrl")
	optimization := root.first("optimization")
	solution := optimization.first("solution")
	r = Result{
		Message:   root.first("general/message").text(),
		Primal:    primals.read(solution, optimization.count("numberOfVariables")),
		Dual:      duals.read(solution, optimization.count("numberOfConstraints")),
		Objective: objectiveValue(solution.first("objectives/values/obj")),
		Bound:     objectiveValue(solution.first("objectives/other[@name='" + boundName + "']/obj")),
	}
	if status := solution.first("status"); status.exists() {
		r.Status = status.required("type")
	} else if root.first("general/generalStatus").attribute("type") == Error {
		r.Status = Error
	}
	return r, nil
}

// count is an attribute that counts something, or -1 if there is none.
func (e xmlElement) count(attribute string) int {
	if e.attribute(attribute) == "" {
		return -1
	}
	return e.integer(attribute, 0, math.MaxInt32)
}

// objectiveValue takes the attribute or the text. Release 0.1.0 wrote the bound as text alone.
func objectiveValue(obj xmlElement) float64 {
	if v, ok := textio.ParseFloat(cmp.Or(obj.attribute("value"), obj.text())); ok {
		return v
	}
	return math.NaN()
}

// read gives a solution's sparse list at the given length, which is negative if the file does not say.
func (l valueList) read(solution xmlElement, length int) []float64 {
	list := solution.first(l.section + "/" + l.list)
	if !list.exists() {
		return nil
	}
	last, listed := length-1, map[int]float64{}
	if length < 0 {
		last = math.MaxInt32 - 1
	}
	for _, item := range list.all("*") {
		if item.node.Data != l.item {
			item.fail("<%.40s> in <%s> is not supported", item.node.Data, l.list)
		}
		k := item.integer("idx", 0, last)
		listed[k], length = item.number(item.text()), max(length, k+1)
	}
	if length-len(listed) > maxRepeatedItems {
		list.fail("<%s> leaves out more than the limit of %d values", l.list, maxRepeatedItems)
	}
	values := make([]float64, max(length, 0))
	for k, v := range listed {
		values[k] = v
	}
	return values
}
