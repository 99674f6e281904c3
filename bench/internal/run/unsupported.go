package run

import (
	"regexp"
	"slices"
)

// refusal matches the words in which solvers decline a part of a model.
var refusal = regexp.MustCompile(`unsupported construct|unsupported: |not implemented: ` + // AMPL's mp library, and so SCIP and SHOT
	`|expected \w+ expression opcode|invalid opcode` + // the same, for an operator that is newer than it
	`|bad line \d+ of .*: o\d+|function \S+ not available|Sorry, .* cannot handle` + // AMPL's older library
	`|(the solver|MAiNGO) has no (function|ordered sets)|HiGHS takes only`) // the peers' scripts

// findRefusal gives the line in which a solver that has failed says that it lacks something that the model has.
func (w workspace) findRefusal(reason string) (line string, found bool) {
	lines := slices.Concat([]string{reason}, w.lines(stderrFile), w.lines(stdoutFile))
	if k := slices.IndexFunc(lines, refusal.MatchString); k >= 0 {
		return shorten(lines[k][refusal.FindStringIndex(lines[k])[0]:]), true
	}
	return "", false
}
