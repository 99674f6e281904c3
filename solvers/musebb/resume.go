package musebb

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/model/checkpoint"
)

// The formats change with the layouts of what the writers write.
const projectedFormat, paperFormat = "musebb projected 1", "musebb paper 1"

// variant is what a checkpoint or a cluster needs of a variant with nodes of type N.
type variant[N any] struct {
	*search
	open   *frontier[*N]
	format string
	// writer and reader give a function for one node after another.
	writer func(*checkpoint.Encoder) func(*N)
	reader func(*checkpoint.Decoder) func() *N
	// push opens a node, which must not change from then on.
	push    func(*N)
	process func(*N)
	boundOf func(*N) float64
}

func (v variant[N]) read(d *checkpoint.Decoder) []*N { return checkpoint.ReadList(d, v.reader(d)) }

func (v variant[N]) write(e *checkpoint.Encoder, nodes []*N) {
	checkpoint.WriteList(e, nodes, v.writer(e))
}

// explore opens the root, or the checkpoint's nodes, and processes nodes until the search ends.
func (v variant[N]) explore(root *N) {
	s, open, nodes := v.search, v.open, []*N{root}
	var program checkpoint.Fingerprint
	session := s.monitor.Checkpoint()
	if session != nil {
		program = s.fingerprint()
	}
	if stored := s.monitor.StoredTree(v.format); stored != nil {
		d := stored.Decoder()
		if read := v.read(d); s.monitor.Adopts(s.ctx, stored, program, d) {
			nodes = read
		}
	}
	for _, n := range nodes {
		v.push(n)
	}
	if slack := s.slack > 0; session != nil && s.ctx.Err() == nil {
		session.Track(func() *checkpoint.Tree {
			unsettled := open.unsettled()
			return &checkpoint.Tree{
				Format: v.format, Program: program, Slack: slack, Floor: s.monitor.Cutoff(), Open: len(unsettled),
				Body: func(e *checkpoint.Encoder) { v.write(e, unsettled) },
			}
		})
	}
	for s.advance(open.bound(), open.len()) {
		if v.handOverIsDue() {
			v.handOver()
			return
		}
		abandons := s.abandons
		v.process(open.pop())
		open.release(session != nil && (s.abandons > abandons || s.lost != nil))
	}
}

// fingerprint is equal for two searches only if their nodes mean the same.
func (s *search) fingerprint() checkpoint.Fingerprint {
	programs := map[*program]checkpoint.Fingerprint{}
	return checkpoint.FingerprintOf(func(e *checkpoint.Encoder) {
		e.Box(s.root)
		e.Int(s.stages.Variables...)
		checkpoint.WriteList(e, s.scenarios, func(sc scenario) {
			if programs[sc.program] == "" {
				programs[sc.program] = sc.Fingerprint()
			}
			e.Text(string(programs[sc.program]))
			e.Box(sc.root)
		})
	})
}

func (s *search) readFirstStage(d *checkpoint.Decoder) box {
	first := d.Box()
	d.Require(len(first) == len(s.root))
	return first
}

func (p *projectedSearch) variant() variant[projectedNode] {
	return variant[projectedNode]{
		p.search, &p.open, projectedFormat, p.writer, p.reader, p.push, p.process, func(n *projectedNode) float64 { return n.bound },
	}
}

func (*projectedSearch) writer(e *checkpoint.Encoder) func(*projectedNode) {
	var (
		regions     checkpoint.Shared[region]
		states      checkpoint.Shared[frozen]
		writeRegion func(*region)
	)
	writeRegion = func(r *region) {
		regions.Write(e, r.parent, writeRegion)
		e.Int(r.column)
		e.Interval(r.to)
	}
	writeState := func(f *frozen) {
		checkpoint.WriteList(e, f.cells, func(c cell) { regions.Write(e, c.region, writeRegion); e.Float(c.constant) })
		checkpoint.WriteList(e, f.axes, func(a axis) { e.Float(a.slope); e.Interval(a.reach) })
		checkpoint.WriteList(e, f.ends, func(end int32) { e.Int(int(end)) })
		e.Floats(f.multipliers)
	}
	return func(n *projectedNode) {
		e.Box(n.first)
		e.Float(n.bound)
		states.Write(e, n.inherited, writeState)
	}
}

func (p *projectedSearch) reader(d *checkpoint.Decoder) func() *projectedNode {
	var (
		regions    checkpoint.Shared[region]
		states     checkpoint.Shared[frozen]
		readRegion func() *region
		columns    int
	)
	for k := range p.scenarios {
		columns = max(columns, len(p.scenarios[k].root))
	}
	readRegion = func() *region { return &region{regions.Read(d, readRegion), d.Index(columns), d.Interval()} }
	readState := func() *frozen {
		f := &frozen{}
		f.cells = checkpoint.ReadList(d, func() cell { return cell{regions.Read(d, readRegion), d.Float()} })
		f.axes = checkpoint.ReadList(d, func() axis { return axis{d.Float(), d.Interval()} })
		f.ends = checkpoint.ReadList(d, func() int32 { return int32(d.Index(len(f.cells) + 1)) })
		f.multipliers = d.Floats()
		d.Require(len(f.ends) == len(p.scenarios) && slices.IsSorted(f.ends) &&
			len(f.axes) == len(f.cells)*len(p.root) && len(f.multipliers) == len(f.ends)*len(p.root))
		return f
	}
	return func() *projectedNode {
		n := &projectedNode{p.readFirstStage(d), d.Float(), states.Read(d, readState)}
		d.Require(n.inherited != nil)
		return n
	}
}

func (p *paperSearch) variant() variant[paperNode] {
	return variant[paperNode]{
		p.search, &p.open, paperFormat, p.writer, p.reader, p.push, p.process, func(n *paperNode) float64 { return n.bound },
	}
}

func (*paperSearch) writer(e *checkpoint.Encoder) func(*paperNode) {
	var parts checkpoint.Shared[part]
	writePart := func(p *part) { e.Box(p.box); e.Float(p.bound) }
	return func(n *paperNode) {
		e.Box(n.first)
		checkpoint.WriteList(e, n.parts, func(p *part) { parts.Write(e, p, writePart) })
		e.Float(n.bound)
		e.Int(n.multisected)
	}
}

func (p *paperSearch) reader(d *checkpoint.Decoder) func() *paperNode {
	var parts checkpoint.Shared[part]
	readPart := func() *part { return parts.Read(d, func() *part { return &part{d.Box(), d.Float()} }) }
	return func() *paperNode {
		n := &paperNode{p.readFirstStage(d), checkpoint.ReadList(d, readPart), d.Float(), d.Int()}
		d.Require(len(n.parts) == len(p.scenarios) && !slices.Contains(n.parts, nil))
		return n
	}
}
