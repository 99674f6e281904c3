package native

import (
	"sync"
	"time"
)

// Library is one that may crash or hang.
type Library int

// The libraries.
const (
	CLP Library = iota
	Ipopt
)

func (l Library) String() string { return [...]string{"CLP", "Ipopt"}[l] }

// Call is a call of a library that is under way.
type Call struct{ library Library }

// lastSeen has, for each Call, the time of its last sign of life.
var lastSeen sync.Map

// Enter begins a call.
func Enter(l Library) *Call {
	c := &Call{l}
	c.count(1)
	c.Beat()
	return c
}

// Beat is a sign of life.
func (c *Call) Beat() { lastSeen.Store(c, time.Now()) }

// Leave ends the call.
func (c *Call) Leave() {
	lastSeen.Delete(c)
	c.count(-1)
}

// Stuck finds a library with a call that has given no sign of life for so long.
func Stuck(patience time.Duration) (library Library, found bool) {
	lastSeen.Range(func(call, seen any) bool {
		library, found = call.(*Call).library, time.Since(seen.(time.Time)) > patience
		return !found
	})
	return library, found
}
