package branchprice

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/expr/structure"
	"github.com/sunder-solver/sunder/internal/model/partition"
	"github.com/sunder-solver/sunder/solvers/internal/bounder"
	"github.com/sunder-solver/sunder/solvers/internal/bundle"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/local"
	"github.com/sunder-solver/sunder/solvers/internal/lp"
	"github.com/sunder-solver/sunder/solvers/internal/template"
)

// compile prepares the blocks and the root's box, and reports whether they may be feasible.
func (s *Search) compile() bool {
	s.prepareMaster()
	for k := range s.form.Blocks {
		part := &s.form.Blocks[k]
		b := &block{Block: part, local: local.New(part.Model), checker: expr.NewChecker(part.Model), scratch: make([]float64, len(part.Links))}
		for b.shared < len(b.Links) && s.isShared(b.Links[b.shared]) && !s.integer(b.Links[b.shared]) {
			b.shared++
		}
		s.blocks = append(s.blocks, b)
	}
	s.sharePrograms()
	var infeasible atomic.Bool
	s.each(func(worker int, b *block) {
		if !b.compile(s.ctx, worker, s.options.FeasibilityTolerance) {
			infeasible.Store(true)
		}
	})
	if s.linear == nil || infeasible.Load() || s.ctx.Err() != nil {
		return false
	}
	s.primal.start(s)
	s.pseudocosts = make(pseudocosts, len(s.root))
	s.box = slices.Clone(s.root)
	feasible := s.gatherBoxes()
	s.root = slices.Clone(s.box)
	return feasible
}

// sharePrograms compiles the blocks of one shape once, where that leaves their LPs as they are.
func (s *Search) sharePrograms() {
	const growth = 1
	models := make([]*expr.Model, len(s.blocks))
	for k, b := range s.blocks {
		models[k] = b.Model
	}
	shaped := structure.Compose(new(expr.Model), models...)
	members := make([][]int, shaped.Shapes)
	for k, sc := range shaped.Scenarios {
		members[sc.Shape] = append(members[sc.Shape], k)
	}
	s.programs = len(s.blocks)
	for _, shape := range members {
		compiled, boxes := template.Share(gather(models, shape), growth, func(m *expr.Model) *engine.Program {
			return compileBlock(s.ctx, m, s.options.FeasibilityTolerance, 0).Program
		})
		if compiled == nil {
			continue
		}
		shared := &program{compiled, make([]*bounder.Bounder, s.workers())}
		for i, k := range shape {
			s.blocks[k].program, s.blocks[k].data = shared, boxes[i]
		}
		s.programs -= len(shape) - 1
	}
}

func (b *block) compile(ctx context.Context, worker int, tolerance float64) bool {
	if b.program == nil {
		b.program, b.data = compileBlock(ctx, b.Model, tolerance, 1), template.Bounds(b.Model)
		b.work += 3 * int64(b.Model.Len())
	}
	if b.program.Infeasible() {
		return false
	}
	for id := range expr.ID(b.Model.Len()) {
		for _, coef := range b.Model.Coefs(id) {
			b.costSize = max(b.costSize, math.Abs(coef))
		}
	}
	relaxer := b.load(worker)
	feasible := relaxer.Confine(b.data) && relaxer.Propagate()
	b.root = slices.Clone(relaxer.Box())
	b.box = slices.Clone(b.root[:len(b.Links)])
	return feasible
}

// isConvex reports whether no block of a sample has anything to branch on. The Lagrangian bound is then
// about the tree's, which has it for less.
func (s *Search) isConvex() bool {
	const samples = 6
	for i := range samples {
		b := &s.form.Blocks[i*(s.Partition.Blocks-1)/(samples-1)]
		ownInteger := func(j int) bool {
			return s.form.Model.Variables[j].Integer && s.Partition.Owner[j] != partition.Linking
		}
		if slices.ContainsFunc(b.Variables, ownInteger) {
			return false
		}
		if p := compileBlock(s.ctx, b.Model, s.options.FeasibilityTolerance, 0); p.Infeasible() || !p.Convex() {
			return false
		}
	}
	return true
}

// isShared reports whether most blocks have a master variable.
func (s *Search) isShared(j int) bool {
	return 2*s.master.Copies(j) > max(s.Partition.Blocks, 4)
}

func (s *Search) prepareMaster() {
	f, linear := s.form, new(expr.Model)
	for _, j := range f.Master {
		linear.AddVariable(f.Model.Variables[j])
	}
	rows, links := make([]*lp.Row, len(f.Rows)), make([][]int, len(f.Blocks))
	for i, r := range f.Rows {
		rows[i] = &lp.Row{Index: r.Index, Coef: r.Coef, Lower: interval.SubDown(r.Lower, r.Constant), Upper: interval.SubUp(r.Upper, r.Constant)}
		linear.Constrain("", rows[i].Lower, sumOf(linear, rows[i]), rows[i].Upper)
	}
	for k := range f.Blocks {
		links[k] = f.Blocks[k].Links
	}
	linear.Minimize(linear.Const(0))
	s.master = bundle.New(f.Cost, rows, links, s.eachIndex)
	if p := compileBlock(s.ctx, linear, s.options.FeasibilityTolerance, 0); !p.Infeasible() {
		s.linear, s.root = bounder.New(p.Program), p.Box()
	}
}

// sumOf is the sum of a row, in a model whose first variables are the row's.
func sumOf(m *expr.Model, row *lp.Row) expr.ID {
	terms := make([]expr.Term, len(row.Index))
	for l, j := range row.Index {
		terms[l] = expr.Term{Coef: row.Coef[l], Node: m.Var(int(j))}
	}
	return m.Linear(0, terms...)
}
