package nl

import (
	"bufio"
	"encoding/binary"
	"math"
	"strconv"
)

// emitter is the scanner's counterpart. A write error stays until Flush reports it.
type emitter struct {
	out    *bufio.Writer
	binary bool
	record []byte
	fields int
}

func (e *emitter) letter(c byte) *emitter {
	e.record = append(e.record, c)
	if c <= '9' { // a kind of bound is a field of its own
		e.fields++
	}
	return e
}

func (e *emitter) separate() {
	if e.fields++; e.fields > 1 {
		e.record = append(e.record, ' ')
	}
}

func (e *emitter) integers(values ...int) *emitter {
	for _, v := range values {
		if e.binary {
			e.record = binary.LittleEndian.AppendUint32(e.record, uint32(v))
		} else {
			e.separate()
			e.record = strconv.AppendInt(e.record, int64(v), 10)
		}
	}
	return e
}

func (e *emitter) real(v float64) *emitter {
	if e.binary {
		e.record = binary.LittleEndian.AppendUint64(e.record, math.Float64bits(v))
		return e
	}
	return e.word(formatReal(v))
}

func (e *emitter) word(text string) *emitter {
	if e.binary {
		e.integers(len(text))
	} else {
		e.separate()
	}
	e.record = append(e.record, text...)
	return e
}

func (e *emitter) end() {
	if !e.binary {
		e.record = append(e.record, '\n')
	}
	_, _ = e.out.Write(e.record)
	e.record, e.fields = e.record[:0], 0
}
