// Package expr represents optimization models as graphs of expressions, evaluates and
// differentiates them, and checks points against them.
//
// # Building
//
// A [Graph] holds expressions as nodes, named by [ID]. Equal expressions are one node, and
// operands come before their users, so every pass is a loop over the IDs. A [Model] is a Graph
// with variables, constraints and objectives:
//
//	var m expr.Model
//	x, y := m.Continuous("x", 0, 4), m.Integer("y", 0, 4)
//	m.Constrain("budget", math.Inf(-1), m.Add(x, y), 5)
//	m.Maximize(m.Mul(x, m.Apply(expr.OpSqrt, y)))
//
// # Domains
//
// An expression is undefined, with the value NaN, wherever one of its parts is or overflows:
// at a division by zero, the logarithm of a number ≤ 0, or a fractional power of a negative number.
// Of [Graph.If], only the chosen branch counts. Such a point is not feasible. The builder folds
// constants but never rewrites x/x or exp(log x), which would admit more points.
//
// # Evaluating
//
// [Graph.Eval] gives the values of all nodes, [Derivatives] gives sparse gradients and Hessians,
// and a [Checker] lists what a point violates.
package expr
