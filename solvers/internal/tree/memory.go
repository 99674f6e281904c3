package tree

import (
	"time"

	"github.com/sunder-solver/sunder/internal/base/memory"
)

// The shares of the memory limit that the live heap may take before the search goes depth first,
// and before it stops. The garbage collector needs the rest.
const crowdedShare, fullShare = 0.45, 0.7

// Crowded reports whether memory is so short that the open nodes should not grow in number.
func (m *Monitor) Crowded() bool { return m.crowded.Load() }

// checkMemory needs the mutex held.
func (m *Monitor) checkMemory() {
	if m.options.MemoryLimit == 0 && (time.Since(m.started) < reportInterval || memory.Limit(0) == 0) {
		return
	}
	share := float64(memory.Live()) / float64(memory.Limit(m.options.MemoryLimit))
	m.crowded.Store(share > crowdedShare)
	m.outOfMemory = share > fullShare
	if share > crowdedShare && !m.warned && m.options.Log != nil {
		m.warned = true
		m.options.Log("memory is getting short: the search goes depth first")
	}
}
