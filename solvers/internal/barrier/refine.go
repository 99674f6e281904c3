package barrier

import "math"

// solve replaces a gradient v and a residual y of the rows by the Newton step that removes them,
// and reports whether it is accurate.
func (k *kkt) solve(v, y []float64) bool {
	n := k.n
	for j := range n {
		k.right[j] = -v[j]
	}
	for i, equality := range k.equality {
		if k.right[n+i] = -y[i]; !equality {
			k.right[n+i] -= v[n+i] / k.slackCurvature(i)
		}
	}
	accurate := k.solveAndRefine()
	copy(v, k.solution[:n])
	for i, equality := range k.equality {
		dy := k.solution[n+i]
		switch curvature := k.slackCurvature(i); {
		case equality:
			v[n+i] = 0
		case curvature > 1:
			v[n+i] = (dy - v[n+i]) / curvature
		default: // dividing would magnify errors, so the row's own equation gives the slack's step
			index, entries := k.row(i)
			v[n+i] = y[i] - k.dualShift*dy
			for e, j := range index {
				v[n+i] += entries[e] * v[j]
			}
		}
		y[i] = dy
	}
	return accurate
}

// solveAndRefine uses iterative refinement (section 3.10).
func (k *kkt) solveAndRefine() bool {
	copy(k.solution, k.right)
	k.solveOnce(k.solution)
	ratio := k.residualRatio()
	for range maxRefinements {
		if !(ratio > 1e-10) {
			break
		}
		k.solveOnce(k.residual)
		for i, correction := range k.residual {
			k.solution[i] += correction
		}
		before := ratio
		if ratio = k.residualRatio(); ratio > before/2 {
			break
		}
	}
	return ratio < 1e-6
}

// residualRatio sets the residual, and gives the largest share that it has of any equation's terms.
func (k *kkt) residualRatio() float64 {
	x, r, size := k.solution, k.residual, k.size
	for i, b := range k.right {
		term := k.values[i] * x[i]
		r[i], size[i] = b-term, math.Abs(b)+math.Abs(term)
	}
	values := k.values[len(x):]
	for e, at := range k.pattern[len(x):] {
		term := values[e] * x[at.Column]
		r[at.Row] -= term
		size[at.Row] += math.Abs(term)
		if at.Row != at.Column {
			term = values[e] * x[at.Row]
			r[at.Column] -= term
			size[at.Column] += math.Abs(term)
		}
	}
	k.operations += int64(10 * len(k.pattern))
	for i := range size {
		size[i] = r[i] / (size[i] + 1e-4)
	}
	return largest(size)
}

func (k *kkt) solveOnce(b []float64) {
	for i, scale := range k.scale {
		b[i] *= scale
	}
	k.solver.Solve(b)
	for i, scale := range k.scale {
		b[i] *= scale
	}
}
