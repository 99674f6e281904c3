package moment

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// rowKey names a linear condition on the moments, on any box. A literal ±i stands for ±tᵢ, and its factor is 1 ± tᵢ ≥ 0.
type rowKey struct {
	kind    rowKind
	a, b, c int32
}

type rowKind uint8

const (
	// timesMonomial is constraint a times the monomial b, which is 1 unless that is an equation.
	timesMonomial rowKind = iota
	// timesFactor is the inequality a times the factor of the literal b.
	timesFactor
	// factors is the product of the factors of the literals a, b and c, as far as those are not 0.
	factors
	// triangle is 1 + ab + bc + ac ≥ 0 for three literals. It is multilinear, and so holds inside the box as at its
	// corners (Padberg 1989; Bonami, Günlük and Linderoth 2018).
	triangle
)

// multiplier is the dual value of a row, divided by the penalty.
type multiplier struct {
	key   rowKey
	value float64
}

// row is form ≥ 0, or form = 0.
type row struct {
	form
	multiplier
	equation bool
	// step is how the moments move with the multiplier, and inverseNorm how that must move for the form to rise by 1.
	step        []float64
	inverseNorm float64
}

func split(literal int32) (i int32, sign float64) {
	if literal < 0 {
		return -literal, -1
	}
	return literal, 1
}

// addRow makes a row in the memory of one that has been dropped, if there is one.
func (r *relaxation) addRow(m multiplier) {
	r.rows = slices.Grow(r.rows, 1)[:len(r.rows)+1]
	w := &r.rows[len(r.rows)-1]
	w.multiplier, w.equation = m, m.key.kind == timesMonomial && r.constraints[m.key.a].equation
	r.collector.take(&w.form, r.collectRow(m.key))
	w.step, w.inverseNorm, r.present[m.key] = w.step[:0], 0, true
	for k, alpha := range w.index {
		w.step = append(w.step, w.coef[k]*r.inverseWeight[alpha])
	}
	if norm := floats.Dot(w.step, w.coef); norm > 1e-20 {
		w.inverseNorm = 1 / norm
	} else {
		w.value = 0
	}
	r.operations += int64(200 + 20*len(w.index))
}

// collectRow gives the error of the row's form.
func (r *relaxation) collectRow(key rowKey) float64 {
	switch key.kind {
	case timesMonomial:
		body := &r.bodies[key.a]
		for k, alpha := range body.index {
			r.collector.add(r.product(alpha, key.b), body.coef[k])
		}
		return body.err
	case timesFactor:
		body := &r.bodies[key.a]
		i, sign := split(key.b)
		for k, alpha := range body.index {
			r.collector.add(alpha, body.coef[k])
			r.collector.add(r.times(alpha, i), sign*body.coef[k])
		}
		return 2*body.err + 4*roundoff
	case factors:
		r.collectFactors(0, 1, []int32{key.a, key.b, key.c})
	case triangle:
		r.collector.add(0, 1)
		for _, pair := range [...][2]int32{{key.a, key.b}, {key.b, key.c}, {key.a, key.c}} {
			i, s := split(pair[0])
			j, t := split(pair[1])
			r.collector.add(r.times(i, j), s*t)
		}
	}
	return 0
}

func (r *relaxation) collectFactors(alpha int32, coef float64, literals []int32) {
	if len(literals) == 0 || literals[0] == 0 {
		r.collector.add(alpha, coef)
		return
	}
	i, sign := split(literals[0])
	r.collectFactors(alpha, coef, literals[1:])
	r.collectFactors(r.times(alpha, i), sign*coef, literals[1:])
}

// addEquations adds the products of each equation and the monomials that the order has room for.
func (r *relaxation) addEquations() {
	for c, constraint := range r.constraints {
		count := 1
		if constraint.equation && r.canMultiply(c) {
			count = r.upTo[r.order-max(1, constraint.degree)]
		}
		for beta := 0; beta < count && constraint.equation; beta++ {
			r.addRow(multiplier{key: rowKey{timesMonomial, int32(c), int32(beta), 0}})
		}
	}
}

// violations collects the rows that the moments violate, with their distances.
type violations struct {
	list  []multiplier
	least float64
}

func (v *violations) note(key rowKey, distance float64) {
	if distance > v.least {
		v.list = append(v.list, multiplier{key, distance})
	}
}

// separate drops the inequalities without a multiplier, and adds those that are violated most.
func (r *relaxation) separate() {
	kept := 0
	for k := range r.rows {
		if w := &r.rows[k]; w.equation || w.value > 0 {
			r.rows[kept], r.rows[k] = r.rows[k], r.rows[kept]
			kept++
		} else {
			delete(r.present, w.key)
		}
	}
	r.rows = r.rows[:kept]
	r.addMost(r.violatedConstraints(), 5*r.n+len(r.linear))
	r.addMost(r.violatedFactors(), 10*r.n+len(r.linear))
	r.addMost(r.violatedTriples(), 3*r.n)
}

func (r *relaxation) addMost(found []multiplier, limit int) {
	slices.SortFunc(found, func(a, b multiplier) int { return cmp.Compare(b.value, a.value) })
	r.operations += int64(200 * len(found))
	for _, m := range found {
		if limit > 0 && !r.present[m.key] {
			r.addRow(multiplier{key: m.key})
			limit--
		}
	}
}

const leastViolation = 1e-5

func (r *relaxation) violatedConstraints() []multiplier {
	v := violations{least: leastViolation}
	for c := range r.constraints {
		if r.constraints[c].equation {
			continue
		}
		body := &r.bodies[c]
		value, norm := body.at(r.y), math.Sqrt(floats.Dot(body.coef, body.coef))
		v.note(rowKey{timesMonomial, int32(c), 0, 0}, -1e6*value/norm) // the constraints come before their products
		r.operations += int64(3 * len(body.index))
		if r.constraints[c].degree >= r.order || !r.canMultiply(c) {
			continue
		}
		for i := int32(1); int(i) <= r.n; i++ {
			var product float64
			for k, alpha := range body.index {
				product += body.coef[k] * r.y[r.times(alpha, i)]
			}
			v.note(rowKey{timesFactor, int32(c), literal(i, -product), 0}, (math.Abs(product)-value)/norm)
		}
		r.operations += int64(r.n * (10 + 4*len(body.index)))
	}
	return v.list
}

func literal(i int32, sign float64) int32 {
	if sign < 0 {
		return -i
	}
	return i
}

// violatedFactors looks at the bounds, and at McCormick's inequalities.
func (r *relaxation) violatedFactors() []multiplier {
	v, y := violations{least: leastViolation}, r.y
	for i := int32(len(r.list)); int(i) < r.total; i++ {
		v.note(rowKey{factors, literal(i, -y[i]), 0, 0}, math.Abs(y[i])-1)
	}
	for i := int32(1); int(i) <= r.n; i++ {
		v.note(rowKey{factors, i, -i, 0}, 1e6*(y[r.times(i, i)]-1))
		for j := int32(1); j < i; j++ {
			both, sum, difference := y[r.times(i, j)], y[i]+y[j], y[i]-y[j]
			v.note(rowKey{factors, literal(i, -sum), literal(j, -sum), 0}, math.Abs(sum)-1-both)
			v.note(rowKey{factors, literal(i, -difference), literal(j, difference), 0}, math.Abs(difference)-1+both)
		}
	}
	r.operations += int64(10 * r.n * r.n)
	return v.list
}

// violatedTriples gives, for each pair of variables, the triangle inequality with an earlier third that is violated most.
// From order 3 on it looks at the products of three factors instead, which imply those.
func (r *relaxation) violatedTriples() []multiplier {
	if r.order > 2 {
		return r.violatedCubes()
	}
	v, side := violations{least: 100 * leastViolation}, r.n+1
	r.matrix = r.matrix[:0]
	for _, alpha := range r.hankel[1] {
		r.matrix = append(r.matrix, r.y[alpha])
	}
	for i := 3; i < side; i++ {
		for j := 2; j < i; j++ {
			worst, third, both, other := 0.0, 0, r.matrix[i*side+j], r.matrix[j*side:][:j]
			for k, ik := range r.matrix[i*side:][:j] {
				if alike, unlike := math.Abs(ik+other[k])-both, math.Abs(ik-other[k])+both; k > 0 && (alike > worst || unlike > worst) {
					worst, third = max(alike, unlike), k
				}
			}
			ik, jk, sign := r.matrix[i*side+third], other[third], 1.0
			if math.Abs(ik+jk)-both < worst {
				sign = -1
			}
			v.note(rowKey{triangle, int32(i), literal(int32(j), sign), literal(int32(third), -ik-sign*jk)}, worst-1)
		}
	}
	r.operations += int64(r.n * r.n * r.n / 2)
	return v.list
}

func (r *relaxation) violatedCubes() []multiplier {
	v, y := violations{least: 100 * leastViolation}, r.y
	for alpha := r.upTo[2]; alpha < r.upTo[3]; alpha++ {
		i, j, k := int32(r.list[alpha][0]), int32(r.list[alpha][1]), int32(r.list[alpha][2])
		for _, s := range [...][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
			without := 1 + s[0]*y[i] + s[1]*y[j] + s[0]*s[1]*y[r.times(i, j)]
			with := y[k] + s[0]*y[r.times(i, k)] + s[1]*y[r.times(j, k)] + s[0]*s[1]*y[alpha]
			v.note(rowKey{factors, literal(i, s[0]), literal(j, s[1]), literal(k, -with)}, math.Abs(with)-without)
		}
	}
	r.operations += int64(60 * r.upTo[3])
	return v.list
}
