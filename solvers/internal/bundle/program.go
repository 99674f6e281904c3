package bundle

import (
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
	"github.com/sunder-solver/sunder/solvers/internal/ldl"
)

// rowFreedom is how much further than a copy's multiplier a row's price may move, for each of its entries.
const rowFreedom = 100

// program is a step's quadratic program, scaled so that the box and the step's size are 1, and
// shifted so that the centre is 0:
//
//	minimise    Σ f·w + c·u + ½‖δ‖² + ½ Σ ρ η²
//	subject to  x − Z·w − δ = 0 and Σ w = 1 for each block, A·u − b + ρ η = 0, w ≥ 0, bounds on u.
//
// The unknowns u are the master variables x and then a slack for each row. The residuals δ and η
// are also the changes of the multipliers.
type program struct {
	*Master
	each func(func(block int))

	blocks   []block
	unknowns []unknown
	rows     []row
	// The pattern of the reduced Newton system in x and η, its values, and a right-hand side.
	pattern      []ldl.Entry
	values, rhs  []float64
	factors      ldl.Solver
	x            []float64
	weights      [][]float64
	linksAsInt32 [][]int32
}

// unknown is a master variable or a slack. Its value in the model is origin + scale·at.
type unknown struct {
	origin, scale float64
	cost, at      float64
	// ends are the lower and the upper bound.
	ends [2]end
	// The Newton system's diagonal entry and right-hand side, and the direction.
	curvature, pull, move float64
}

// end is a bound, if it is active, as a complementary pair of its distance and its dual.
type end struct {
	active bool
	pair
}

// pair is two positive numbers whose product goes to zero, and their direction.
type pair struct{ primal, dual, movePrimal, moveDual float64 }

// row is Σ coef·x − slack − side + stiffness·price = 0, and is scale times that in the model.
type row struct {
	coef                   []float64
	side, scale, stiffness float64
	price, move            float64
}

func (p *program) indices(k int) []int32 {
	if p.linksAsInt32 == nil {
		for _, own := range p.Links {
			index := make([]int32, len(own))
			for l, j := range own {
				index[l] = int32(j)
			}
			p.linksAsInt32 = append(p.linksAsInt32, index)
		}
	}
	return p.linksAsInt32[k]
}

// analyze lays the Newton system out: the diagonal, the rows' entries, and then a triangle for each distinct list of links.
func (p *program) analyze() {
	n, size := len(p.Cost), len(p.Cost)+len(p.Rows)
	p.blocks, p.unknowns, p.rows = make([]block, len(p.Links)), make([]unknown, size), make([]row, len(p.Rows))
	p.rhs, p.x, p.weights = make([]float64, size), make([]float64, n), make([][]float64, len(p.Links))
	for j := range int32(size) {
		p.pattern = append(p.pattern, ldl.Entry{Row: j, Column: j})
	}
	for i, r := range p.Rows {
		for _, j := range r.Index {
			p.pattern = append(p.pattern, ldl.Entry{Row: int32(n + i), Column: j})
		}
	}
	places := map[ldl.Entry]int32{}
	for k := range p.blocks {
		links := p.indices(k)
		if p.blocks[k].links = links; k > 0 && slices.Equal(links, p.blocks[k-1].links) {
			p.blocks[k].places = p.blocks[k-1].places
			continue
		}
		for a, i := range links {
			for _, j := range links[:a+1] {
				entry := ldl.Entry{Row: max(i, j), Column: min(i, j)}
				if _, known := places[entry]; !known {
					places[entry], p.pattern = int32(len(p.pattern)), append(p.pattern, entry)
				}
				p.blocks[k].places = append(p.blocks[k].places, places[entry])
			}
		}
	}
	p.values = make([]float64, len(p.pattern))
	p.factors.Analyze(size, p.pattern)
}

func (p *program) load(r Request) {
	if p.blocks == nil {
		p.analyze()
	}
	p.scaleVariables(r)
	for j, reduced := range p.reducedCosts(r.Centre) {
		u := &p.unknowns[j]
		u.cost = reduced * u.scale / r.Size
		if p.copies[j] > 0 { // the columns keep it in the box
			u.start(interval.Entire())
		} else {
			u.start(r.Box[j])
		}
	}
	for i := range p.rows {
		p.loadRow(i, r)
	}
	p.each(func(k int) { p.blocks[k].load(p.unknowns, r.Columns[k], r.Centre.Copies[k], r.Size) })
}

// scaleVariables measures each variable by its box or, if that is vast, by where the columns are.
func (p *program) scaleVariables(r Request) {
	const vast = 1e3
	met := reuse.Filled(nil, len(r.Box), interval.Empty())
	for k, columns := range r.Columns {
		best := cheapest(columns, r.Centre.Copies[k])
		for l, j := range p.Links[k] {
			met[j] = met[j].Hull(interval.Point(best.Z[l]))
		}
	}
	for j, side := range r.Box {
		near := side.Clamp(0)
		if !met[j].IsEmpty() {
			near = met[j].Clamp(0)
		}
		if reach := vast * (1 + math.Abs(near)); side.Width() > 2*reach {
			side = side.Intersect(interval.Interval{Lo: near - reach, Hi: near + reach})
		}
		p.unknowns[j].origin, p.unknowns[j].scale = side.Mid(), side.Width()
	}
}

func cheapest(columns []Column, multiplier []float64) (best Column) {
	best, least := columns[0], math.Inf(1)
	for _, c := range columns {
		if value := c.Tilted(multiplier); value < least {
			best, least = c, value
		}
	}
	return best
}

// start puts an unknown well inside its bounds, with duals that leave little of its cost.
func (u *unknown) start(bounds interval.Interval) {
	const far = 1e6
	u.at, u.ends = 0, [2]end{}
	if u.scale == 0 {
		return
	}
	lower, upper := (bounds.Lo-u.origin)/u.scale, (bounds.Hi-u.origin)/u.scale
	margin := min(0.5, (upper-lower)/2)
	u.at = min(max(0, lower+margin), upper-margin)
	for side, distance := range [2]float64{u.at - lower, upper - u.at} {
		if distance < far {
			u.ends[side] = end{true, pair{primal: distance, dual: 1/max(distance, 1) + max(sign(side)*u.cost, 0)}}
		}
	}
}

// sign is the rate at which the distance from the lower or the upper bound grows with the unknown.
func sign(side int) float64 { return float64(1 - 2*side) }

func (p *program) loadRow(i int, r Request) {
	given, own, slack := p.Rows[i], &p.rows[i], &p.unknowns[len(p.Cost)+i]
	var activity, squares float64
	entries := 1
	own.coef = reuse.Zeroed(own.coef, len(given.Index))
	for l, j := range given.Index {
		own.coef[l] = given.Coef[l] * p.unknowns[j].scale
		activity, squares, entries = activity+given.Coef[l]*p.unknowns[j].origin, squares+own.coef[l]*own.coef[l], entries+p.copies[j]
	}
	own.scale, own.stiffness, own.price = math.Sqrt(squares), 1/float64(rowFreedom*entries), 0
	sides := interval.Interval{Lo: given.Lower, Hi: given.Upper}
	if *slack = (unknown{origin: sides.Clamp(activity), scale: own.scale}); own.scale == 0 {
		own.side = 0
		return
	}
	for l := range own.coef {
		own.coef[l] /= own.scale
	}
	if own.side = (slack.origin - activity) / own.scale; sides.Width() <= 1e-9*own.scale {
		slack.scale = 0
	}
	slack.cost = r.Centre.Rows[i] * slack.scale / r.Size
	slack.start(sides)
}

func (p *program) unload(r Request) Step {
	step := Step{Multipliers: p.Blank(), X: p.x, Weights: p.weights}
	for j, side := range r.Box {
		u := &p.unknowns[j]
		step.X[j] = side.Clamp(u.origin + u.scale*u.at)
	}
	for i, own := range p.rows {
		if own.scale > 0 {
			step.Rows[i] = r.Centre.Rows[i] + own.price*r.Size/own.scale
		}
	}
	var squares float64
	for k := range p.blocks {
		b := &p.blocks[k]
		for l, j := range b.links {
			if step.Copies[k][l] = r.Centre.Copies[k][l]; p.unknowns[j].scale > 0 {
				step.Copies[k][l] += b.shift[l] * r.Size / p.unknowns[j].scale
				squares += b.shift[l] * b.shift[l]
			}
		}
		step.Weights[k] = reuse.Zeroed(step.Weights[k], len(r.Columns[k]))
		for c, w := range b.weights {
			step.Weights[k][b.origins[c]] = w.primal
		}
	}
	step.Residual = math.Sqrt(squares / float64(len(p.blocks)))
	return step
}
