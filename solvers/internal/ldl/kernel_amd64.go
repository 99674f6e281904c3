package ldl

import "golang.org/x/sys/cpu"

// subtractFourAVX is subtractFourPlainly for a length that is a positive multiple of 4.
//
//go:noescape
func subtractFourAVX(y *float64, length int, m *[4]float64, x *float64, stride int)

func subtractFour(y []float64, m *[4]float64, x []float64, stride int) {
	whole := len(y) &^ 3
	if !cpu.X86.HasAVX || whole == 0 {
		whole = 0
	} else {
		_ = x[3*stride+whole-1]
		subtractFourAVX(&y[0], whole, m, &x[0], stride)
	}
	subtractFourPlainly(y[whole:], m, x[whole:], stride)
}
