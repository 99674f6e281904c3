package nlp

// InUnits is the problem in the variables scale·x, for positive scales. Its rows stay as they are.
func (p *Problem) InUnits(scale []float64) *Problem {
	scaled := *p
	scaled.Functions = &inUnits{p, scale, make([]float64, len(scale))}
	scaled.Lower, scaled.Upper = make([]float64, len(scale)), make([]float64, len(scale))
	for j, s := range scale {
		scaled.Lower[j], scaled.Upper[j] = s*p.Lower[j], s*p.Upper[j]
	}
	return &scaled
}

type inUnits struct {
	*Problem
	scale, x []float64
}

func (u *inUnits) Values(x, rows []float64) (float64, bool) {
	for j, s := range u.scale {
		u.x[j] = x[j] / s
	}
	return u.Problem.Values(u.x, rows)
}

func (u *inUnits) Gradients(objective, jacobian []float64) bool {
	ok := u.Problem.Gradients(objective, jacobian)
	for j, s := range u.scale {
		objective[j] /= s
	}
	for k, j := range u.JacobianPattern.Index {
		jacobian[k] /= u.scale[j]
	}
	return ok
}

func (u *inUnits) Hessian(objective float64, rows, entries []float64) bool {
	ok := u.Problem.Hessian(objective, rows, entries)
	for i, s := range u.scale {
		for k, j := range u.HessianPattern.Row(i) {
			entries[int(u.HessianPattern.Start[i])+k] /= s * u.scale[j]
		}
	}
	return ok
}
