package nl

import (
	"cmp"
	"maps"
	"slices"

	"github.com/sunder-solver/sunder/expr"
)

// The kind of a suffix is its target, plus realSuffix if its values are real.
const (
	targetMask = 3
	realSuffix = 4
)

type suffixKey struct {
	name   string
	target expr.SuffixTarget
}

func newSuffix(name string, kind int) expr.Suffix {
	return expr.Suffix{
		Name:   name,
		Target: expr.SuffixTarget(kind & targetMask),
		Real:   kind&realSuffix != 0,
		Values: map[int]float64{},
	}
}

func suffixKind(s expr.Suffix) int {
	if s.Real {
		return int(s.Target) | realSuffix
	}
	return int(s.Target)
}

func (r *reader) suffix() {
	kind, count := r.integer("a suffix's kind"), r.count("the number of suffix values")
	s := newSuffix(r.word("a suffix's name"), kind)
	items := [...]int{r.variables, r.constraints + r.assertions, r.objectives, 1}[s.Target]
	r.suffixValues(s, count, items)
	m, key := r.model, suffixKey{s.Name, s.Target}
	if k, repeated := r.suffixes[key]; repeated {
		maps.Copy(m.Suffixes[k].Values, s.Values)
		m.Suffixes[k].Real = m.Suffixes[k].Real || s.Real
		return
	}
	r.suffixes[key] = len(m.Suffixes)
	m.Suffixes = append(m.Suffixes, s)
}

func (s *scanner) suffixValues(suffix expr.Suffix, count, items int) {
	for range count {
		s.nextRecord()
		i := s.index("an item with a suffix", items)
		if suffix.Real || s.order == nil {
			suffix.Values[i] = s.real("a suffix's value")
		} else {
			suffix.Values[i] = float64(s.integer("a suffix's value"))
		}
	}
}

// extractSets turns the suffixes that describe special ordered sets into the model's sets.
func extractSets(m *expr.Model) {
	// The modeller's sets: a positive number means type 1, a negative one type 2.
	addSets(m, takeSuffix(m, "sosno"), takeSuffix(m, "ref"), func(mark float64) (set float64, kind int) {
		if mark < 0 {
			return mark, 2
		}
		return mark, 1
	})
	// AMPL's own sets, from piecewise-linear terms. The helper variables and rows that enforce
	// them for other solvers stay in the model, where they do no harm.
	const typeTwo, helper, setShift = 1, 2, 4
	addSets(m, takeSuffix(m, "sos"), takeSuffix(m, "sosref"), func(mark float64) (set float64, kind int) {
		bits := int(mark)
		if bits&helper != 0 {
			return 0, 0
		}
		return float64(bits >> setShift), 1 + bits&typeTwo
	})
}

// takeSuffix removes a suffix on variables from the model and gives its values.
func takeSuffix(m *expr.Model, name string) map[int]float64 {
	values := m.Suffix(name, expr.OnVariables)
	m.Suffixes = slices.DeleteFunc(m.Suffixes, func(s expr.Suffix) bool {
		return s.Name == name && s.Target == expr.OnVariables
	})
	return values
}

// addSets groups the marked variables. Set number 0 means none; equal weights keep the file's order.
func addSets(m *expr.Model, marks, weights map[int]float64, decode func(mark float64) (set float64, kind int)) {
	byWeight := func(a, b int) int { return cmp.Or(cmp.Compare(weights[a], weights[b]), a-b) }
	sets := map[float64]expr.OrderedSet{}
	for _, j := range slices.SortedFunc(maps.Keys(marks), byWeight) {
		if number, kind := decode(marks[j]); number != 0 {
			sets[number] = expr.OrderedSet{Type: kind, Variables: append(sets[number].Variables, j)}
		}
	}
	for _, number := range slices.Sorted(maps.Keys(sets)) {
		m.Sets = append(m.Sets, sets[number])
	}
}
