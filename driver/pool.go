package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

const (
	defaultPoolSize = 10
	// Without integers, points are distinct if some variable differs by this share of its size.
	distinctShare = 0.01
)

// pool keeps the best distinct feasible points of a model, the best first.
type pool struct {
	model     *expr.Model
	size      int
	integers  []int
	solutions []pooled
}

type pooled struct {
	x         []float64
	objective float64
}

// newPool is nil unless the user has asked for a pool.
func newPool(model *expr.Model, s *settings) *pool {
	if s.poolSize == 0 && s.poolStub == "" {
		return nil
	}
	p := &pool{model: model, size: s.poolSize}
	if p.size == 0 {
		p.size = defaultPoolSize
	}
	for j, v := range model.Variables {
		if v.Integer {
			p.integers = append(p.integers, j)
		}
	}
	return p
}

// add takes a feasible point, which wins ties. It replaces those that it is not distinct from, unless one is better.
func (p *pool) add(x []float64, objective float64) {
	sense := p.model.Sense()
	place := slices.IndexFunc(p.solutions, func(s pooled) bool { return sense*s.objective >= sense*objective })
	if place < 0 {
		place = len(p.solutions)
	}
	alike := func(s pooled) bool { return !p.distinct(s.x, x) }
	if place == p.size || slices.ContainsFunc(p.solutions[:place], alike) {
		return
	}
	p.solutions = slices.Insert(slices.DeleteFunc(p.solutions, alike), place, pooled{slices.Clone(x), objective})
	p.solutions = p.solutions[:min(len(p.solutions), p.size)]
}

func (p *pool) distinct(x, y []float64) bool {
	if len(p.integers) > 0 {
		return slices.ContainsFunc(p.integers, func(j int) bool { return x[j] != y[j] })
	}
	for j, v := range p.model.Variables {
		if size := min(v.Upper-v.Lower, max(1, math.Abs(x[j]), math.Abs(y[j]))); math.Abs(x[j]-y[j]) > distinctShare*size {
			return true
		}
	}
	return false
}

// fill makes the pool that of the best assignments of the integers, by solving again and again
// without those that are settled. It reports whether it got to the end.
func (p *pool) fill(ctx context.Context, optimum []float64, options solvers.Options) bool {
	method, _ := chooseMethod(autoMethod) // the exclusions would break a decomposition; a missing method is an error below
	options.Found, options.Certify, options.DebugSolution = p.add, false, nil
	options.ObjectiveTarget, options.BoundTarget = nil, nil
	rest := p.model.Clone()
	for settled, x := 1, optimum; settled < p.size; settled++ {
		p.exclude(rest, x)
		if len(p.solutions) == p.size {
			options.Cutoff = finite(p.solutions[p.size-1].objective)
		}
		next, err := solveWith(ctx, rest.Clone(), method, options)
		if x = next.X; err != nil || next.Status != solvers.Optimal {
			return err == nil && (next.Status == solvers.Infeasible || next.Stop == solvers.Cutoff)
		}
		p.add(x, next.Objective)
	}
	return true
}

// exclude requires some integer to differ from its value in x.
func (p *pool) exclude(m *expr.Model, x []float64) {
	distances := make([]expr.Term, len(p.integers))
	for k, j := range p.integers {
		switch v, offset := m.Variables[j], m.Sub(m.Var(j), m.Const(x[j])); {
		case !v.Semi && x[j]-1 < v.Lower:
			distances[k] = expr.Term{Coef: 1, Node: offset}
		case !v.Semi && x[j]+1 > v.Upper:
			distances[k] = expr.Term{Coef: -1, Node: offset}
		default:
			distances[k] = expr.Term{Coef: 1, Node: m.Apply(expr.OpAbs, offset)}
		}
	}
	m.Constrain("", 1, m.Linear(0, distances...), math.Inf(1))
}

// finishPool completes the pool after a solve. Its first solution is then the answer's.
func (r *run) finishPool(ctx context.Context) {
	a, p := &r.answer, r.answer.pool
	if p == nil || a.X == nil {
		return
	}
	if p.add(a.X, a.Objective); a.Status == solvers.Optimal && r.settings.poolSearch && len(p.integers) > 0 && !p.fill(ctx, a.X, r.settings.Options) {
		remark(&a.Result, "the search for the next best solutions did not finish")
	}
	p.add(a.X, a.Objective)
	if best := p.solutions[0]; best.objective != a.Objective && a.Certificate == nil { // better, within the gap
		a.X = best.x
		a.Result = finalCheck(a.model, r.settings.Options, a.Result, nil)
	}
	remark(&a.Result, count(len(p.solutions), "solution")+" in the pool")
}

func poolFile(stub string, number int) output { return output(fmt.Sprint(stub, number, ".sol")) }

// writePool writes each solution as a .sol file of its own.
func (r *run) writePool() (err error) {
	if r.answer.pool == nil || r.settings.poolStub == "" {
		return nil
	}
	for k, s := range r.answer.pool.solutions {
		one := r.answer
		one.X, one.Objective, one.duals, one.reducedCosts, one.pool, one.Certificate = s.x, s.objective, nil, nil, nil, nil
		one.Message = fmt.Sprintf("solution %d of %d in the pool", k+1, len(r.answer.pool.solutions))
		if one.Status == solvers.Optimal && !r.settings.Closed(one.Objective, one.Bound) {
			one.Status, one.Stop = solvers.Limit, "next best"
		}
		err = errors.Join(err, poolFile(r.settings.poolStub, k+1).write(&one))
	}
	return err
}

// suffixes tell AMPL how many files there are.
func (p *pool) suffixes(objective int) (suffixes []expr.Suffix) {
	if p == nil {
		return nil
	}
	n := float64(len(p.solutions))
	for _, name := range []string{"nsol", "npool"} {
		if len(p.model.Objectives) > 0 {
			suffixes = append(suffixes, expr.Suffix{Name: name, Target: expr.OnObjectives, Values: map[int]float64{objective: n}})
		}
		suffixes = append(suffixes, expr.Suffix{Name: name, Target: expr.OnProblem, Values: map[int]float64{0: n}})
	}
	return suffixes
}

type jsonSolution struct {
	Objective *float64  `json:"objective"`
	Values    []float64 `json:"values"`
}

func (p *pool) json() (solutions []jsonSolution) {
	if p != nil {
		for _, s := range p.solutions {
			solutions = append(solutions, jsonSolution{finite(s.objective), s.x})
		}
	}
	return solutions
}
