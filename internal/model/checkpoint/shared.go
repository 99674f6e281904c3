package checkpoint

// Shared writes or reads objects that many others point to, such as the paths of a tree, each
// only once. A reference is 0 for nil, 1 for a new object that follows, and else an earlier
// object's number plus 2, counted in the order in which they were completed.
type Shared[T any] struct {
	numbers map[*T]int
	objects []*T
}

// Write writes a reference, and the object if it is new. That may write references in turn.
func (s *Shared[T]) Write(e *Encoder, object *T, write func(*T)) {
	switch number, known := s.numbers[object]; {
	case object == nil:
		e.Int(0)
	case known:
		e.Int(number + 2)
	default:
		e.Int(1)
		if write(object); s.numbers == nil {
			s.numbers = map[*T]int{}
		}
		s.numbers[object] = len(s.numbers)
	}
}

// Read reads a reference, and the object if it is new.
func (s *Shared[T]) Read(d *Decoder, read func() *T) *T {
	const maxNesting = 1_000_000 // far within the stack
	switch reference := d.Index(len(s.objects) + 2); reference {
	case 0:
		return nil
	case 1:
		d.nesting++
		d.Require(d.nesting < maxNesting)
		object := read()
		d.nesting--
		s.objects = append(s.objects, object)
		return object
	default:
		return s.objects[reference-2]
	}
}
