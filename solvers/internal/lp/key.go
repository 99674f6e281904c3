package lp

import (
	"math"
	"sync/atomic"

	"github.com/sunder-solver/sunder/solvers/internal/num"
)

// Key identifies the contents of a row, so that a solver can keep what it has built from them. No row has the key 0.
type Key uint64

var lastKey atomic.Uint64

// NewKey gives a key that no other row has.
func NewKey() Key { return Key(lastKey.Add(1)) }

// Hash is a key made from the row's contents. Should two rows share one, a solver answers for the wrong row,
// which is no danger: every proof is checked against the rows themselves.
func (r *Row) Hash() Key {
	hash := num.Mix(num.Mix(0, math.Float64bits(r.Lower)), math.Float64bits(r.Upper))
	for k, j := range r.Index {
		hash = num.Mix(num.Mix(hash, uint64(j)), math.Float64bits(r.Coef[k]))
	}
	return Key(hash | 1<<63)
}

// RowKeys gives the problem's Keys or, if it has none, the hashes of its rows in the memory of buffer.
func (p *Problem) RowKeys(buffer *[]Key) []Key {
	if p.Keys != nil {
		return p.Keys[:len(p.Rows)]
	}
	*buffer = (*buffer)[:0]
	for _, row := range p.Rows {
		*buffer = append(*buffer, row.Hash())
	}
	return *buffer
}
