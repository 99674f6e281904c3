package heuristics

import (
	"cmp"
	"math"
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers/internal/num"
	"github.com/sunder-solver/sunder/solvers/internal/plugin"
)

// neighbourhoods is an adaptive large-neighbourhood search (Hendel 2022). It fixes most variables, and has the rest searched as
// a problem of its own. Each kind of neighbourhood gets work in proportion to its success, and its size adapts so that
// its searches just about finish.
type neighbourhoods struct {
	plugin.Tools
	covers *covers
	kinds  [len(neighbourhoodKinds)]neighbourhoodRecord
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
	// uncovered is a vicinity outside which a cover of the nonconvex terms is fixed too, so that the rest of the model is convex.
	uncovered
)

// neighbourhoodKinds has each kind's name, and its share of the work before any success.
var neighbourhoodKinds = [...]struct {
	name  string
	share float64
}{
	roundings: {"RENS", 1}, disagreement: {"RINS", 3}, vicinity: {"vicinity", 3}, mutation: {"mutation", 1},
	region: {"region", 2}, uncovered: {"uncovered", 3},
}

type neighbourhoodRecord struct {
	// freeShare is the share of the variables to set free, and resizings counts its changes.
	freeShare, resizings float64
	// wins and work fade with each call of the kind.
	wins, work float64
}

// resize multiplies the share by a power of a factor that falls from 2 toward 1.2.
func (r *neighbourhoodRecord) resize(power float64, variables int) {
	const fewest, largest = 6, 0.7
	r.resizings++
	factor := math.Pow(1.2+0.8/r.resizings, power)
	r.freeShare = min(max(factor*r.freeShare, fewest/float64(variables)), largest)
}

// NewNeighbourhoods returns the heuristic.
func NewNeighbourhoods(t plugin.Tools) plugin.Heuristic {
	return &neighbourhoods{Tools: t, covers: newCovers(&t)}
}

func (h *neighbourhoods) Due(n plugin.Node) bool {
	if n.When() == plugin.WhileRelaxing && !isLong(&h.Tools, n) {
		return false
	}
	urgency := 1.0
	if h.FavoursPoints(n) && n.Incumbent() != nil { // it is the heuristic that most often improves a point of a large model
		urgency = 2
	}
	return n.Goal().IsFullSearch() && isWarm(&h.Tools, n) && withinBudget(&h.Tools, n, urgency) && h.chooseKind(n) >= 0
}

func (h *neighbourhoods) applies(n plugin.Node, kind int) bool {
	const minIntegers = 8
	integers, guided := len(h.NLP.Integers) >= minIntegers, guideOf(&h.Tools, n) != nil
	switch {
	case kind == roundings:
		return integers && guided
	case n.Incumbent() == nil:
		return false
	case kind == uncovered:
		return h.IsLarge() && h.covers.exist()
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
	const firstFreeShare, fading = 0.3, 0.8
	if h.Account.Calls == 0 {
		for kind := range h.kinds {
			h.kinds[kind] = neighbourhoodRecord{freeShare: firstFreeShare}
		}
		h.kinds[uncovered].freeShare = firstFreeShare / 3
		h.kinds[region].freeShare = min(firstFreeShare, float64(warmUp)/float64(10*h.Nonzeros))
	}
	kind, sub, began, cutoff := h.chooseKind(n), withinRootBox(&h.Tools, n), h.Meter.Work(), h.Objective.Cutoff
	record, work := &h.kinds[kind], warmUp/2+h.Nonzeros+h.Meter.Work()/60
	if kind != roundings {
		h.searchAroundIncumbent(n, kind, sub, work)
	} else if h.fixWhole(sub, guideOf(&h.Tools, n)) {
		n.SubSolve(sub, 2*work, neighbourhoodKinds[kind].name)
	}
	record.work += float64(max(h.Meter.Work()-began, work/4))
	if record.wins *= fading; h.Objective.Cutoff < cutoff-1e-4*math.Abs(h.Objective.Cutoff) {
		record.wins++
	}
}

// searchAroundIncumbent searches one neighbourhood, and sizes the next by how that has gone.
func (h *neighbourhoods) searchAroundIncumbent(n plugin.Node, kind int, sub *expr.Model, work int64) {
	best, candidates := n.Incumbent(), h.fixable(kind)
	count := int(math.Ceil(h.kinds[kind].freeShare * float64(len(candidates))))
	var seeds []int32
	switch kind {
	case disagreement:
		seeds = h.disagreeing(guideOf(&h.Tools, n), best)
		if len(seeds) > count && h.Random.IntN(2) == 0 {
			seeds = seeds[:count]
		}
	case mutation:
		for range 1 + count/4 {
			seeds = append(seeds, randomSeed(&h.Tools, best, candidates))
		}
	}
	free := nearest(&h.Tools, best, seeds, candidates, count)
	for _, j := range candidates {
		if v := &sub.Variables[j]; !free[j] && v.Lower <= best[j] && best[j] <= v.Upper {
			v.Lower, v.Upper = best[j], best[j]
		}
	}
	switch end, record := n.SubSolve(sub, work, neighbourhoodKinds[kind].name), &h.kinds[kind]; {
	case end.Complete && end.Work < work/100:
		record.resize(2, len(candidates))
	case end.Complete:
		record.resize(1, len(candidates))
	case end.Nodes <= 1:
		record.resize(-2, len(candidates))
	default:
		record.resize(-1, len(candidates))
	}
}

// fixable lists the variables that a kind fixes outside its neighbourhood.
func (h *neighbourhoods) fixable(kind int) []int32 {
	switch kind {
	case region:
		return allVariables(&h.Tools)
	case uncovered:
		cover := h.covers.next(h.Random.IntN(4) == 0)
		return slices.DeleteFunc(allVariables(&h.Tools), func(j int32) bool { return !cover[j] && !h.Problem.Integer[j] })
	}
	return h.NLP.Integers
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

// disagreeing lists the integers on which two points differ, in a random order that favours the larger differences.
func (h *neighbourhoods) disagreeing(x, best []float64) []int32 {
	const least = 0.02
	var columns []int32
	rank := make([]float64, len(best))
	for _, j := range h.NLP.Integers {
		if difference := math.Abs(x[j] - best[j]); difference > least {
			columns, rank[j] = append(columns, j), h.Random.ExpFloat64()/min(difference, 1)
		}
	}
	slices.SortStableFunc(columns, func(a, b int32) int { return cmp.Compare(rank[a], rank[b]) })
	return columns
}
