package nonlinear

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/convex"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
	"github.com/sunder-solver/sunder/solvers/internal/spectral"
)

// The chordal extension ends where a vertex would have more neighbours than this.
const maxNeighbours = 5

// Minors recognises the entries of a Hermitian matrix z·zᴴ, in rectangular or polar form. Its principal minors are semidefinite.
// Those of two rows are the second-order cones of Jabr (2006). The larger ones are the cliques of a chordal extension,
// which give the bound of the whole matrix if they cover it (Grone, Johnson, Sá and Wolkowicz 1984).
func Minors(pl *convex.Planner, _ convex.Subject) bool {
	if !pl.FirstSubject() {
		return false
	}
	p := findPhasors(pl)
	for _, e := range slices.Concat(p.edges, p.loose) {
		p.addMinor(e.ends[:], func(int, int) edge { return e })
	}
	if len(p.edges) > 0 {
		p.addCliques()
	}
	return false
}

// addCliques eliminates the vertices in the order of minimum degree. Each product that fills in gets two columns.
func (p *phasors) addCliques() {
	graph := make([]map[int]edge, len(p.vertices))
	for v := range graph {
		graph[v] = map[int]edge{}
	}
	link := func(e edge) { graph[e.ends[0]][e.ends[1]], graph[e.ends[1]][e.ends[0]] = e, e }
	for _, e := range p.edges {
		link(e)
	}
	between := func(v, w int) edge {
		if _, found := graph[v][w]; !found {
			link(p.fillIn(v, w))
		}
		return graph[v][w]
	}
	for degree := 1; degree <= maxNeighbours; degree++ {
		for v := range graph {
			if count := len(graph[v]); count == 0 || count > degree {
				continue
			}
			clique := append(slices.Sorted(maps.Keys(graph[v])), v)
			if len(clique) > 2 {
				p.addMinor(clique, between)
			}
			for _, w := range clique {
				delete(graph[w], v)
			}
			graph[v] = nil
		}
		if slices.ContainsFunc(graph, func(edges map[int]edge) bool { return len(edges) > 0 && len(edges) <= degree }) {
			degree--
		}
	}
}

func (p *phasors) fillIn(v, w int) edge {
	z, other := p.vertices[v], p.vertices[w]
	reach := p.modulusSquared(z).Range(p.Box).Mul(p.modulusSquared(other).Range(p.Box)).Sqrt().Hi
	product := func(x []float64) complex128 { return z.value(x) * cmplx.Conj(other.value(x)) }
	box := interval.Interval{Lo: -reach, Hi: reach}
	re := p.AddColumn(box, func(x []float64) float64 { return real(product(x)) })
	im := p.AddColumn(box, func(x []float64) float64 { return imag(product(x)) })
	return edge{[2]int{v, w}, column(re), column(im)}
}

func (p *phasors) addMinor(vertices []int, between func(v, w int) edge) {
	m := new(minor)
	for i, v := range vertices {
		m.diagonal = append(m.diagonal, p.modulusSquared(p.vertices[v]))
		for _, w := range vertices[:i] {
			e := between(v, w)
			e.ends = [2]int{slices.Index(vertices, e.ends[0]), slices.Index(vertices, e.ends[1])}
			m.entries = append(m.entries, e)
		}
	}
	p.Add(m)
}

// minor is a Hermitian matrix H ⪰ 0. Each vector u gives the cut uᴴ·H·u ≥ 0.
type minor struct {
	diagonal []lift.Sum
	// entries have one of each two that mirror each other. Their ends are row and column.
	entries []edge
}

// eigenSpace is memory for an Estimate, which threads call at the same time.
type eigenSpace struct {
	spectral.Eigen
	matrix []float64
}

var eigenSpaces = sync.Pool{New: func() any { return new(eigenSpace) }}

// Estimate takes the eigenvector of the least eigenvalue, from the real form (Re H, −Im H; Im H, Re H).
func (m *minor) Estimate(cut convex.Cut, _ []interval.Interval, x []float64) bool {
	space := eigenSpaces.Get().(*eigenSpace)
	defer eigenSpaces.Put(space)
	n := len(m.diagonal)
	a := reuse.Zeroed(space.matrix, 4*n*n)
	set := func(i, j int, v float64) { a[2*n*i+j], a[2*n*j+i] = v, v }
	for i, d := range m.diagonal {
		set(i, i, d.Value(x))
		set(n+i, n+i, d.Value(x))
	}
	for _, e := range m.entries {
		i, j, re, im := e.ends[0], e.ends[1], e.re.Value(x), e.im.Value(x)
		set(i, j, re)
		set(n+i, n+j, re)
		set(n+i, j, im)
		set(i, n+j, -im)
	}
	space.matrix = a
	space.Decompose(a, 2*n, true)
	least := slices.Index(space.Values, slices.Min(space.Values))
	if least < 0 || math.IsInf(space.Values[least], 0) {
		return false
	}
	m.write(cut, space.Vector(least))
	return true
}

func (m *minor) write(cut convex.Cut, u []float64) {
	n := len(m.diagonal)
	times := func(i, j int) interval.Interval { return interval.Point(u[i]).Scale(u[j]) }
	for i, d := range m.diagonal {
		addSum(cut, times(i, i).Add(times(n+i, n+i)).Neg(), d)
	}
	for _, e := range m.entries {
		i, j := e.ends[0], e.ends[1]
		addSum(cut, times(i, j).Add(times(n+i, n+j)).Scale(-2), e.re)
		addSum(cut, times(i, n+j).Sub(times(n+i, j)).Scale(2), e.im)
	}
}
