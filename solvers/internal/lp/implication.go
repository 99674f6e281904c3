package lp

import "github.com/sunder-solver/sunder/expr/interval"

// Implication says that Column lies in If[0] where the binary column Switch is 0, and in If[1]
// where it is 1.
type Implication struct {
	Switch, Column int32
	If             [2]interval.Interval
}
