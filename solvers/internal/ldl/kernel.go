package ldl

// subtractFourPlainly takes m[0]·x[0], …, m[3]·x[3] from y, in that order. The rows x[k] start stride apart.
// The products are rounded, as in the vector code, so that all machines get the same factor.
func subtractFourPlainly(y []float64, m *[4]float64, x []float64, stride int) {
	a, b, c, d := x[:len(y)], x[stride:][:len(y)], x[2*stride:][:len(y)], x[3*stride:][:len(y)]
	for k, v := range y {
		y[k] = v - float64(m[0]*a[k]) - float64(m[1]*b[k]) - float64(m[2]*c[k]) - float64(m[3]*d[k])
	}
}
