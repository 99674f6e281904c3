package driver

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/solvers"
)

// leaveRoomToCertify gives a method's options when its point is to be certified. The proof takes
// a little time, and its point is a little worse.
func leaveRoomToCertify(o solvers.Options) solvers.Options {
	if o.Certify {
		o.TimeLimit -= min(o.TimeLimit/20, time.Minute)
		o.RelativeGap, o.AbsoluteGap = 0.9*o.RelativeGap, 0.5*o.AbsoluteGap
	}
	return o
}

// certify replaces whatever certificate a method has claimed by the driver's own. The proof is
// given up when ctx ends.
func certify(ctx context.Context, model *expr.Model, options solvers.Options, r solvers.Result) solvers.Result {
	certified, err := await(ctx, func() (solvers.Result, error) { return solvers.Certify(ctx, model, r, options), nil })
	if errors.Is(err, errAbandoned) {
		err = errors.New("the run had to end before the proof was complete")
	}
	if err != nil {
		r.Certificate = &solvers.Certificate{Reason: err.Error()}
		return r
	}
	return finalCheck(model, options, certified, nil)
}

// verdict puts a certificate into words, with its numbers in full.
func (a *answer) verdict() string {
	c := a.Certificate
	if !c.Proved {
		return "false; " + c.Reason
	}
	text := "true; the point is exactly feasible"
	if c.Radius > 0 {
		text = fmt.Sprintf("true; an exactly feasible point lies within %.1e", 1.06*c.Radius) // so as not to round down
	}
	switch {
	case len(a.model.Objectives) == 0:
		return text
	case a.model.Sense() < 0:
		return fmt.Sprintf("%s, with objective at least %v", text, c.Objective+0)
	}
	return fmt.Sprintf("%s, with objective at most %v", text, c.Objective+0)
}

type jsonCertificate struct {
	Objective *float64 `json:"objective,omitempty"`
	Radius    *float64 `json:"radius,omitempty"`
	Reason    string   `json:"reason,omitempty"`
}

func newJSONCertificate(c *solvers.Certificate) *jsonCertificate {
	if !c.Proved {
		return &jsonCertificate{Reason: c.Reason}
	}
	return &jsonCertificate{Objective: finite(c.Objective), Radius: finite(c.Radius)}
}
