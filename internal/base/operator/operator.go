// Package operator holds all that the solver knows about each function of a model:
// value, derivatives, domain, interval rules, shape and linear estimators.
//
// A value is NaN where the function is not defined. Every interval rule and estimator
// speaks only of the points where it is, and rounds outward.
package operator

import "github.com/sunder-solver/sunder/expr/interval"

// Op names an operator.
type Op uint8

// The operators. Const, Var, Sum and If are the graph's own structure; every other has a
// Unary or a Binary rule. A unary rule's parameter is written p.
const (
	Const Op = iota
	Var
	Sum // constant + Σ coefficient·operand
	If  // the second operand where the first is nonzero, else the third

	Mul
	Div
	PowVar // x^y; a negative x needs a whole y
	Atan2  // atan2(first, second)
	Min
	Max
	Mod // with the sign of the dividend

	Pow     // x^p
	SignPow // sign(x)·|x|^p
	ExpBase // p^x, p > 0
	Sqrt
	Exp
	Log
	Log10
	Log2
	XLogX // x·log x, x > 0
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	Asinh
	Acosh
	Atanh
	Erf
	Gamma
	LogGamma // log Γ(x), x > 0
	Abs
	Floor
	Ceil
	Trunc     // toward zero
	Round     // to the nearest whole number, halves to even
	Precision // to p significant decimal digits
	Sign
	Step   // 1 where x ≥ 0, else 0
	IsZero // 1 where x = 0, else 0

	// Checkpoints know a model by the numbers above, so new operators go last.

	Logistic // 1/(1 + e⁻ˣ)
	Erfc     // 1 − erf x

	count
)

// Side says whether an estimator lies below or above its function.
type Side int8

// The values are the sign of estimator minus function.
const (
	Under Side = -1
	Over  Side = 1
)

// Curvature is a set of proven properties; an affine function has both.
type Curvature uint8

// The curvatures.
const (
	Convex Curvature = 1 << iota
	Concave
	Affine = Convex | Concave
)

// Monotonicity is a set of proven properties; a constant function has both.
type Monotonicity uint8

// The monotonicities, in the weak sense.
const (
	Increasing Monotonicity = 1 << iota
	Decreasing
)

// Line is the estimator Slope·x + Constant.
type Line struct{ Slope, Constant float64 }

// Plane is the estimator X·x + Y·y + Constant.
type Plane struct{ X, Y, Constant float64 }

// Partials are the first and second derivatives of a function of x and y.
type Partials struct{ X, Y, XX, XY, YY float64 }

// Split divides an interval into the points up to Left and the points from Right on.
// No floating-point number at which the function is defined lies between the two.
type Split struct{ Left, Right float64 }

// Unary is the rule of a function of one operand x and a constant parameter p.
type Unary interface {
	// Value is NaN outside the domain, and for a NaN operand.
	Value(x, p float64) float64
	// Derivatives are one-sided at a kink or a jump, and may be infinite on the domain's edge.
	Derivatives(x, p float64) (first, second float64)
	// Defined reports whether all of x lies in the domain.
	Defined(x interval.Interval, p float64) bool
	// Range encloses the values over x. It is empty if x misses the domain.
	Range(x interval.Interval, p float64) interval.Interval
	// Preimage encloses the points of x that lie in the domain and have their value in y.
	Preimage(y, x interval.Interval, p float64) interval.Interval
	// DerivativeRanges encloses both derivatives over x. It fails unless the function is
	// twice continuously differentiable on all of x.
	DerivativeRanges(x interval.Interval, p float64) (first, second interval.Interval, ok bool)
	// Shape holds on the part of x in the domain. Nothing holds across a pole.
	Shape(x interval.Interval, p float64) (Curvature, Monotonicity)
	// Estimate gives a finite line on one side of the function over x, as tight at the point
	// at as the rule knows how. It fails where it knows none, as for a secant to infinity.
	Estimate(x interval.Interval, at float64, side Side, p float64) (Line, bool)
	// Break gives the pole, jump or kink in x nearest to at, where branching gains most.
	// Both parts are smaller than x, and repeated breaking leaves parts without any.
	Break(x interval.Interval, at, p float64) (Split, bool)
}

// Binary is the rule of a function of two operands, with the contracts of Unary.
type Binary interface {
	Value(x, y float64) float64
	Derivatives(x, y float64) Partials
	Defined(x, y interval.Interval) bool
	Range(x, y interval.Interval) interval.Interval
	Preimage(z, x, y interval.Interval) (xs, ys interval.Interval)
	// GradientRange encloses the first derivatives. It fails unless they are continuous on the box.
	GradientRange(x, y interval.Interval) (dx, dy interval.Interval, ok bool)
	// Shape gives the joint curvature, and the monotonicity in each operand.
	Shape(x, y interval.Interval) (c Curvature, inX, inY Monotonicity)
	Estimate(x, y interval.Interval, atX, atY float64, side Side) (Plane, bool)
	// Break gives a pole or jump that a split of one operand (0 or 1) removes.
	Break(x, y interval.Interval) (operand int, split Split, ok bool)
}

// entry is an operator's row in the table, which each operator's file fills in.
type entry struct {
	name   string
	unary  Unary
	binary Binary
	whole  bool // every value is a whole number
}

var table = [count]entry{
	Const: {name: "const"},
	Var:   {name: "var"},
	Sum:   {name: "sum"},
	If:    {name: "if"},
}

func (op Op) String() string { return table[op].name }

// UnaryRule is the rule of op, or nil if op is not a function of one operand.
func UnaryRule(op Op) Unary { return table[op].unary }

// BinaryRule is the rule of op, or nil if op is not a function of two operands.
func BinaryRule(op Op) Binary { return table[op].binary }

// Whole reports whether op takes only whole values.
func Whole(op Op) bool { return table[op].whole }
