package tree

import (
	"math"
	"sync/atomic"
)

// Incumbent holds the best point of a solve for all its threads and methods. The zero value has none.
type Incumbent struct{ best atomic.Pointer[point] }

type point struct {
	x     []float64
	value float64
}

// Get gives the point, which the caller must not change, and its value. Without one they are nil and +Inf.
func (i *Incumbent) Get() ([]float64, float64) {
	if p := i.best.Load(); p != nil {
		return p.x, p.value
	}
	return nil, math.Inf(1)
}

// Value is that of the point, or +Inf.
func (i *Incumbent) Value() float64 {
	_, value := i.Get()
	return value
}

// Improve keeps a copy of a feasible point if it is better, and reports whether it is.
func (i *Incumbent) Improve(x []float64, value float64) bool {
	for {
		old := i.best.Load()
		if math.IsInf(value, 1) || old != nil && value >= old.value {
			return false
		}
		if i.best.CompareAndSwap(old, &point{append([]float64{}, x...), value}) { // not nil, even without variables
			return true
		}
	}
}
