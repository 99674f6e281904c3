package candidates

import "gonum.org/v1/gonum/floats"

// Activity says which integers cause failures and deductions. It guides branching where the LP's bound does not move.
// The zero value knows nothing.
type Activity struct {
	// conflicts counts, by column, its parts in recent conflicts. Each new conflict weighs more than the last (Moskewicz et al. 2001).
	conflicts       []float64
	weight, largest float64
	// inferences is, by column, the mean number of integer bounds that followed from branching on it.
	inferences     []float64
	mostInferences float64
}

// NoteConflict counts a column's part in the present conflict.
func (a *Activity) NoteConflict(j int32) {
	a.conflicts = grown(a.conflicts, j)
	a.conflicts[j] += 1 + a.weight
	a.largest = max(a.largest, a.conflicts[j])
}

// AgeConflicts ends the present conflict.
func (a *Activity) AgeConflicts() {
	const growth, tooLarge = 1.02, 1e50
	if a.weight = growth*(1+a.weight) - 1; a.weight > tooLarge {
		floats.Scale(1/tooLarge, a.conflicts)
		a.weight, a.largest = a.weight/tooLarge, a.largest/tooLarge
	}
}

// NoteInferences records how many integer bounds have followed from a branching.
func (a *Activity) NoteInferences(j int32, count int) {
	const memory = 8
	a.inferences = grown(a.inferences, j)
	a.inferences[j] += (float64(count) - a.inferences[j]) / memory
	a.mostInferences = max(a.mostInferences, a.inferences[j])
}

// Scores gives a column's conflicts and inferences, each as a share of the most that any has had.
func (a *Activity) Scores(j int32) (conflicts, inferences float64) {
	if int(j) < len(a.conflicts) && a.largest > 0 {
		conflicts = a.conflicts[j] / a.largest
	}
	if int(j) < len(a.inferences) && a.mostInferences > 0 {
		inferences = a.inferences[j] / a.mostInferences
	}
	return conflicts, inferences
}

func grown(byColumn []float64, j int32) []float64 {
	return append(byColumn, make([]float64, max(0, int(j)+1-len(byColumn)))...)
}
