package ldl

import (
	"math"

	"github.com/sunder-solver/sunder/internal/base/reuse"
)

// minimumDegree is the approximate minimum degree ordering of Amestoy, Davis and Duff (1996).
// An eliminated vertex becomes an element, which stands for the clique of its neighbours.
type minimumDegree struct {
	vertices []vertex
	lists    []int32
	byDegree []int32 // the first variable of each degree
	byHash   []int32
	least    int32 // no variable has a smaller degree
	left     int32 // the weight of the variables not yet eliminated
	stamp    int32
	steps    int64
}

type vertex struct {
	// Its list is lists[from:from+length]. A variable's has its elements first, then its
	// neighbours; an element's has its variables.
	from, length, elements int32
	// weight is the number of indistinguishable vertices that a variable stands for, itself and
	// those linked by twin. It is 0 for anything but a variable.
	weight, twin, lastTwin int32
	// degree is a variable's approximate external degree, or an element's weight.
	degree         int32
	outside        int32 // an element's weight outside the newest element
	stamp          int32
	next, previous int32 // in a list of byDegree; or the next in one of byHash, and the hash
	absorbed       bool
}

func (m *minimumDegree) list(i int32) []int32 {
	return m.lists[m.vertices[i].from:][:m.vertices[i].length]
}

// run appends the elimination order to order.
func (m *minimumDegree) run(g *graph, order []int32) []int32 {
	n := len(g.start) - 1
	dense := max(16, int(10*math.Sqrt(float64(n)))) // such vertices make the time quadratic, and go last
	m.vertices, m.lists = reuse.Zeroed(m.vertices, n), reuse.Copy(m.lists, g.neighbours)
	m.byDegree, m.byHash = reuse.Filled(m.byDegree, n+1, none), reuse.Filled(m.byHash, n, none)
	m.least, m.left, m.stamp, m.steps = 0, 0, 0, 0
	for i := int32(n) - 1; i >= 0; i-- {
		if degree := int32(len(g.of(i))); int(degree) <= dense {
			m.vertices[i] = vertex{from: g.start[i], length: degree, weight: 1, twin: none, lastTwin: i, degree: degree}
			m.link(i)
			m.left++
		}
	}
	for m.left > 0 {
		for m.byDegree[m.least] == none {
			m.least++
		}
		pivot := m.byDegree[m.least]
		m.eliminate(pivot)
		for i := pivot; i != none; i = m.vertices[i].twin {
			order = append(order, i)
		}
	}
	for i := range int32(n) {
		if len(g.of(i)) > dense {
			order = append(order, i)
		}
	}
	return order
}

func (m *minimumDegree) link(i int32) {
	v := &m.vertices[i]
	v.next, v.previous = m.byDegree[v.degree], none
	if v.next != none {
		m.vertices[v.next].previous = i
	}
	m.byDegree[v.degree], m.least = i, min(m.least, v.degree)
}

func (m *minimumDegree) unlink(i int32) {
	v := &m.vertices[i]
	if v.next != none {
		m.vertices[v.next].previous = v.previous
	}
	if v.previous != none {
		m.vertices[v.previous].next = v.next
	} else {
		m.byDegree[v.degree] = v.next
	}
}

func (m *minimumDegree) eliminate(pivot int32) {
	m.formElement(pivot)
	members := m.list(pivot)
	for _, i := range members {
		m.measureElements(i)
	}
	for _, i := range members {
		m.updateVariable(i, pivot)
	}
	for _, i := range members {
		m.mergeTwins(i)
	}
	for _, i := range members {
		if v := &m.vertices[i]; v.weight > 0 {
			v.degree = min(v.degree+m.vertices[pivot].degree, m.left) - v.weight
			m.link(i)
		}
	}
}

// formElement gathers and stamps the variables that the pivot reaches, and absorbs its elements.
func (m *minimumDegree) formElement(pivot int32) {
	p, from := &m.vertices[pivot], int32(len(m.lists))
	m.unlink(pivot)
	m.stamp++
	m.left -= p.weight
	p.weight, p.degree = 0, 0
	own := m.list(pivot)
	for _, e := range own[:p.elements] {
		if !m.vertices[e].absorbed {
			m.vertices[e].absorbed = true
			m.gather(p, m.list(e))
		}
	}
	m.gather(p, own[p.elements:])
	p.from, p.length = from, int32(len(m.lists))-from
}

func (m *minimumDegree) gather(element *vertex, variables []int32) {
	m.steps += int64(len(variables))
	for _, i := range variables {
		if v := &m.vertices[i]; v.weight > 0 && v.stamp != m.stamp {
			v.stamp = m.stamp
			element.degree += v.weight
			m.lists = append(m.lists, i)
			m.unlink(i)
		}
	}
}

func (m *minimumDegree) measureElements(i int32) {
	v := &m.vertices[i]
	for _, e := range m.list(i)[:v.elements] {
		element := &m.vertices[e]
		if element.stamp != m.stamp {
			element.stamp, element.outside = m.stamp, element.degree
		}
		element.outside -= v.weight
	}
}

// updateVariable prunes from i's list what the new element covers, adds that element,
// bounds i's degree outside it, and files i under the hash of its list.
func (m *minimumDegree) updateVariable(i, pivot int32) {
	v, old := &m.vertices[i], m.list(i)
	kept, degree, hash := old[:0], 0, 0
	m.steps += int64(2*len(old) + 4)
	for _, e := range old[:v.elements] {
		element := &m.vertices[e]
		if element.absorbed = element.absorbed || element.outside == 0; !element.absorbed {
			kept, degree, hash = append(kept, e), degree+int(element.outside), hash+int(e)
		}
	}
	elements := len(kept)
	for _, j := range old[v.elements:] {
		if other := &m.vertices[j]; other.weight > 0 && other.stamp != m.stamp {
			kept, degree, hash = append(kept, j), degree+int(other.weight), hash+int(j)
		}
	}
	kept = append(kept, pivot) // there is room: the pivot or an element of it was dropped
	kept[elements], kept[len(kept)-1] = pivot, kept[elements]
	v.length, v.elements = int32(len(kept)), int32(elements+1)
	v.degree = int32(min(int(v.degree), degree))
	v.previous = int32(hash % len(m.byHash))
	v.next, m.byHash[v.previous] = m.byHash[v.previous], i
}

// mergeTwins joins the variables with equal lists among those that share i's hash.
func (m *minimumDegree) mergeTwins(i int32) {
	bucket := &m.byHash[m.vertices[i].previous]
	for i, *bucket = *bucket, none; i != none; i = m.vertices[i].next {
		v := &m.vertices[i]
		if v.weight == 0 || v.next == none {
			continue
		}
		m.stamp++
		for _, k := range m.list(i) {
			m.vertices[k].stamp = m.stamp
		}
		for j := v.next; j != none; j = m.vertices[j].next {
			if other := &m.vertices[j]; other.weight > 0 && other.length == v.length && m.allStamped(m.list(j)) {
				v.weight, other.weight = v.weight+other.weight, 0
				m.vertices[v.lastTwin].twin, v.lastTwin = j, other.lastTwin
			}
		}
	}
}

func (m *minimumDegree) allStamped(list []int32) bool {
	for _, k := range list {
		if m.vertices[k].stamp != m.stamp {
			return false
		}
	}
	return true
}
