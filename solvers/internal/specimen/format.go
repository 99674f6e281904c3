package specimen

import (
	"fmt"
	"strings"

	"github.com/sunder-solver/sunder/expr"
)

// Format writes a small model as text.
func Format(m *expr.Model) string {
	var text strings.Builder
	for j, v := range m.Variables {
		kind := map[bool]string{true: " integer"}[v.Integer] + map[bool]string{true: " or 0"}[v.Semi]
		fmt.Fprintf(&text, "x%d in [%v, %v]%s; ", j, v.Lower, v.Upper, kind)
	}
	for _, o := range m.Objectives {
		fmt.Fprintf(&text, "\n%s %s", map[bool]string{false: "min", true: "max"}[o.Maximize], formula(m, o.Body))
	}
	for _, c := range m.Constraints {
		fmt.Fprintf(&text, "\n%v <= %s <= %v", c.Lower, formula(m, c.Body), c.Upper)
	}
	if len(m.Sets)+len(m.Complements) > 0 {
		fmt.Fprintf(&text, "\nsets %v, complements %v", m.Sets, m.Complements)
	}
	return text.String()
}

func formula(m *expr.Model, id expr.ID) string {
	var parts []string
	for k, arg := range m.Args(id) {
		part := formula(m, arg)
		if coef := m.Coefs(id)[k]; coef != 1 {
			part = fmt.Sprint(coef, "*", part)
		}
		parts = append(parts, part)
	}
	if p := m.Param(id); p != 0 || m.Op(id) == expr.OpPow {
		parts = append(parts, fmt.Sprint(p))
	}
	switch m.Op(id) {
	case expr.OpConst:
		return fmt.Sprint(m.Param(id))
	case expr.OpVar:
		return fmt.Sprint("x", m.VarIndex(id))
	case expr.OpSum:
		return "(" + strings.Join(parts, " + ") + ")"
	}
	return m.Op(id).String() + "(" + strings.Join(parts, ", ") + ")"
}
