package inspect

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/sunder-solver/sunder/internal/base/printable"
)

// mostNames is how many names a line of the text lists. The JSON form has them all.
const mostNames = 8

// WriteJSON writes the report as one JSON object.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// WriteText writes the report for people.
func (r *Report) WriteText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(label, text string) { fmt.Fprintf(table, "%s\t%s\n", label, text) }
	line("model", r.title())
	line("class", r.Class+", "+r.convexity())
	line("objective", r.objective())
	line("variables", total(r.Variables, part{r.Binaries, "binary"}, part{r.Integers - r.Binaries, "general integer"},
		part{r.Semicontinuous, "semicontinuous"}, part{r.NonlinearVariables, "in nonlinear terms"}))
	line("constraints", total(r.Constraints, part{r.Equalities, "with equality"}, part{r.NonlinearConstraints, "nonlinear"},
		part{r.Complementarities, "complementary"}))
	for _, p := range []part{{r.LogicalConstraints, "logical constraints"}, {r.OrderedSets, "ordered sets"}} {
		if p.count > 0 {
			line(p.label, strconv.Itoa(p.count))
		}
	}
	line("Hessian blocks", groups(r.HessianBlocks, r.LargestHessianBlock))
	line("blocks", groups(r.Blocks, r.LargestBlock)+", "+printable.Count(r.LinkingConstraints, "linking constraint"))
	line("coarse blocks", groups(r.CoarseBlocks, r.LargestCoarseBlock)+", "+printable.Count(r.CoarseLinkingConstraints, "linking constraint"))
	if r.Scenarios == 0 {
		line("scenarios", "none")
	} else {
		line("scenarios", groups(r.Scenarios, r.LargestScenario)+", in "+printable.Count(r.ScenarioShapes, "shape"))
		line("first stage", listed(r.FirstStageNames))
	}
	if len(r.Partitions) == 0 {
		line("partitions", "none")
	}
	for k, p := range r.Partitions {
		line(fmt.Sprint("partition ", k+1), p.text)
	}
	line("bounds needed on", listed(r.UnboundedNames))
	for _, warning := range r.Warnings {
		line("warning", quoteIfUnsafe(warning))
	}
	return table.Flush()
}

func (r *Report) convexity() string {
	switch {
	case !r.Convex:
		return "not proven convex"
	case strings.HasPrefix(r.Class, "MI"):
		return "convex after presolve, but for integrality"
	}
	return "convex after presolve"
}

func (r *Report) objective() string {
	if r.Objectives > 1 {
		return fmt.Sprintf("%s the first of %d", r.Sense, r.Objectives)
	}
	return r.Sense
}

type part struct {
	count int
	label string
}

// total shows a count, and those of its parts that are not empty.
func total(count int, parts ...part) string {
	var shown []string
	for _, p := range parts {
		if p.count > 0 {
			shown = append(shown, fmt.Sprint(p.count, " ", p.label))
		}
	}
	if len(shown) == 0 {
		return strconv.Itoa(count)
	}
	return fmt.Sprintf("%d (%s)", count, strings.Join(shown, ", "))
}

func groups(count, largest int) string {
	switch count {
	case 0:
		return "none"
	case 1:
		return "1 of " + printable.Count(largest, "variable")
	}
	return fmt.Sprintf("%d of at most %s", count, printable.Count(largest, "variable"))
}

func listed(names []string) string {
	if len(names) == 0 {
		return "none"
	}
	var shown []string
	for _, name := range names[:min(len(names), mostNames)] {
		shown = append(shown, quoteIfUnsafe(name))
	}
	if len(names) > mostNames {
		shown = append(shown, "...")
	}
	return printable.Count(len(names), "variable") + ": " + strings.Join(shown, ", ")
}

// quoteIfUnsafe escapes text that would otherwise steer a terminal or break a table.
func quoteIfUnsafe(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) || r == unicode.ReplacementChar }) {
		return strconv.Quote(text)
	}
	return text
}
