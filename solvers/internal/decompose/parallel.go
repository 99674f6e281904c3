package decompose

import (
	"sync/atomic"

	"github.com/sunder-solver/sunder/solvers/internal/parallel"
)

// inParallel does a task for each block. A task must change only its block and its own results,
// so that the number of threads does not matter.
func (d *Decomposition) inParallel(task func(k int, b *block)) {
	var next atomic.Int64
	parallel.Run(min(d.options.Threads, len(d.blocks)), func(int) {
		for k := int(next.Add(1)) - 1; k < len(d.blocks); k = int(next.Add(1)) - 1 {
			task(k, d.blocks[k])
		}
	})
}
