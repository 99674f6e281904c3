// Package structure finds the parts that a model falls into, and gives each as a small model.
//
//   - [HessianBlocks] groups the variables that meet in nonlinear terms.
//   - [Separate] gives the block-separable form: blocks that only linear rows link.
//   - [Scenarios] gives the two-stage form: scenarios that only a few variables link.
//
// All three take any model, read only its first objective, leave it unchanged, and give the
// same answer every time. Their time is near linear in the total size of the model's rows.
//
// The only algebra is to multiply out the weights of nested sums, in floating point, and to
// spread a factor over a sum of scenarios. No term is dropped, so no domain is widened.
package structure
