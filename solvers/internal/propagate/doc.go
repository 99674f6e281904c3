// Package propagate has the techniques that tighten bounds, a file each: those that work on a program
// while it is compiled, and those of the search. The rows and terms themselves are propagated by package domain.
package propagate
