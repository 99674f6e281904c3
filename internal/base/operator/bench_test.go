package operator

import (
	"fmt"
	"testing"
)

var common = []struct {
	op Op
	p  float64
}{{Pow, 2}, {Pow, 3}, {Pow, -1}, {Pow, 1.852}, {Sqrt, 0}, {Exp, 0}, {Log, 0}, {XLogX, 0}, {Sin, 0}, {Mul, 0}, {Div, 0}}

// hotCalls are the calls that the search makes at every node.
func hotCalls(op Op, p float64) map[string]func() {
	x, y, z := between(-0.7, 2.3), between(0.4, 1.9), between(0.6, 0.9)
	if f := BinaryRule(op); f != nil {
		return map[string]func(){
			"range":    func() { f.Range(x, y) },
			"preimage": func() { f.Preimage(z, x, y) },
			"estimate": func() { f.Estimate(x, y, 0.2, 1.1, Under) },
		}
	}
	f := UnaryRule(op)
	return map[string]func(){
		"range":    func() { f.Range(y, p) },
		"preimage": func() { f.Preimage(z, x, p) },
		"estimate": func() { f.Estimate(x, 0.2, Under, p) },
	}
}

func TestHotCallsDoNotAllocate(t *testing.T) {
	for op := Mul; op < count; op++ {
		for name, call := range hotCalls(op, 3) {
			if n := testing.AllocsPerRun(2, call); n > 0 {
				t.Errorf("%v %s allocates %v times", op, name, n)
			}
		}
	}
}

func BenchmarkRules(b *testing.B) {
	for _, c := range common {
		for _, name := range []string{"range", "preimage", "estimate"} {
			call := hotCalls(c.op, c.p)[name]
			b.Run(fmt.Sprintf("%v(%v)/%s", c.op, c.p, name), func(b *testing.B) {
				for b.Loop() {
					call()
				}
			})
		}
	}
}
