// Package simplex is a sparse bounded simplex method for long series of similar linear programs,
// each of which takes only a few pivots.
//
// Columns and rows are both variables here: variable j < n is column j and has the normal eⱼ,
// variable n+i is the activity of row i and has that row as its normal. A vertex is where n
// nonbasic variables sit at a bound, and the matrix that we factorise is N, whose columns are
// their normals (the row basis of Wunderling 1996). It stays n×n whatever happens to the rows,
// so slack rows come and go at no cost to the factorisation. With it,
//
//	N·dual = cost          gives the duals and reduced costs,
//	N·α = normal of r      gives the tableau row of a basic variable r,
//	Nᵀ·Δx = unit vector    gives the edge along which one nonbasic variable moves.
//
// The pivoting rules are those of Koberstein (2005). Costs and bounds are never modified. Where
// the textbook shifts one, we overwrite the dual or the value that the shift would have changed,
// and the refinement that ends each phase brings back the truth.
//
// A solve goes through load.go (what has changed?), start.go (reach the start basis), dual.go and
// primal.go (pivot, by pricing.go and ratio.go), refine.go and certificate.go (check), and
// answer.go. The linear algebra is in factorize.go, markowitz.go and factor.go.
package simplex
