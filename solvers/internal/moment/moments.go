package moment

import (
	"slices"

	"github.com/sunder-solver/sunder/solvers/internal/polynomial"
)

// moments numbers the monomials in the nonlinear variables' t by degree: 1 is moment 0, and tᵢ is moment i.
// A two-valued variable has t² = 1, so it occurs once at most. The linear variables' moments follow all those.
type moments struct {
	n     int
	list  []polynomial.Monomial
	index map[polynomial.Monomial]int32
	// upTo counts the monomials up to each degree.
	upTo []int
	// next holds, at n·α + i − 1, the product of monomial α and tᵢ, for all α below the highest degree.
	next []int32
	// total includes the linear variables.
	total int
}

// newMoments gives nil if there would be too many.
func newMoments(p *problem, degree int) *moments {
	m := &moments{n: len(p.nonlinear), list: []polynomial.Monomial{{}}, index: map[polynomial.Monomial]int32{{}: 0}, upTo: []int{1}}
	for from := 0; len(m.upTo) <= degree; m.upTo = append(m.upTo, len(m.list)) {
		for end := len(m.list); from < end; from++ {
			for i, j := range p.nonlinear {
				m.next = append(m.next, m.number(m.list[from], int16(i+1), p.twoValued[j]))
			}
			if len(m.list) > maxMoments {
				return nil
			}
		}
	}
	m.total, p.place = len(m.list)+len(p.linear), make([]int32, len(p.twoValued))
	for i, j := range p.nonlinear {
		p.place[j] = int32(i + 1)
	}
	for k, j := range p.linear {
		p.place[j] = int32(len(m.list) + k)
	}
	return m
}

// number finds or adds the product of a monomial and tᵢ.
func (m *moments) number(of polynomial.Monomial, i int16, twoValued bool) int32 {
	if k := slices.Index(of[:], i); k >= 0 && twoValued {
		copy(of[k:], of[k+1:])
	} else {
		of = of.Times(polynomial.Monomial{i})
	}
	number, found := m.index[of]
	if !found {
		number = int32(len(m.list))
		m.index[of], m.list = number, append(m.list, of)
	}
	return number
}

// times is the product of a moment and the t with moment i. A linear variable multiplies only 1.
func (m *moments) times(alpha, i int32) int32 {
	if alpha == 0 {
		return i
	}
	return m.next[m.n*int(alpha)+int(i)-1]
}

// product needs degrees whose sum is within the highest.
func (m *moments) product(alpha, beta int32) int32 {
	for _, i := range m.list[beta].Variables() {
		alpha = m.times(alpha, int32(i))
	}
	return alpha
}

// isSquare reports whether a moment is nonnegative.
func (m *moments) isSquare(alpha int) bool {
	if alpha >= len(m.list) {
		return false
	}
	v := &m.list[alpha]
	for k := 0; k < polynomial.MaxDegree && v[k] != 0; k += 2 {
		if v[k] != v[k+1] {
			return false
		}
	}
	return true
}
