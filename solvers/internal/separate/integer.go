package separate

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/solvers/internal/cuts"
	"github.com/sunder-solver/sunder/solvers/internal/effort"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// integer adds the cuts that follow from integrality. Its families share one view of the LP and one selection.
type integer struct {
	plugin.Tools
	families  []cuts.Family
	rows      []*effort.Row // by family
	separator *cuts.Separator
}

// Integer gives the constructor of a separator with some families of cuts.
func Integer(families ...cuts.Family) func(plugin.Tools) plugin.Separator {
	return func(t plugin.Tools) plugin.Separator { return &integer{Tools: t, families: families} }
}

func (s *integer) Due(n plugin.Node) bool {
	return !n.Goal().Light && !s.LP.IsLazy() && s.LP.HasFractional()
}

func (s *integer) Start(n plugin.Node) {
	table := n.Implications()
	s.Meter.Add(int64(len(s.Bounds)+len(s.LP.LP.Rows)+len(table.Implications)) / 20)
	s.separator = cuts.New(s.families, s.Problem.Integer, table, s.unitProducts())
}

func (s *integer) ShareWith(other plugin.Technique) {
	if s.separator != nil {
		other.(*integer).separator = s.separator.Fork()
	}
}

func (s *integer) unitProducts() (products []cuts.Product) {
	unit := func(j int32) bool { return s.Domain.Box[j] == interval.Interval{Lo: 0, Hi: 1} && s.LP.Unalias(j) == j }
	listed := make([]bool, len(s.Problem.Terms))
	for _, side := range s.Plan.Sides {
		if t := &s.Problem.Terms[side.Term]; t.Op == expr.OpMul && t.Args[0] != t.Args[1] && unit(t.Args[0]) && unit(t.Args[1]) && !listed[side.Term] {
			listed[side.Term], products = true, append(products, cuts.Product{Result: t.Result, Factors: t.Args})
		}
	}
	return products
}

func (s *integer) Separate(n plugin.Node) {
	const minFamilyWork = 500
	r := s.LP
	if !r.Optimal() {
		return
	}
	work, root := minFamilyWork+int64(len(r.LP.Rows)), n.Depth() == 0
	if !root {
		work /= 3
	}
	s.add(s.separator.Separate(cuts.Context{
		Problem: &r.LP, ModelRows: len(r.ModelRows()), X: r.X, Duals: r.Duals(), Tableau: r.Tableau(), Effort: work, Thorough: root,
	}))
}

// add books each family's work and cuts to a row of its own.
func (s *integer) add(round cuts.Round) {
	for k, work := range round.FamilyWork {
		if k == len(s.rows) {
			s.rows = append(s.rows, s.Meter.Row(s.families[k].Name))
		}
		if work >= 0 {
			caller := s.Meter.Enter(s.rows[k])
			s.Meter.Add(work)
			s.Meter.Leave(caller)
			round.Work -= work
		}
	}
	s.Meter.Add(round.Work)
	for _, cut := range round.Cuts {
		s.LP.AddOnTrial(cut.Row, s.rows[cut.Family])
	}
}
