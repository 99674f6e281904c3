package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// projection bounds the distance of a matrix's last column from the span of the others, over a box.
//
// A triangular change of basis T makes the columns orthogonal at the box's middle. The last pivot of an interval Cholesky
// factorisation of their Gram matrix is then the squared distance, with an error of second order in the box's width.
type projection struct {
	*matrix
	// basis is T, by columns. Its last column has the best linear parameters at the middle, and then 1.
	basis []float64
	// atMiddle is about the least sum of squares at the middle.
	atMiddle float64
	// drift encloses how the best linear parameters move over the box, in the new basis, to first order.
	drift []span
	// deviation is the sum of the offsets times the slopes, and gram the lower triangle of the Gram matrix.
	deviation, gram, factor []span
	columns                 []float64
}

// bound is one on the sum of squares, for any linear parameters and the nonlinear ones in a box.
func (p *projection) bound(box []span) float64 {
	p.enclose(box)
	p.gram = p.gram[:0]
	if !p.orthogonalize() {
		return 0
	}
	p.transform(p.center)
	for _, slopes := range p.slopes {
		p.transform(slopes)
	}
	p.addDeviations()
	p.followDrift()
	p.addDeviations()
	for a := range p.width {
		for b := range a + 1 {
			p.gram = append(p.gram, p.product(a, b))
		}
	}
	return p.lastPivot()
}

// orthogonalize is the method of Gram and Schmidt, twice over. It fails if a column is lost in rounding.
func (p *projection) orthogonalize() bool {
	m, n := len(p.scales), p.width
	p.basis, p.columns = reuse.Zeroed(p.basis, n*n), reuse.Zeroed(p.columns, m*n)
	p.atMiddle = math.Inf(1)
	for a := range n {
		column, t := p.columns[a*m:][:m], p.basis[a*n:][:n]
		for i := range column {
			column[i] = p.center[i*n+a].Mid()
		}
		t[a] = 1
		first := floats.Norm(column, 2)
		for pass := range 2 * a {
			b := pass % a
			share := floats.Dot(column, p.columns[b*m:][:m])
			floats.AddScaled(column, -share, p.columns[b*m:][:m])
			floats.AddScaled(t, -share, p.basis[b*n:][:n])
		}
		length := floats.Norm(column, 2)
		switch {
		case a == n-1:
			p.atMiddle = length * length
		case !(length > 1e-13*first+1e-140):
			return false
		default:
			floats.Scale(1/length, column)
			floats.Scale(1/length, t)
		}
	}
	return floats.Norm(p.basis, 1) < math.Inf(1)
}

// transform multiplies a matrix by T, in place.
func (p *projection) transform(entries []span) {
	n := p.width
	for ; len(entries) > 0; entries = entries[n:] {
		for a := n - 1; a >= 0; a-- {
			var sum span
			for b, t := range p.basis[a*n:][:a+1] {
				if entries[b] != (span{}) {
					sum = sum.Add(entries[b].Scale(t))
				}
			}
			entries[a] = sum
		}
	}
}

func (p *projection) addDeviations() {
	p.deviation = reuse.Zeroed(p.deviation, len(p.center))
	for l, slopes := range p.slopes {
		for e, slope := range slopes {
			p.deviation[e] = p.deviation[e].Add(slope.Mul(p.offsets[l]))
		}
	}
}

// followDrift takes from the last column's slopes their parts in the span of the other columns, which do not change the distance.
func (p *projection) followDrift() {
	n, last := p.width, p.width-1
	p.drift = reuse.Zeroed(p.drift, last)
	for l, slopes := range p.slopes {
		for a := range last {
			var share float64
			for e := 0; e < len(slopes); e += n {
				share += p.center[e+a].Mid() * slopes[e+last].Mid()
			}
			for e := 0; e < len(slopes); e += n {
				slopes[e+last] = slopes[e+last].Sub(p.center[e+a].Add(p.deviation[e+a]).Scale(share))
			}
			p.drift[a] = p.drift[a].Sub(p.offsets[l].Scale(share))
		}
	}
}

// product encloses that of two columns. The terms of first order are summed before they meet their offset, so that they cancel.
func (p *projection) product(a, b int) (sum span) {
	for e := 0; e < len(p.center); e += p.width {
		if a == b {
			sum = sum.Add(p.center[e+a].Square()).Add(p.deviation[e+a].Square())
		} else {
			sum = sum.Add(p.center[e+a].Mul(p.center[e+b])).Add(p.deviation[e+a].Mul(p.deviation[e+b]))
		}
	}
	for l, slopes := range p.slopes {
		var rate span
		for e := 0; e < len(p.center); e += p.width {
			rate = rate.Add(p.center[e+a].Mul(slopes[e+b])).Add(p.center[e+b].Mul(slopes[e+a]))
		}
		sum = sum.Add(rate.Mul(p.offsets[l]))
	}
	return sum
}

func triangle(a, b int) int { return max(a, b)*(max(a, b)+1)/2 + min(a, b) }

func (p *projection) lastPivot() (pivot float64) {
	p.factor = append(p.factor[:0], p.gram...)
	for a := range p.width {
		row := p.factor[triangle(a, 0):][:a+1]
		for b := range a {
			for c := range b {
				row[b] = row[b].Sub(row[c].Mul(p.factor[triangle(b, c)]))
			}
			row[b] = row[b].Div(p.factor[triangle(b, b)])
			row[a] = row[a].Sub(row[b].Square())
		}
		if pivot = row[a].Lo; !(pivot > 0) || row[a].IsEmpty() {
			return 0
		}
		row[a] = row[a].Sqrt()
	}
	return pivot
}

// linearBox encloses, after bound, the linear parameters at which the sum of squares is at most limit. It may give nil.
// In the new basis their distance from the drifting optimum is at most (√limit + ‖last column‖)/σ, for the least singular value σ.
func (p *projection) linearBox(limit float64) (box []span) {
	n, last, least := p.width, p.width-1, math.Inf(1)
	if p.rescaled || len(p.gram) == 0 {
		return nil
	}
	for a := range last {
		dominance := p.gram[triangle(a, a)].Lo
		for b := range last {
			if b != a {
				dominance = interval.SubDown(dominance, p.gram[triangle(a, b)].Mag())
			}
		}
		least = min(least, dominance)
	}
	reach := interval.Point(limit).Sqrt().Add(p.gram[triangle(last, last)].Sqrt()).Div(interval.Point(least).Sqrt()).Hi
	if !(least > 0 && reach >= 0 && reach < math.Inf(1)) {
		return nil
	}
	for j := range last {
		x := interval.Point(p.basis[last*n+j])
		for a := j; a < last; a++ {
			x = x.Add(p.drift[a].Add(span{Lo: -reach, Hi: reach}).Scale(p.basis[a*n+j]))
		}
		box = append(box, x)
	}
	return box
}

// spread is how much a nonlinear parameter's interval moves the columns, after bound.
func (p *projection) spread(l int) (sum float64) {
	for e, slope := range p.slopes[l] {
		size := slope.Mag() * p.offsets[l].Mag()
		if size *= size; e%p.width == p.width-1 {
			size /= p.atMiddle + 1e-100
		}
		sum += size
	}
	return sum
}
