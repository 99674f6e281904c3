package expr

import "github.com/sunder-solver/sunder/internal/base/operator"

// Op names the operator of a node. Its String method gives the usual name.
type Op = operator.Op

// The operators; p stands for the node's Param. Later releases may add more and renumber them.
const (
	OpConst = operator.Const
	OpVar   = operator.Var
	OpSum   = operator.Sum // constant + Σ coefficient·operand
	OpIf    = operator.If  // the second operand where the first is nonzero, else the third

	OpMul    = operator.Mul
	OpDiv    = operator.Div
	OpPowVar = operator.PowVar // x^y; a negative x needs a whole y
	OpAtan2  = operator.Atan2  // atan2(first, second)
	OpMin    = operator.Min
	OpMax    = operator.Max
	OpMod    = operator.Mod // with the sign of the dividend

	OpPow       = operator.Pow     // x^p
	OpSignPow   = operator.SignPow // sign(x)·|x|^p
	OpExpBase   = operator.ExpBase // p^x, p > 0
	OpSqrt      = operator.Sqrt
	OpExp       = operator.Exp
	OpLog       = operator.Log
	OpLog10     = operator.Log10
	OpLog2      = operator.Log2
	OpXLogX     = operator.XLogX // x·log x, x > 0
	OpSin       = operator.Sin
	OpCos       = operator.Cos
	OpTan       = operator.Tan
	OpAsin      = operator.Asin
	OpAcos      = operator.Acos
	OpAtan      = operator.Atan
	OpSinh      = operator.Sinh
	OpCosh      = operator.Cosh
	OpTanh      = operator.Tanh
	OpAsinh     = operator.Asinh
	OpAcosh     = operator.Acosh
	OpAtanh     = operator.Atanh
	OpErf       = operator.Erf
	OpErfc      = operator.Erfc     // 1 − erf x
	OpLogistic  = operator.Logistic // 1/(1 + e⁻ˣ)
	OpGamma     = operator.Gamma
	OpLogGamma  = operator.LogGamma // log Γ(x), x > 0
	OpAbs       = operator.Abs
	OpFloor     = operator.Floor
	OpCeil      = operator.Ceil
	OpTrunc     = operator.Trunc     // toward zero
	OpRound     = operator.Round     // to the nearest whole number, halves to even
	OpPrecision = operator.Precision // to p significant decimal digits
	OpSign      = operator.Sign
	OpStep      = operator.Step   // 1 where x ≥ 0, else 0
	OpIsZero    = operator.IsZero // 1 where x = 0, else 0
)
