// Package solvers defines what a solution method is, and keeps the registry of methods.
//
// A method lives in its own package and registers itself when imported:
//
//	import _ "github.com/sunder-solver/sunder/solvers/bnb"
package solvers

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/sunder-solver/sunder/expr"
)

// Solver is a solution method.
type Solver interface {
	// Solve optimises the first objective of model, which it does not change. When ctx ends or
	// a limit is reached, it returns what it has, with the status Limit and no error.
	Solve(ctx context.Context, model *expr.Model, options Options) (Result, error)
}

// ErrNotApplicable is wrapped, with the reason, by a method that cannot work on a model.
var ErrNotApplicable = errors.New("the method does not apply to this model")

// Method is a Solver with the name and the options under which users know it.
type Method struct {
	Name    string
	Summary string
	Params  []Param
	Solver  Solver
	// Volunteer, if set, is asked when the user names no method, and must be quick. If it expects to
	// beat the general method on model, it gives a Solver for that model and the reason; else nil.
	// The general method is asked last.
	Volunteer func(ctx context.Context, model *expr.Model) (_ Solver, reason string)
}

var registry = struct {
	sync.RWMutex
	methods map[string]Method
}{methods: map[string]Method{}}

// Register makes a method available by name. It panics if the name is taken.
func Register(m Method) {
	registry.Lock()
	defer registry.Unlock()
	if _, taken := registry.methods[m.Name]; taken {
		panic(fmt.Sprintf("solvers: method %q registered twice", m.Name))
	}
	registry.methods[m.Name] = m
}

// Lookup finds a registered method.
func Lookup(name string) (Method, bool) {
	registry.RLock()
	defer registry.RUnlock()
	m, ok := registry.methods[name]
	return m, ok
}

// Methods lists the registered methods by name.
func Methods() []Method {
	registry.RLock()
	defer registry.RUnlock()
	var methods []Method
	for _, name := range slices.Sorted(maps.Keys(registry.methods)) {
		methods = append(methods, registry.methods[name])
	}
	return methods
}
