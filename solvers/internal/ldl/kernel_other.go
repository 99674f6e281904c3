//go:build !amd64

package ldl

func subtractFour(y []float64, m *[4]float64, x []float64, stride int) {
	subtractFourPlainly(y, m, x, stride)
}
