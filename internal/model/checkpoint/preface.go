package checkpoint

import "strings"

// preface is what a method must read before it can compile the program of a tree. It is saved at
// the start of the tree's body, and its format at the start of the tree's.
type preface struct {
	format string
	write  func(*Encoder)
}

const formatSeparator = ", "

// before gives t, which may be nil, with the preface, which may be nil too.
func (p *preface) before(t *Tree) *Tree {
	if p == nil || t == nil {
		return t
	}
	whole := *t
	whole.Format, whole.Body = p.format+formatSeparator+t.Format, func(e *Encoder) { p.write(e); t.Body(e) }
	return &whole
}

// Preface has write run before the body of the trees that are tracked from now on. The Session may be nil.
func (s *Session) Preface(format string, write func(*Encoder)) {
	if s != nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.next = &preface{format, write}
	}
}

// ResumePreface reads the preface of the stored tree, if it has one of this format, and reports whether
// that went well. The stored tree is then the rest, and all trees keep the preface. The Session may be nil.
func (s *Session) ResumePreface(format string, read func(*Decoder)) bool {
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
	p := &preface{format, verbatim(append([]byte{}, stored.stored[:len(stored.stored)-len(d.rest)]...))}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.stored, s.preface, s.next = &rest, p, p
	return true
}

// verbatim writes what has been encoded before.
func verbatim(encoded []byte) func(*Encoder) {
	return func(e *Encoder) { e.grown(append(e.buffer, encoded...)) }
}
