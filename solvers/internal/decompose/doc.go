// Package decompose solves a model by its blocks, after Muts, Nowak and Hendrix (2020), "On
// decomposition and multiobjective-based column and disjunctive cut generation for MINLP".
// Numbers of algorithms and formulas are that paper's.
//
//	colgen.go, subgradient.go   Algorithms 1 and 2, over innerlp.go and lagrangian.go
//	dior1.go                    Algorithms 3 and 4, over outermip.go and cone.go
//	dior2.go                    Algorithms 5 and 6, over innermip.go and subdivide.go
//	assist.go                   cuts and a first point for branch-and-bound
//
// Only the blocks' sub-problems see nonlinear constraints, and the local solves of primal.go.
// Every bound comes from the sub-problems' proven bounds, never from their points.
package decompose
