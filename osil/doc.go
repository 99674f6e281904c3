// Package osil reads and writes models in OSiL and results in OSrL, the XML formats of
// COIN-OR's Optimization Services. MINLPLib publishes its instances in OSiL.
//
// Input is streamed, and may be compressed with gzip or in any usual character encoding.
// Errors give the file, the line and the cause. Matrices, cones and other parts of OSiL
// that an [expr.Model] cannot hold are refused by name.
package osil

const namespace = "os.optimizationservices.org"
