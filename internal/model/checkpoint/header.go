package checkpoint

import "strings"

// header is what a method must read before it can compile the program of a tree. It is saved at
// the start of the tree's body, and its format at the start of the tree's.
type header struct {
	format string
	write  func(*Encoder)
}

const formatSeparator = ", "

// before gives t, which may be nil, with the header, which may be nil too.
func (h *header) before(t *Tree) *Tree {
	if h == nil || t == nil {
		return t
	}
	whole := *t
	whole.Format, whole.Body = h.format+formatSeparator+t.Format, func(e *Encoder) { h.write(e); t.Body(e) }
	return &whole
}

// ResumeHeader reads the header of the stored tree, if it has one of this format, and reports whether
// that went well. The stored tree is then the rest, and all trees keep the header. The Session may be nil.
func (s *Session) ResumeHeader(format string, read func(*Decoder)) bool {
	stored := s.Stored()
	if stored == nil || !strings.HasPrefix(stored.Format, format+formatSeparator) {
		return false
	}
	d := stored.Decoder()
	if read(d); d.Failed() {
		return false
	}
	rest := *stored
	rest.Format = strings.TrimPrefix(stored.Format, format+formatSeparator)
	rest.stored, rest.Body = d.rest, verbatim(d.rest)
	h := &header{format, verbatim(append([]byte{}, stored.stored[:len(stored.stored)-len(d.rest)]...))}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.stored, s.header = &rest, h
	return true
}

// verbatim writes what has been encoded before.
func verbatim(encoded []byte) func(*Encoder) {
	return func(e *Encoder) { e.grown(append(e.buffer, encoded...)) }
}
