package iis

import (
	"encoding/binary"
	"math"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/expr/interval"
	"github.com/sunder-solver/sunder/internal/model/export"
	"github.com/sunder-solver/sunder/solvers/internal/enclose"
)

// merged is a model with one variable for the sum of each class of parallel columns: variables that
// occur only in sums, and always with equal coefficients. A few rows out of a large model
// have little else, so this makes most searches tiny.
type merged struct {
	*expr.Model
	original *expr.Model
	classes  [][]int
}

func mergeParallelColumns(m *expr.Model) merged {
	out := merged{Model: m.Clone(), original: m}
	out.Graph, out.Variables = expr.Graph{}, nil
	classOf, bySignature := make([]int, len(m.Variables)), map[string]int{}
	for j, signature := range columnSignatures(m) {
		class, known := bySignature[string(signature)]
		if v := m.Variables[j]; signature == nil || !known {
			class, out.classes, out.Variables = len(out.classes), append(out.classes, nil), append(out.Variables, v)
			bySignature[string(signature)] = class
		} else {
			sum := &out.Variables[class]
			bounds := rangeOf(*sum).Add(rangeOf(v))
			sum.Lower, sum.Upper, sum.Start = bounds.Lo, bounds.Hi, sum.Start+v.Start
		}
		classOf[j], out.classes[class] = class, append(out.classes[class], j)
	}
	if len(out.classes) == len(m.Variables) {
		out.Model = m
		return out
	}
	bodies := export.Bodies(out.Model)
	image := func(j int) expr.ID {
		if out.classes[classOf[j]][0] != j {
			return out.Const(0)
		}
		return out.Var(classOf[j])
	}
	for k, root := range out.Import(&m.Graph, rootsOf(bodies), image) {
		*bodies[k] = root
	}
	return out
}

// columnSignatures are equal for parallel columns, and nil for a variable that must stay as it is.
func columnSignatures(m *expr.Model) [][]byte {
	signatures := make([][]byte, len(m.Variables))
	if len(m.Sets)+len(m.Complements) > 0 {
		return signatures
	}
	for j, v := range m.Variables {
		if _, exists := someValue(v); exists && !v.Semi {
			signatures[j] = []byte{'c'}
			if v.Integer {
				signatures[j][0] = 'i'
			}
		}
	}
	note := func(operand, user expr.ID, coef float64, mergeable bool) {
		if m.Op(operand) != expr.OpVar {
			return
		}
		if s := &signatures[m.VarIndex(operand)]; *s != nil && mergeable {
			*s = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(*s, uint32(user)), math.Float64bits(coef))
		} else {
			*s = nil
		}
	}
	underJump := enclose.UnderJumps(&m.Graph) // where the rounding of a sum matters
	for id := range expr.ID(m.Len()) {
		for k, arg := range m.Args(id) {
			note(arg, id, m.Coefs(id)[k], m.Op(id) == expr.OpSum && !underJump[id])
		}
	}
	for _, body := range export.Bodies(m) {
		note(*body, 0, 0, false)
	}
	return signatures
}

// expand shares the value of each sum out among its class.
func (m merged) expand(sums []float64) []float64 {
	x := make([]float64, len(m.original.Variables))
	for class, members := range m.classes {
		if len(members) == 1 {
			x[members[0]] = sums[class]
			continue
		}
		left := sums[class]
		for _, j := range members {
			x[j], _ = someValue(m.original.Variables[j])
			left -= x[j]
		}
		for _, j := range members {
			moved := rangeOf(m.original.Variables[j]).Clamp(x[j] + left)
			x[j], left = moved, left-(moved-x[j])
		}
	}
	return x
}

func rangeOf(v expr.Variable) interval.Interval {
	if v.Integer {
		return interval.Interval{Lo: math.Ceil(v.Lower), Hi: math.Floor(v.Upper)}
	}
	return interval.Interval{Lo: v.Lower, Hi: v.Upper}
}

func rootsOf(bodies []*expr.ID) []expr.ID {
	roots := make([]expr.ID, len(bodies))
	for k, body := range bodies {
		roots[k] = *body
	}
	return roots
}
