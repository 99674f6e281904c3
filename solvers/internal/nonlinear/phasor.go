package nonlinear

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

// phasors are complex numbers z, made of columns, for which the relaxation has |z|² and some of the products z·conj(w).
type phasors struct {
	*convex.Planner
	// squares and products give the columns of x² and of x·y, with x < y.
	squares  map[int32]int32
	products map[[2]int32]int32
	vertices []phasor
	// edges join the vertices. The loose ones hold only for some phase of their vertices, and so belong to no cycle.
	edges, loose []edge
}

// phasor is first + i·second or, in polar form, first·exp(i·second). The second may be lift.None, for 0.
type phasor struct {
	first, second int32
	polar         bool
}

// edge has the parts of z·conj(w), for the vertices z and w at its ends.
type edge struct {
	ends   [2]int
	re, im lift.Sum
}

func (z phasor) value(x []float64) complex128 {
	switch {
	case z.second == lift.None:
		return complex(x[z.first], 0)
	case z.polar:
		return cmplx.Rect(x[z.first], x[z.second])
	}
	return complex(x[z.first], x[z.second])
}

func (p *phasors) modulusSquared(z phasor) lift.Sum {
	sum := column(p.squares[z.first])
	if !z.polar && z.second != lift.None {
		sum.Index, sum.Coef = append(sum.Index, p.squares[z.second]), append(sum.Coef, 1)
	}
	return sum
}

func pair(x, y int32) [2]int32 { return [2]int32{min(x, y), max(x, y)} }

func findPhasors(pl *convex.Planner) *phasors {
	p := &phasors{Planner: pl, squares: map[int32]int32{}, products: map[[2]int32]int32{}}
	for k := range pl.Problem.Terms {
		if t := &pl.Problem.Terms[k]; isPower(t, 2) {
			p.squares[t.Args[0]] = t.Result
		}
	}
	for k := range pl.Problem.Terms {
		if t := &pl.Problem.Terms[k]; t.Op == expr.OpMul && p.hasSquare(t.Args[0]) && p.hasSquare(t.Args[1]) {
			p.products[pair(t.Args[0], t.Args[1])] = t.Result
		}
	}
	if len(p.squares) > 1 {
		p.findPolar()
	}
	if len(p.products) >= 4 && len(p.vertices) == 0 {
		p.findRectangular()
	}
	return p
}

func (p *phasors) hasSquare(j int32) bool {
	_, found := p.squares[j]
	return found
}

// signatures are random combinations of the columns' coefficients, so columns that always occur alike have the same.
func (p *phasors) signatures() []float64 {
	signatures := make([]float64, len(p.Problem.Box))
	copy(signatures, p.Problem.Cost)
	for i := range p.Problem.Rows {
		row, weight := &p.Problem.Rows[i], 2+math.Sin(float64(i))
		for k, j := range row.Index {
			signatures[j] += weight * row.Coef[k]
		}
	}
	return signatures
}

func alike(a, b float64) bool { return math.Abs(a-b) <= 1e-11*math.Abs(a) }

// findRectangular pairs the columns whose squares occur only in their sum. That is a guess, but the cuts hold for any pairing.
func (p *phasors) findRectangular() {
	signatures, neighbours := p.signatures(), map[int32][]int32{}
	var operands []int32
	for k := range p.Problem.Terms {
		if t := &p.Problem.Terms[k]; t.Op == expr.OpMul && p.products[pair(t.Args[0], t.Args[1])] == t.Result {
			x, y := t.Args[0], t.Args[1]
			operands, neighbours[x], neighbours[y] = append(operands, x, y), append(neighbours[x], y), append(neighbours[y], x)
		}
	}
	of := func(j int32) float64 { return signatures[p.squares[j]] }
	slices.SortFunc(operands, func(x, y int32) int { return cmp.Or(cmp.Compare(of(x), of(y)), cmp.Compare(x, y)) })
	operands = slices.Compact(operands)
	vertexOf := map[int32]int{}
	for k := 0; k < len(operands); k++ {
		z := phasor{first: operands[k], second: lift.None}
		if vertexOf[z.first] = len(p.vertices); k+1 < len(operands) && alike(of(z.first), of(operands[k+1])) {
			k++
			z.second, vertexOf[operands[k]] = operands[k], len(p.vertices)
		}
		p.vertices = append(p.vertices, z)
	}
	p.connect(signatures, func(v int) (others []int) {
		for _, j := range neighbours[p.vertices[v].first] {
			others = append(others, vertexOf[j])
		}
		slices.Sort(others)
		return slices.Compact(others)
	})
}

// connect goes through the pairs breadth first, and orders each so that the model has its products as those of complex numbers.
func (p *phasors) connect(signatures []float64, neighbours func(v int) []int) {
	reached, done := make([]bool, len(p.vertices)), make([]bool, len(p.vertices))
	for first := range p.vertices {
		if reached[first] || p.vertices[first].second == lift.None {
			continue
		}
		reached[first] = true
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			v := queue[0]
			done[v] = true
			for _, w := range slices.DeleteFunc(neighbours(v), func(w int) bool { return done[w] }) {
				if p.join(v, w, !reached[w], signatures) && !reached[w] && p.vertices[w].second != lift.None {
					reached[w], queue = true, append(queue, w)
				}
			}
		}
	}
	if !slices.ContainsFunc(p.edges, func(e edge) bool { return len(e.re.Index) == 2 }) {
		p.edges = nil
	}
}

// join adds the edge between two vertices, if the model has its parts. It may have to swap the parts of the second.
func (p *phasors) join(v, w int, maySwap bool, signatures []float64) bool {
	e, ok := p.rectangularEdge(v, w, signatures)
	if z := &p.vertices[w]; !ok && maySwap && z.second != lift.None {
		z.first, z.second = z.second, z.first
		e, ok = p.rectangularEdge(v, w, signatures)
	}
	if ok {
		p.edges = append(p.edges, e)
	}
	return ok
}

// rectangularEdge is (a + ib)·(c − id) = ac + bd + i·(bc − ad).
func (p *phasors) rectangularEdge(v, w int, signatures []float64) (e edge, ok bool) {
	z, other := p.vertices[v], p.vertices[w]
	e.ends, ok = [2]int{v, w}, true
	add := func(sum *lift.Sum, coef float64, x, y int32) {
		if x != lift.None && y != lift.None {
			j, found := p.products[pair(x, y)]
			ok = ok && found && (len(sum.Index) == 0 || alike(signatures[sum.Index[0]], coef*signatures[j]))
			sum.Index, sum.Coef = append(sum.Index, j), append(sum.Coef, coef)
		}
	}
	add(&e.re, 1, z.first, other.first)
	add(&e.re, 1, z.second, other.second)
	add(&e.im, 1, z.second, other.first)
	add(&e.im, -1, z.first, other.second)
	return e, ok
}

// wave is u·v·cos(angle) or u·v·sin(angle), by the columns of its factors.
type wave struct {
	moduli [2]int32
	angle  int32
}

// asWave reads a product of three columns.
func (p *phasors) asWave(t *lift.Term) (w wave, op expr.Op, ok bool) {
	for k := 0; k < 2 && t.Op == expr.OpMul; k++ {
		inner := p.Problem.TermOf(t.Args[k])
		if inner == nil || inner.Op != expr.OpMul {
			continue
		}
		factors := [3]int32{inner.Args[0], inner.Args[1], t.Args[1-k]}
		for i, j := range factors {
			f, u, v := p.Problem.TermOf(j), factors[(i+1)%3], factors[(i+2)%3]
			if f != nil && (f.Op == expr.OpSin || f.Op == expr.OpCos) && u != v && p.hasSquare(u) && p.hasSquare(v) {
				return wave{pair(u, v), f.Args[0]}, f.Op, true
			}
		}
	}
	return w, 0, false
}

// findPolar makes an edge of each cosine and sine of one angle that have the same two factors.
// The phase of a vertex is the column that all its angles have in common.
func (p *phasors) findPolar() {
	cosines, sines := map[wave]int32{}, map[wave]int32{}
	var waves []wave
	for k := range p.Problem.Terms {
		t := &p.Problem.Terms[k]
		if w, op, ok := p.asWave(t); ok && op == expr.OpSin {
			sines[w] = t.Result
		} else if ok {
			cosines[w], waves = t.Result, append(waves, w)
		}
	}
	waves = slices.DeleteFunc(waves, func(w wave) bool { return sines[w] == 0 })
	vertexOf, common := map[int32]int{}, map[int32][]int32{}
	for _, w := range waves {
		angle := p.sumOrColumn(w.angle)
		for _, u := range w.moduli {
			if _, seen := vertexOf[u]; !seen {
				vertexOf[u], common[u], p.vertices = len(p.vertices), slices.Clone(angle.Index), append(p.vertices, phasor{u, lift.None, true})
			}
			common[u] = slices.DeleteFunc(common[u], func(j int32) bool { return !slices.Contains(angle.Index, j) })
		}
	}
	for v := range p.vertices {
		if z := &p.vertices[v]; len(common[z.first]) == 1 {
			z.second = common[z.first][0]
		}
	}
	for _, w := range waves {
		e := edge{[2]int{vertexOf[w.moduli[0]], vertexOf[w.moduli[1]]}, column(cosines[w]), column(sines[w])}
		angle, from, to := p.sumOrColumn(w.angle), p.vertices[e.ends[0]].second, p.vertices[e.ends[1]].second
		switch {
		case isDifference(angle, from, to):
			p.edges = append(p.edges, e)
		case isDifference(angle, to, from):
			e.im.Coef[0] = -1
			p.edges = append(p.edges, e)
		default:
			p.loose = append(p.loose, e)
		}
	}
}

func (p *phasors) sumOrColumn(j int32) lift.Sum {
	if sum, ok := p.Problem.SumOf(j); ok {
		return sum
	}
	return column(j)
}

// isDifference reports whether a sum is x[plus] − x[minus], where lift.None stands for 0.
func isDifference(sum lift.Sum, plus, minus int32) bool {
	for k, j := range sum.Index {
		switch {
		case j == plus && sum.Coef[k] == 1:
			plus = lift.None
		case j == minus && sum.Coef[k] == -1:
			minus = lift.None
		default:
			return false
		}
	}
	return sum.Constant == 0 && plus == lift.None && minus == lift.None
}
