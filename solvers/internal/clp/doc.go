// Package clp gives a second opinion on a linear program. It asks COIN-OR CLP where the build has cgo,
// and otherwise our own simplex method, from the start.
package clp
