package barrier

import "math"

// The constants of the line search, with the paper's values.
const (
	infeasibilityMargin = 1e-5 // γθ
	objectiveMargin     = 1e-8 // γφ
	armijoShare         = 1e-8 // ηφ
	maxCorrections      = 4
	maxBacktracks       = 30
	epsilon             = 0x1p-52
)

// filter is the set of pairs of infeasibility and barrier value that iterates must improve on.
type filter struct {
	entries []filterEntry
	// Infeasibility above ceiling is refused; below small, the objective may ask for descent.
	ceiling, small float64
}

type filterEntry struct{ infeasibility, value float64 }

func (f *filter) start(infeasibility float64) {
	f.clear()
	f.ceiling, f.small = 1e4*max(1, infeasibility), 1e-4*max(1, infeasibility)
}

func (f *filter) clear() { f.entries = f.entries[:0] }

func (f *filter) add(e filterEntry) { f.entries = append(f.entries, e) }

func (f *filter) admits(e filterEntry) bool {
	for _, old := range f.entries {
		if !e.improvesOn(old) {
			return false
		}
	}
	return e.infeasibility <= f.ceiling
}

// improvesOn is condition (18), with room for rounding.
func (e filterEntry) improvesOn(old filterEntry) bool {
	return e.infeasibility < (1-infeasibilityMargin)*old.infeasibility ||
		e.value-old.value <= 10*epsilon*math.Abs(old.value)-objectiveMargin*old.infeasibility
}

func (p *point) entry(mu float64) filterEntry {
	return filterEntry{p.infeasibility, p.objective + mu*p.logBarrier}
}

// search is one line search, from a point at which the barrier function has the given slope.
type search struct {
	from  filterEntry
	slope float64
	// switching is the step length beyond which (19) asks for descent rather than feasibility.
	switching float64
}

// newSearch also gives the step length (23) below which the search is given up.
func (s *Solver) newSearch() (l search, shortest float64) {
	s.barrierGradient(s.meritGradient, s.gradient, s.mu)
	l = search{from: s.current.entry(s.mu), slope: dot(s.meritGradient, s.step.v), switching: math.Inf(1)}
	shortest = infeasibilityMargin
	if l.slope < 0 {
		if l.from.infeasibility <= s.filter.small {
			l.switching = math.Pow(l.from.infeasibility, 1.1) / math.Pow(-l.slope, 2.3)
		}
		shortest = min(shortest, objectiveMargin*l.from.infeasibility/-l.slope, l.switching)
	}
	return l, 0.05 * shortest
}

// lineSearch is step A-5. It reports whether it found a new iterate.
func (s *Solver) lineSearch() bool {
	d := &s.step
	if s.tiny(d) {
		s.tinySteps++
		return s.tinySteps < 8 && s.try(d, d.primal) && s.accept(d, d.primal)
	}
	s.tinySteps = 0
	l, shortest := s.newSearch()
	for k, alpha := 0, d.primal; k == 0 || k < maxBacktracks && alpha >= shortest; k, alpha = k+1, alpha/2 {
		if !s.try(d, alpha) {
			continue
		}
		if s.admissible(l, alpha) && s.accept(d, alpha) || k == 0 && s.secondOrderCorrection(l) {
			s.recordStep(l, alpha)
			return true
		}
	}
	return false
}

// tiny reports whether a step is too short for the functions to tell its ends apart (section 3.9).
func (s *Solver) tiny(d *direction) bool {
	for j, v := range s.current.v {
		if math.Abs(d.v[j]) > 10*epsilon*(1+math.Abs(v)) {
			return false
		}
	}
	return s.current.infeasibility < 1e-4
}

// try evaluates the trial point alpha along d.
func (s *Solver) try(d *direction, alpha float64) bool {
	v := s.trial.v
	for j, from := range s.current.v {
		v[j] = from + alpha*d.v[j]
	}
	for _, b := range s.bounds {
		if b.distance(v) <= 0 { // by rounding
			v[b.index] = math.Nextafter(b.value, b.sign*math.MaxFloat64)
			if b.value == 0 {
				v[b.index] = s.current.v[b.index]
			}
		}
	}
	return s.evaluate(&s.trial)
}

func (s *Solver) admissible(l search, alpha float64) bool {
	to := s.trial.entry(s.mu)
	if to.value-l.from.value > 1e5*max(10, math.Abs(l.from.value)) || !s.filter.admits(to) {
		return false
	}
	if alpha > l.switching {
		return l.descends(to, alpha)
	}
	return to.improvesOn(l.from)
}

// descends is Armijo's condition (20).
func (l search) descends(to filterEntry, alpha float64) bool {
	return to.value-l.from.value <= armijoShare*alpha*l.slope+10*epsilon*math.Abs(l.from.value)
}

func (s *Solver) recordStep(l search, alpha float64) {
	if alpha <= l.switching {
		s.filter.add(l.from)
	}
	s.shortSteps = extend(s.shortSteps, alpha <= 0.02 && s.current.infeasibility >= 1e-4)
}

// secondOrderCorrection bends a refused first trial step back to the constraints (section 2.4).
func (s *Solver) secondOrderCorrection(l search) bool {
	if s.m == 0 || s.trial.infeasibility < l.from.infeasibility {
		return false
	}
	d, alpha := &s.correction, s.step.primal
	copy(s.target, s.current.residual)
	for range maxCorrections {
		before := s.trial.infeasibility
		for i, r := range s.trial.residual {
			s.target[i] = alpha*s.target[i] + r
		}
		s.solveStep(d, s.mu, s.target)
		if alpha = d.primal; !s.try(d, alpha) {
			return false
		}
		if s.admissible(l, s.step.primal) {
			return s.accept(d, alpha)
		}
		if s.trial.infeasibility >= 0.99*before {
			return false
		}
	}
	return false
}
