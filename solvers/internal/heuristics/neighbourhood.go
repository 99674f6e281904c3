package heuristics

import (
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// neighbourhoods is an adaptive large-neighbourhood search (Hendel 2022). It fixes most variables, and has the rest searched as
// a problem of its own. Each kind of neighbourhood gets work in proportion to its success, and its size adapts so that
// its searches just about finish.
type neighbourhoods struct {
	plugin.Tools
	kinds [len(neighbourhoodKinds)]neighbourhoodRecord
}

// The kinds of neighbourhood.
const (
	// roundings are the ways to round the relaxation's solution (RENS, Berthold 2014).
	roundings = iota
	// disagreement frees the integers on which that solution and the incumbent differ (RINS, Danna, Rothberg and Le Pape 2005).
	disagreement
	// vicinity frees the integers that are a few constraints away from a random one, and mutation those around many.
	vicinity
	mutation
	// region is a vicinity outside which the continuous variables are fixed too, which keeps it small in a large model.
	region
)

// neighbourhoodKinds has each kind's name, and its share of the work before any success.
var neighbourhoodKinds = [...]struct {
	name  string
	share float64
}{roundings: {"RENS", 1}, disagreement: {"RINS", 3}, vicinity: {"vicinity", 3}, mutation: {"mutation", 1}, region: {"region", 2}}

type neighbourhoodRecord struct {
	freeShare float64
	// wins and work fade with each call of the kind.
	wins, work float64
}

// NewNeighbourhoods returns the heuristic.
func NewNeighbourhoods(t plugin.Tools) plugin.Heuristic { return &neighbourhoods{Tools: t} }

func (h *neighbourhoods) Due(n plugin.Node) bool {
	if n.When() == plugin.WhileRelaxing && !isLong(&h.Tools, n) {
		return false
	}
	return hasOwnGoal(n) && isWarm(&h.Tools, n) && withinBudget(&h.Tools, n, 1) && h.chooseKind(n) >= 0
}

func (h *neighbourhoods) applies(n plugin.Node, kind int) bool {
	const minIntegers = 8
	integers, guided := len(h.NLP.Integers) >= minIntegers, guideOf(&h.Tools, n) != nil
	switch {
	case kind == roundings:
		return integers && guided
	case n.Incumbent() == nil:
		return false
	case kind == region:
		return h.IsLarge() && len(h.NLP.Integers) < h.Problem.Variables && (integers || !h.Convex())
	}
	return integers && (guided || kind != disagreement)
}

// chooseKind gives the one that is farthest behind its share, or −1.
func (h *neighbourhoods) chooseKind(n plugin.Node) int {
	const reward = 4
	best, least := -1, infinity
	for kind, record := range h.kinds {
		if used := record.work / (neighbourhoodKinds[kind].share + reward*record.wins); used < least && h.applies(n, kind) {
			best, least = kind, used
		}
	}
	return best
}

func (h *neighbourhoods) Run(n plugin.Node) {
	const firstFreeShare, fewestFree, fading = 0.3, 10, 0.8
	if h.Account.Calls == 0 {
		for kind := range h.kinds {
			h.kinds[kind] = neighbourhoodRecord{freeShare: firstFreeShare}
		}
		h.kinds[region].freeShare = min(firstFreeShare, float64(warmUp)/float64(10*h.Nonzeros))
	}
	kind, sub, began, cutoff := h.chooseKind(n), withinRootBox(&h.Tools, n), h.Meter.Work(), h.Objective.Cutoff
	record, work := &h.kinds[kind], warmUp/2+h.Nonzeros+h.Meter.Work()/100
	switch {
	case kind == roundings:
		if h.fixWhole(sub, guideOf(&h.Tools, n)) {
			n.SubSolve(sub, 2*work, neighbourhoodKinds[kind].name)
		}
	case h.searchAroundIncumbent(n, kind, sub, work):
		record.freeShare = min(1.25*record.freeShare, 0.7)
	default:
		record.freeShare = max(0.75*record.freeShare, min(0.03, fewestFree/float64(len(sub.Variables))))
	}
	record.work += float64(max(h.Meter.Work()-began, work/4))
	if record.wins *= fading; h.Objective.Cutoff < cutoff {
		record.wins++
	}
}

// searchAroundIncumbent reports whether the search was complete.
func (h *neighbourhoods) searchAroundIncumbent(n plugin.Node, kind int, sub *expr.Model, work int64) bool {
	best, candidates := n.Incumbent(), h.NLP.Integers
	if kind == region {
		candidates = make([]int32, len(sub.Variables))
		for j := range candidates {
			candidates[j] = int32(j)
		}
	}
	count := int(math.Ceil(h.kinds[kind].freeShare * float64(len(candidates))))
	var seeds []int32
	switch kind {
	case disagreement:
		seeds = h.disagreeing(guideOf(&h.Tools, n), best)
	case mutation:
		for range 1 + count/4 {
			seeds = append(seeds, candidates[h.Random.IntN(len(candidates))])
		}
	}
	free := h.nearest(seeds, candidates, count)
	for _, j := range candidates {
		if v := &sub.Variables[j]; !free[j] && v.Lower <= best[j] && best[j] <= v.Upper {
			v.Lower, v.Upper = best[j], best[j]
		}
	}
	return n.SubSolve(sub, work, neighbourhoodKinds[kind].name)
}

// fixWhole confines the integers to the neighbours of their values in x, and reports whether that fixes enough of them, but not all.
func (h *neighbourhoods) fixWhole(sub *expr.Model, x []float64) bool {
	const minFixedShare, whole = 0.4, 100 * num.Integrality
	fixed, integers := 0, h.NLP.Integers
	for _, j := range integers {
		v := &sub.Variables[j]
		near := min(max(x[j], v.Lower), v.Upper)
		v.Lower, v.Upper = math.Floor(near+whole), math.Ceil(near-whole)
		if v.Lower == v.Upper {
			fixed++
		}
	}
	return fixed < len(integers) && float64(fixed) >= minFixedShare*float64(len(integers))
}

// disagreeing lists, in random order, the integers on which two points differ.
func (h *neighbourhoods) disagreeing(x, best []float64) []int32 {
	var columns []int32
	for _, j := range h.NLP.Integers {
		if math.Abs(x[j]-best[j]) > 0.1 {
			columns = append(columns, j)
		}
	}
	h.Random.Shuffle(len(columns), func(a, b int) { columns[a], columns[b] = columns[b], columns[a] })
	return columns
}

// nearest marks so many of the candidates: those nearest to the seeds, then those nearest to random ones.
func (h *neighbourhoods) nearest(seeds, candidates []int32, missing int) []bool {
	const maxWalks = 50
	free, fixed := make([]bool, len(h.Bounds)), make([]bool, len(h.Bounds))
	for _, j := range candidates {
		fixed[j] = true
	}
	if len(seeds) > missing { // they do not fit: take one, so that what is freed belongs together
		seeds = seeds[:1]
	}
	maxRowLength := max(40, missing/4)
	for walk := 0; walk < maxWalks && missing > 0; walk++ {
		h.Domain.Near(seeds, maxRowLength, func(j int32) bool {
			if fixed[j] {
				fixed[j], free[j] = false, true
				missing--
			}
			return missing > 0
		})
		seeds = append(seeds[:0], candidates[h.Random.IntN(len(candidates))])
	}
	return free
}
