package bundle

import "context"

const (
	maxIterations = 40
	// regularization keeps a master variable that nothing holds from making the system singular.
	regularization = 1e-9
	// operationsPerWork is how many multiply-adds of the dense loops take about a microsecond.
	operationsPerWork = 900
)

// progress sums up the pairs along a direction.
type progress struct {
	// products has the coefficients of Σ primal·dual as a polynomial in the step's length.
	products [3]float64
	count    float64
	// steepest is the reciprocal of the longest step that keeps all pairs positive.
	steepest float64
}

func (s *progress) add(p *pair) {
	s.products[0] += p.primal * p.dual
	s.products[1] += p.primal*p.moveDual + p.movePrimal*p.dual
	s.products[2] += p.movePrimal * p.moveDual
	s.count++
	if -p.movePrimal > s.steepest*p.primal {
		s.steepest = -p.movePrimal / p.primal
	}
	if -p.moveDual > s.steepest*p.dual {
		s.steepest = -p.moveDual / p.dual
	}
}

func (s *progress) merge(other progress) {
	for k, v := range other.products {
		s.products[k] += v
	}
	s.count, s.steepest = s.count+other.count, max(s.steepest, other.steepest)
}

func (s *progress) after(length float64) float64 {
	return s.products[0] + length*(s.products[1]+length*s.products[2])
}

// solve is Mehrotra's predictor-corrector method. It ends when the duality gap is within
// tolerance, and little is left of the infeasibility of the start.
func (p *program) solve(ctx context.Context, tolerance float64) bool {
	operations, before := 40*len(p.pattern)+200*len(p.unknowns), p.factors.Operations
	for k := range p.blocks {
		operations += p.blocks[k].operations()
	}
	defer func() { p.Work += (p.factors.Operations - before) / operationsPerWork }()
	infeasibility, length := 1.0, 0.0
	for iteration := range maxIterations {
		p.Work += int64(operations / operationsPerWork)
		p.each(func(k int) {
			b := &p.blocks[k]
			b.advance(length)
			b.factor()
			b.reduce(p.unknowns, 0)
		})
		if !p.factor(ctx) {
			return iteration > 3 && ctx.Err() == nil
		}
		affine := p.direction(0)
		shrink := affine.after(1/max(affine.steepest, 1)) / affine.products[0]
		target := max(shrink*shrink*shrink*affine.products[0], tolerance/20) / affine.count
		p.each(func(k int) { p.blocks[k].reduce(p.unknowns, target) })
		corrected := p.direction(target)
		length = 1 / max(corrected.steepest/0.99, 1)
		p.advance(length)
		if infeasibility *= 1 - length; infeasibility < 1e-3*min(1, 100*tolerance/float64(len(p.blocks))) && corrected.after(length) <= tolerance {
			break
		}
	}
	for k := range p.blocks {
		p.blocks[k].advance(length)
	}
	return true
}

// factor assembles and factors the system in x and η, from which the slacks are eliminated too.
func (p *program) factor(ctx context.Context) bool {
	n := len(p.Cost)
	clear(p.values)
	for j := range p.unknowns {
		u := &p.unknowns[j]
		u.curvature = regularization
		for _, e := range u.ends {
			if e.active {
				u.curvature += e.dual / e.primal
			}
		}
		switch {
		case j < n && u.scale == 0:
			p.values[j] = 1
		case j < n:
			p.values[j] = u.curvature
		case u.scale == 0:
			p.values[j] = -p.rows[j-n].stiffness
		default:
			p.values[j] = -p.rows[j-n].stiffness - 1/u.curvature
		}
	}
	next := len(p.unknowns)
	for _, r := range p.rows {
		for _, coef := range r.coef {
			p.values[next], next = -coef, next+1
		}
	}
	for k := range p.blocks {
		b := &p.blocks[k]
		places := b.places
		for l := range b.links {
			for m, entry := range b.inverse[l*len(b.links):][:l+1] {
				p.values[places[m]] += entry
			}
			places = places[l+1:]
		}
	}
	_, err := p.factors.Factor(ctx, p.values, 1e-8)
	return err == nil
}

// direction solves the Newton system, after the blocks have been reduced for the same target.
func (p *program) direction(target float64) (all progress) {
	n := len(p.Cost)
	p.gatherRightHandSide(target)
	p.factors.Solve(p.rhs)
	for j := range p.unknowns {
		u := &p.unknowns[j]
		if u.move = p.rhs[j]; j >= n {
			p.rows[j-n].move, u.move = p.rhs[j], (u.pull-p.rhs[j])/u.curvature
		}
		if u.scale == 0 {
			u.move = 0
		}
		for side := range u.ends {
			if e := &u.ends[side]; e.active {
				missed := e.missed(target)
				e.movePrimal = sign(side) * u.move
				e.moveDual = (missed - e.dual*e.movePrimal) / e.primal
				all.add(&e.pair)
			}
		}
	}
	p.each(func(k int) { p.blocks[k].expand(p.unknowns) })
	for k := range p.blocks {
		all.merge(p.blocks[k].reach)
	}
	return all
}

func (p *program) gatherRightHandSide(target float64) {
	n := len(p.Cost)
	for j := range p.unknowns {
		u := &p.unknowns[j]
		u.pull = -u.cost
		for side := range u.ends {
			if e := &u.ends[side]; e.active {
				u.pull += sign(side) * (e.dual + e.missed(target)/e.primal)
			}
		}
		p.rhs[j] = u.pull
	}
	for k := range p.blocks {
		b := &p.blocks[k]
		for l, j := range b.links {
			p.rhs[j] -= b.shift[l] + b.offset[l]
		}
	}
	for i, r := range p.rows {
		slack, residual := &p.unknowns[n+i], r.stiffness*r.price-r.side
		for l, j := range p.Rows[i].Index {
			residual += r.coef[l] * p.unknowns[j].at
			p.rhs[j] += r.coef[l] * r.price
		}
		if slack.pull -= r.price; slack.scale > 0 {
			residual -= slack.at + slack.pull/slack.curvature
		}
		p.rhs[n+i] = residual
	}
}

// advance moves all but the blocks.
func (p *program) advance(length float64) {
	for j := range p.unknowns {
		u := &p.unknowns[j]
		u.at += length * u.move
		for side := range u.ends {
			u.ends[side].advance(length)
		}
	}
	for i := range p.rows {
		p.rows[i].price += length * p.rows[i].move
	}
}
