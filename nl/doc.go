// Package nl reads and writes AMPL's .nl models and .sol solutions, as text and in binary.
// AMPL, Pyomo and JuMP hand a solver the first and expect the second.
//
// Input may be compressed with gzip. Errors give the file, the line (in a binary file the byte)
// and the cause. Time and memory are linear in the size of the file, whatever its header claims
// and however deep its expressions nest.
//
// Imported functions, strings, alldiff and the counting operators are refused by name.
package nl
