package relax

import "fmt"

// Dump prints the LP.
func (r *Relaxation) Dump() {
	fmt.Println("status", r.solution.Status, "cost", r.LP.Cost, "box", r.LP.Box, "duals", r.solution.Duals, "x", r.solution.X)
	for _, row := range r.LP.Rows {
		fmt.Println("  ", *row)
	}
}
