package osil

import (
	"slices"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/export"
)

// piece is a bit of markup, or if that is empty a node that still has to be spelled out.
type piece struct {
	markup string
	node   expr.ID
}

func node(id expr.ID) []piece { return []piece{{node: id}} }

func number(v float64) []piece { return []piece{{markup: `<number value="` + formatReal(v) + `"/>`}} }

func element(tag string, children ...[]piece) []piece {
	pieces := []piece{{markup: "<" + tag + ">"}}
	for _, child := range children {
		pieces = append(pieces, child...)
	}
	return append(pieces, piece{markup: "</" + tag + ">"})
}

func (w writer) tree(root expr.ID) {
	for open := node(root); len(open) > 0; {
		rest := len(open) - 1
		p := open[rest]
		open = open[:rest]
		switch {
		case p.markup != "":
			w.raw(p.markup)
		case w.model.Op(p.node) == expr.OpVar:
			w.tag("variable", "/>", []attribute{integer("idx", w.model.VarIndex(p.node))})
		default:
			open = append(open, spell(&w.model.Graph, p.node)...)
			slices.Reverse(open[rest:])
		}
	}
	w.raw("\n")
}

func spell(g *expr.Graph, id expr.ID) []piece {
	args, p := g.Args(id), g.Param(id)
	switch op := g.Op(id); op {
	case expr.OpConst:
		return number(p)
	case expr.OpSum:
		return spellSum(g, id)
	case expr.OpIf:
		return spellIf(g, args[0], node(args[1]), node(args[2]))
	case expr.OpStep, expr.OpIsZero:
		return spellIf(g, id, number(1), number(0))
	case expr.OpPow:
		if p == 2 {
			return element("square", node(args[0]))
		}
		return element("power", node(args[0]), number(p))
	case expr.OpSignPow:
		return element("signpower", node(args[0]), number(p))
	case expr.OpExpBase:
		return element("power", number(p), node(args[0]))
	case expr.OpTrunc:
		return element("truncate", node(args[0]), number(0))
	case expr.OpMin:
		return element("min", node(args[0]), node(args[1]))
	case expr.OpMax:
		return element("max", node(args[0]), node(args[1]))
	default:
		if tag, ok := tags[op]; ok {
			return element(tag, node(args[0]))
		}
		if tag, ok := binaryTags[op]; ok {
			return element(tag, node(args[0]), node(args[1]))
		}
		panic("osil: no way to write " + op.String())
	}
}

func spellSum(g *expr.Graph, id expr.ID) []piece {
	var terms [][]piece
	for k, arg := range g.Args(id) {
		switch coef := g.Coefs(id)[k]; coef {
		case 1:
			terms = append(terms, node(arg))
		case -1:
			terms = append(terms, element("negate", node(arg)))
		default:
			terms = append(terms, element("times", number(coef), node(arg)))
		}
	}
	if offset := g.Param(id); offset != 0 {
		terms = append(terms, number(offset))
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return element("sum", terms...)
}

// spellIf turns "is nonzero" into the format's only test, "is at least zero".
func spellIf(g *expr.Graph, condition expr.ID, then, otherwise []piece) []piece {
	isZero := func(id expr.ID) []piece { return element("negate", element("abs", node(id))) }
	inner, negated := export.Negation(g, condition)
	if op := g.Op(inner); op != expr.OpStep && op != expr.OpIsZero {
		return element("if", isZero(condition), otherwise, then)
	}
	if negated {
		then, otherwise = otherwise, then
	}
	if g.Op(inner) == expr.OpStep {
		return element("if", node(g.Args(inner)[0]), then, otherwise)
	}
	return element("if", isZero(g.Args(inner)[0]), then, otherwise)
}
