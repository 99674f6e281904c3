package presolve

import (
	"maps"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
	"github.com/sunder-solver/sunder/solvers/internal/lift"
)

const (
	// An expression gets a binary for each value if it has at most smallDomain of them, or valuesPerTest
	// for each test of equality that it takes part in.
	smallDomain, valuesPerTest = 16, 4
	// Up to maxBigM, a binary within the tolerance of integrality moves a row by far less than 1.
	maxBigM = 1e5
)

// comparisons makes the comparisons of whole-valued expressions linear, and with them count, numberof
// and alldiff. An expression with few values gets assignment binaries, one for each value (Williams
// and Yan 2001). Other comparisons get big-M rows, in which a strict side is a whole unit away.
// Those of continuous or unbounded expressions stay as they are.
//
// Nodes are those of the original model, unless they are called images.
type comparisons struct {
	*state
	facts  *enclose.Nodes
	images []expr.ID
	// tests counts, for each expression, the tests of equality that it takes part in.
	tests       map[expr.ID]int
	assignments map[expr.ID]assignment
}

// assignment has the binary for each value of an expression, from the lowest on.
type assignment struct {
	lowest   float64
	binaries []expr.ID
}

// shifted is node + offset, or the constant offset if node is noNode.
type shifted struct {
	node   expr.ID
	offset float64
}

const noNode expr.ID = -1

// standardizeLogic turns the assertions into constraints, and makes comparisons linear where it can.
func (s *state) standardizeLogic() {
	m := s.model
	c := &comparisons{state: s, facts: enclose.New(m), tests: map[expr.ID]int{}, assignments: map[expr.ID]assignment{}}
	groups := c.standardizeAssertions()
	if !hasComparison(&m.Graph) {
		return
	}
	rows, roots := len(m.Constraints), lift.Bodies(m)
	tests := slices.Concat(groups...)
	for _, test := range tests {
		roots = append(roots, m.Args(test)[0])
	}
	nodes := m.Reachable(roots...)
	c.countTests(slices.Concat(nodes, tests))
	c.images = make([]expr.ID, m.Len())
	for _, id := range nodes {
		c.images[id] = c.rewrite(id)
	}
	for i := range rows {
		m.Constraints[i].Body = c.images[m.Constraints[i].Body]
	}
	m.Minimize(c.images[m.Objectives[0].Body])
	for _, group := range groups {
		c.keepApart(group)
	}
}

func hasComparison(g *expr.Graph) bool {
	for id := range expr.ID(g.Len()) {
		if op := g.Op(id); op == expr.OpIsZero || op == expr.OpStep {
			return true
		}
	}
	return false
}

func (c *comparisons) countTests(nodes []expr.ID) {
	for _, id := range nodes {
		if c.model.Op(id) != expr.OpIsZero {
			continue
		}
		if left, right, ok := c.sides(c.model.Args(id)[0]); ok {
			c.tests[left.node]++
			c.tests[right.node]++
		}
	}
}

// exact reports whether e is defined everywhere, and has whole values that are computed without rounding.
func (c *comparisons) exact(e expr.ID) bool {
	return c.facts.Whole(e) && c.facts.Total(e) && c.facts.Range(e).Mag() <= farBound
}

// sides reads an exact expression as left − right.
func (c *comparisons) sides(e expr.ID) (left, right shifted, ok bool) {
	if !c.exact(e) {
		return left, right, false
	}
	m := c.model
	left, right = c.withoutOffset(e), shifted{noNode, 0}
	if left.node == noNode || m.Op(left.node) != expr.OpSum {
		return left, right, true
	}
	args, coefs, offset := m.Args(left.node), m.Coefs(left.node), left.offset+m.Param(left.node)
	switch {
	case slices.Equal(coefs, []float64{-1}):
		left, right = shifted{noNode, 0}, c.withoutOffset(args[0])
	case slices.Equal(coefs, []float64{1, -1}):
		left, right = c.withoutOffset(args[0]), c.withoutOffset(args[1])
	default:
		return left, right, true
	}
	left.offset += offset
	return left, right, true
}

func (c *comparisons) withoutOffset(e expr.ID) shifted {
	m, offset := c.model, 0.0
	for m.Op(e) == expr.OpSum && slices.Equal(m.Coefs(e), []float64{1}) {
		e, offset = m.Args(e)[0], offset+m.Param(e)
	}
	if m.Op(e) == expr.OpConst {
		return shifted{noNode, offset + m.Param(e)}
	}
	return shifted{e, offset}
}

// assignable reports whether a side is a constant, or is worth its assignment binaries.
func (c *comparisons) assignable(a shifted) bool {
	if a.node == noNode {
		return true
	}
	tests := c.tests[a.node]
	return tests > 0 && c.exact(a.node) && c.facts.Range(a.node).Width() < float64(max(smallDomain, valuesPerTest*tests))
}

// indicators gives, for each value of an assignable side, an image that is 1 just where it has that value.
func (c *comparisons) indicators(a shifted) map[float64]expr.ID {
	if a.node == noNode {
		return map[float64]expr.ID{a.offset: c.model.Const(1)}
	}
	assigned, ok := c.assignments[a.node]
	if !ok {
		assigned = c.assign(a.node)
		c.assignments[a.node] = assigned
	}
	byValue := make(map[float64]expr.ID, len(assigned.binaries))
	for k, binary := range assigned.binaries {
		byValue[assigned.lowest+float64(k)+a.offset] = binary
	}
	return byValue
}

// assign adds binaries b with Σ b = 1 and e = Σ value·b.
func (c *comparisons) assign(e expr.ID) assignment {
	m, span := c.model, c.facts.Range(e)
	a := assignment{lowest: math.Ceil(span.Lo)}
	above := m.Linear(-a.lowest, expr.Term{Coef: 1, Node: c.images[e]})
	switch math.Floor(span.Hi) - a.lowest {
	case 0:
		a.binaries = []expr.ID{m.Const(1)}
	case 1:
		a.binaries = []expr.ID{not(m, above), above}
	default:
		link := []expr.Term{{Coef: -1, Node: above}}
		for value := a.lowest; value <= span.Hi; value++ {
			binary := c.addBinary(func(_, values []float64) bool { return math.Round(values[e]) == value })
			a.binaries, link = append(a.binaries, binary), append(link, expr.Term{Coef: value - a.lowest, Node: binary})
		}
		m.Constrain("", 1, m.Add(a.binaries...), 1)
		m.Constrain("", 0, m.Linear(0, link...), 0)
	}
	return a
}

// rewrite gives the image of a node, once its operands have theirs.
func (c *comparisons) rewrite(id expr.ID) expr.ID {
	m := c.model
	if op := m.Op(id); op == expr.OpIsZero || op == expr.OpStep {
		if image, ok := c.linearize(op, m.Args(id)[0]); ok {
			return image
		}
	}
	return m.Copy(&m.Graph, id, func(arg expr.ID) expr.ID { return c.images[arg] })
}

// linearize gives a linear image for the test e = 0 or e ≥ 0.
func (c *comparisons) linearize(op expr.Op, e expr.ID) (expr.ID, bool) {
	left, right, ok := c.sides(e)
	assignable := ok && c.assignable(left) && c.assignable(right)
	switch m := c.model; {
	case assignable && (left.node == noNode || right.node == noNode):
		return c.compareWithConstant(op, left, right), true
	case assignable && op == expr.OpIsZero:
		return c.equalAssignments(e, left, right), true
	case !ok || c.facts.Range(e).Mag() > maxBigM:
		return 0, false
	case op == expr.OpStep:
		return c.nonnegative(1, e), true
	default:
		return m.Sub(c.nonnegative(1, e), not(m, c.nonnegative(-1, e))), true
	}
}

// compareWithConstant sums the indicators of the values that pass the test.
func (c *comparisons) compareWithConstant(op expr.Op, left, right shifted) expr.ID {
	varying, constant, sign := left, right.offset, 1.0
	if left.node == noNode {
		varying, constant, sign = right, left.offset, -1
	}
	var passing []expr.ID
	for value, indicator := range c.indicators(varying) {
		if value == constant || op == expr.OpStep && sign*value > sign*constant {
			passing = append(passing, indicator)
		}
	}
	slices.Sort(passing)
	return c.model.Add(passing...)
}

// equalAssignments adds a binary t for left = right, with a + b − 1 ≤ t ≤ 1 − |a − b| for the indicators of each value.
func (c *comparisons) equalAssignments(difference expr.ID, left, right shifted) expr.ID {
	m, a, b := c.model, c.indicators(left), c.indicators(right)
	t := c.addBinary(func(_, values []float64) bool { return values[difference] == 0 })
	for _, pair := range [][2]map[float64]expr.ID{{a, b}, {b, a}} {
		for _, value := range slices.Sorted(maps.Keys(pair[0])) {
			other, shared := pair[1][value]
			if !shared {
				other = m.Const(0)
			}
			m.Constrain("", -infinity, m.Sub(m.Add(t, pair[0][value]), other), 1)
		}
	}
	for _, value := range slices.Sorted(maps.Keys(a)) {
		if other, shared := b[value]; shared {
			m.Constrain("", -infinity, m.Sub(m.Add(a[value], other), t), 1)
		}
	}
	return t
}

// nonnegative gives an image that is 1 where sign·e ≥ 0, and 0 where sign·e ≤ −1.
func (c *comparisons) nonnegative(sign float64, e expr.ID) expr.ID {
	m, span := c.model, c.facts.Range(e).Scale(sign)
	lowest, highest := math.Ceil(span.Lo), math.Floor(span.Hi)
	switch {
	case lowest >= 0:
		return m.Const(1)
	case highest < 0:
		return m.Const(0)
	}
	z := c.addBinary(func(_, values []float64) bool { return sign*values[e] >= 0 })
	signed := expr.Term{Coef: sign, Node: c.images[e]}
	m.Constrain("", lowest, m.Linear(0, signed, expr.Term{Coef: lowest, Node: z}), infinity)
	m.Constrain("", -infinity, m.Linear(0, signed, expr.Term{Coef: -(highest + 1), Node: z}), -1)
	return z
}
