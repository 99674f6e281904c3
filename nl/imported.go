package nl

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/base/textio"
)

// importedFunction is a function of an outside library that is known by its name. Its formula has
// the library's domain: one that would overflow or vanish where the library's does not is left out.
type importedFunction struct {
	arity int
	build func(g *expr.Graph, x []expr.ID) expr.ID
}

type unaryFormula func(g *expr.Graph, x expr.ID) expr.ID

var importedFunctions = map[string]importedFunction{
	"cbrt": plain(func(g *expr.Graph, x expr.ID) expr.ID { return g.ApplyParam(expr.OpSignPow, 1.0/3, x) }),

	"gsl_log1p":            plain(logOfOnePlus),
	"gsl_sf_log_1plusx":    plain(logOfOnePlus),
	"gsl_sf_log_1plusx_mx": plain(func(g *expr.Graph, x expr.ID) expr.ID { return g.Sub(logOfOnePlus(g, x), x) }),
	"gsl_sf_log":           plain(applied(expr.OpLog)),
	"gsl_sf_log_abs":       plain(logOfMagnitude),
	"gsl_expm1":            plain(func(g *expr.Graph, x expr.ID) expr.ID { return g.Sub(g.Apply(expr.OpExp, x), g.Const(1)) }),
	"gsl_hypot":            {2, norm},
	"gsl_hypot3":           {3, norm},
	"gsl_sf_pow_int":       {2, func(g *expr.Graph, x []expr.ID) expr.ID { return g.Pow(x[0], x[1]) }},

	"gsl_sf_erf":            plain(applied(expr.OpErf)),
	"gsl_sf_erfc":           plain(applied(expr.OpErfc)),
	"gsl_sf_erf_Z":          plain(normalDensity),
	"gsl_sf_erf_Q":          plain(mirrored(normalDistribution)),
	"gsl_sf_gamma":          plain(applied(expr.OpGamma)),
	"gsl_sf_lngamma":        plain(logGamma),
	"gsl_sf_fermi_dirac_m1": plain(applied(expr.OpLogistic)),

	"gsl_ran_ugaussian_pdf": plain(normalDensity),
	"gsl_cdf_ugaussian_P":   plain(normalDistribution),
	"gsl_cdf_ugaussian_Q":   plain(mirrored(normalDistribution)),
	"gsl_ran_gaussian_pdf":  scaledDensity(normalDensity),
	"gsl_cdf_gaussian_P":    scaled(normalDistribution),
	"gsl_cdf_gaussian_Q":    scaled(mirrored(normalDistribution)),
	"gsl_cdf_logistic_P":    scaled(applied(expr.OpLogistic)),
	"gsl_cdf_logistic_Q":    scaled(mirrored(applied(expr.OpLogistic))),
	"gsl_cdf_cauchy_P":      scaled(cauchyDistribution),
	"gsl_cdf_cauchy_Q":      scaled(mirrored(cauchyDistribution)),
}

func plain(f unaryFormula) importedFunction {
	return importedFunction{1, func(g *expr.Graph, x []expr.ID) expr.ID { return f(g, x[0]) }}
}

// scaled is f(x/s), as a function of x and s.
func scaled(f unaryFormula) importedFunction {
	return importedFunction{2, func(g *expr.Graph, x []expr.ID) expr.ID { return f(g, g.Div(x[0], x[1])) }}
}

// scaledDensity is f(x/s)/|s|.
func scaledDensity(f unaryFormula) importedFunction {
	return importedFunction{2, func(g *expr.Graph, x []expr.ID) expr.ID {
		return g.Div(f(g, g.Div(x[0], x[1])), g.Apply(expr.OpAbs, x[1]))
	}}
}

func applied(op expr.Op) unaryFormula {
	return func(g *expr.Graph, x expr.ID) expr.ID { return g.Apply(op, x) }
}

// mirrored is f(−x). For a symmetric distribution that is the upper tail, without the cancellation in 1 − f(x).
func mirrored(f unaryFormula) unaryFormula {
	return func(g *expr.Graph, x expr.ID) expr.ID { return f(g, g.Scale(-1, x)) }
}

func logOfOnePlus(g *expr.Graph, x expr.ID) expr.ID { return g.Apply(expr.OpLog, g.Add(g.Const(1), x)) }

func logOfMagnitude(g *expr.Graph, x expr.ID) expr.ID {
	return g.Apply(expr.OpLog, g.Apply(expr.OpAbs, x))
}

// logGamma is log |Γ(x)|, which the library also defines between the poles.
func logGamma(g *expr.Graph, x expr.ID) expr.ID {
	return g.If(g.Apply(expr.OpStep, x), g.Apply(expr.OpLogGamma, x), logOfMagnitude(g, g.Apply(expr.OpGamma, x)))
}

func norm(g *expr.Graph, x []expr.ID) expr.ID {
	squares := make([]expr.ID, len(x))
	for k := range x {
		squares[k] = g.Square(x[k])
	}
	return g.Apply(expr.OpSqrt, g.Add(squares...))
}

func normalDensity(g *expr.Graph, x expr.ID) expr.ID {
	return g.Scale(1/(math.Sqrt2*math.SqrtPi), g.Apply(expr.OpExp, g.Scale(-0.5, g.Square(x))))
}

func normalDistribution(g *expr.Graph, x expr.ID) expr.ID {
	return g.Scale(0.5, g.Apply(expr.OpErfc, g.Scale(-1/math.Sqrt2, x)))
}

func cauchyDistribution(g *expr.Graph, x expr.ID) expr.ID {
	return g.Linear(0.5, expr.Term{Coef: 1 / math.Pi, Node: g.Apply(expr.OpAtan, x)})
}

// declareFunction reads an F segment.
func (r *reader) declareFunction() {
	const what = "an imported function's signature"
	number := r.integer(what)
	r.integer(what) // whether it takes strings
	r.integer(what) // its number of operands, which each call states again
	name := r.word("a function's name")
	if _, known := importedFunctions[name]; !known {
		r.fail("imported function %s is not supported: the file holds only its name", textio.Quote(name))
	}
	if number < 0 {
		r.fail("imported function %s has the negative number %d", name, number)
	}
	r.functions[number] = name
}

// call opens the call of an imported function.
func (r *reader) call() {
	number, count := r.integer("the number of an imported function"), r.count("the number of operands")
	name, declared := r.functions[number]
	if !declared {
		r.fail("imported function %d is called before its F segment", number)
	}
	if arity := importedFunctions[name].arity; count != arity {
		r.fail("imported function %s is called with %d operands, and takes %d", name, count, arity)
	}
	r.await(^number, count)
}

func (r *reader) imported(number int, args []operand) operand {
	nodes := make([]expr.ID, len(args))
	for k, a := range args {
		nodes[k] = r.node(a)
	}
	return numeric(importedFunctions[r.functions[number]].build(&r.model.Graph, nodes))
}
