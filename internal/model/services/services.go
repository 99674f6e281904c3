// Package services carries what the driver provides for the search of one model: a checkpoint and a cluster.
package services

import (
	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/checkpoint"
	"github.com/sunder-solver/sunder/internal/model/subtree"
)

// Set is the services of a solve. Each may be nil.
type Set struct {
	// Model is the one that they are for. A method may pass its options on to the solve of another.
	Model      *expr.Model
	Checkpoint *checkpoint.Session
	Cluster    subtree.Coordinator
}

// For is the Set if it is for model, and else an empty one for that model.
func (s Set) For(model *expr.Model) Set {
	if s.Model != model {
		return Set{Model: model}
	}
	return s
}

// WithCheckpoint is the Set for model, with a checkpoint.
func (s Set) WithCheckpoint(model *expr.Model, session *checkpoint.Session) Set {
	s = s.For(model)
	s.Checkpoint = session
	return s
}
