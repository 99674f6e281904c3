// Package ipopt solves an nlp.Problem with COIN-OR's Ipopt, 3.11 to 3.14, where the build has cgo.
//
// The shared library is loaded on first use: with MUMPS, LAPACK and the Fortran runtime it
// would add several milliseconds to every start, and most runs never call it.
package ipopt
