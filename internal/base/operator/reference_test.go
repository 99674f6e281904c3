package operator

import (
	"math"
	"math/big"
	"testing"

	"github.com/sunder-solver/sunder/expr/interval"
)

// The references are from mpmath at 300 bits, mostly where package math is at its worst.
func TestEnclosuresHoldTheTrueValue(t *testing.T) {
	for _, c := range []struct {
		op   Op
		p, x float64
		want string
	}{
		{Pow, 1.852, 1e-160, "4.78630092322622359026167e-297"},
		{Pow, 1.852, 7e+150, "2.31804343866086073947897e+279"},
		{Pow, 2000, 1.3, "7.70379315683257539201131e+227"},
		{Pow, -2.5, 0.0001, "9999999999.9999988019566"},
		{Pow, 0.3, 5e-324, "1.01890899693686800264216e-97"},
		{Pow, -3, -1.7, "-0.203541624262161628000953"},
		{SignPow, 1.852, -30.0, "-544.037158635435916295866"},
		{ExpBase, 1.0000001, 3000000000.0, "1.94239759929638854529037e+130"},
		{ExpBase, 10, -2.7, "0.00199526231496887878524771"},
		{Sqrt, 0, 2.0, "1.41421356237309504880169"},
		{Exp, 0, 1.0, "2.71828182845904523536029"},
		{Exp, 0, -700.3, "7.30422803364571536502873e-305"},
		{Log, 0, 1.0000001, "9.99999950583870451775161e-8"},
		{Log, 0, 1e-320, "-736.827240890973906150987"},
		{Log10, 0, 7.0, "0.845098040014256830712216"},
		{Log2, 0, 1.0000001, "0.000000144269496959655836820938"},
		{XLogX, 0, 0.3, "-0.361191841297780795522271"},
		{Sin, 0, 3.141592653589793, "1.22464679914735317722607e-16"},
		{Sin, 0, 314159265.3589793, "-3.90829281566873153387187e-8"},
		{Sin, 0, 1e+22, "-0.852200849767188801772706"},
		{Cos, 0, 1.5707963267948966, "6.12323399573676588613033e-17"},
		{Cos, 0, 1000000000000000.0, "-0.513193737786970252234536"},
		{Tan, 0, 1.5707963267948966, "16331239353195369.7559677"},
		{Tan, 0, 4.71238898, "2599497068.26957052050709"},
		{Asin, 0, 0.99999999, "1.5706549054381861544598"},
		{Asin, 0, -0.3, "-0.304692654015397496333703"},
		{Acos, 0, 0.9999999999, "0.0000141421362089115636442422"},
		{Acos, 0, -0.99999999, "3.14145123223308277369112"},
		{Atan, 0, -3.0, "-1.24904577239825442582992"},
		{Sinh, 0, 0.6, "0.636653582148241244800839"},
		{Cosh, 0, -20.5, "399951088.737752703977376"},
		{Tanh, 0, 0.7, "0.604367777117163468120587"},
		{Asinh, 0, -1e-05, "-0.00000999999999983333415137137"},
		{Acosh, 0, 1.0000000001, "0.0000141421362086758613545936"},
		{Atanh, 0, 0.9999999, "8.40562139102230986089791"},
		{Erf, 0, 0.9, "0.796908212422832139664666"},
		{Erfc, 0, 0.9, "0.203091787577167860335334"},
		{Logistic, 0, -40.0, "4.24835425529158897728072e-18"},
		{Logistic, 0, 0.75, "0.679178699175392973159680"},
		{Gamma, 0, 0.5, "1.77245385090551602729817"},
		{Gamma, 0, 170.3, "1.99158755723588997617203e+305"},
		{Gamma, 0, -2.5, "-0.945308720482941881225689"},
		{Gamma, 0, -40.01, "-1.18127544416971459155443e-46"},
		{LogGamma, 0, 1.1917, "-0.0829312625550743400654998"},
		{LogGamma, 0, 0.1917, "1.56889236637546384375881"},
		{LogGamma, 0, 1e-320, "736.827240890973906150987"},
		{LogGamma, 0, 100000.0, "1051287.70897365689490086"},
	} {
		want, _, err := big.ParseFloat(c.want, 10, 100, big.ToNearestEven)
		if err != nil {
			t.Fatal(err)
		}
		rounded, _ := want.Float64()
		got := UnaryRule(c.op).Range(interval.Point(c.x), c.p)
		if big.NewFloat(got.Lo).Cmp(want) > 0 || big.NewFloat(got.Hi).Cmp(want) < 0 || got.Width() > 2e-12*math.Abs(rounded)+1e-20 && c.op != Tan {
			t.Errorf("%v(%v; %v) in %v, want %s", c.op, c.x, c.p, got, c.want)
		}
		if v := UnaryRule(c.op).Value(c.x, c.p); math.Abs(v-rounded) > 1e-12*math.Abs(rounded)+1e-20 {
			t.Errorf("%v(%v; %v) = %v, want %s", c.op, c.x, c.p, v, c.want)
		}
	}
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestExactValues(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		op         Op
		p, x, want float64
	}{
		{Pow, 0, 0, 1}, {Pow, 3, -2, -8}, {Pow, -1, 0, nan}, {Pow, 0.5, -1, nan}, {Pow, 1.5, minusZero, 0},
		{SignPow, 2, -3, -9}, {SignPow, 0.5, -4, -2}, {ExpBase, 2, -3, 0.125},
		{Log, 0, 0, nan}, {Log10, 0, 1000, 3}, {Log2, 0, 8, 3}, {XLogX, 0, 0, nan}, {Atanh, 0, 1, nan},
		{Gamma, 0, 5, 24}, {Gamma, 0, 0, nan}, {Gamma, 0, -2, nan}, {LogGamma, 0, -0.5, nan}, {Abs, 0, -2, 2},
		{Floor, 0, -0.5, -1}, {Ceil, 0, 0.5, 1}, {Trunc, 0, -1.5, -1}, {Round, 0, 2.5, 2}, {Round, 0, 3.5, 4},
		{Precision, 2, 1234, 1200}, {Precision, 1, 0.25, 0.2}, {Precision, 0, 0.123, 0.123},
		{Sign, 0, -3, -1}, {Sign, 0, 0, 0}, {Step, 0, minusZero, 1}, {Step, 0, -1e-320, 0}, {IsZero, 0, 0, 1}, {IsZero, 0, 2, 0},
	} {
		if got := UnaryRule(c.op).Value(c.x, c.p); !same(got, c.want) {
			t.Errorf("%v(%v; %v) = %v, want %v", c.op, c.x, c.p, got, c.want)
		}
	}
	for _, c := range []struct {
		op         Op
		x, y, want float64
	}{
		{Mul, 2, -3, -6}, {Div, 3, -2, -1.5}, {Div, 0, 0, nan}, {Min, 2, -3, -3}, {Max, 2, -3, 2},
		{PowVar, 0, 0, 1}, {PowVar, -2, 3, -8}, {PowVar, -2, 0.5, nan}, {PowVar, 0, -1, nan},
		{Mod, -7, 3, -1}, {Mod, 7, -3, 1}, {Mod, 7, 0, nan},
		{Atan2, 1, 0, math.Pi / 2}, {Atan2, minusZero, -1, math.Pi}, {Atan2, -5e-324, -4, -math.Pi}, {Atan2, 0, 0, 0},
	} {
		if got := BinaryRule(c.op).Value(c.x, c.y); !same(got, c.want) {
			t.Errorf("%v(%v, %v) = %v, want %v", c.op, c.x, c.y, got, c.want)
		}
	}
}
