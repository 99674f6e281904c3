package minlplib

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// Select gives the instances that meet all the comma-separated conditions of where, such as
// "convex=false,nvars<=100,probtype=MINLP|QCQP". An empty filter selects all.
//
// A condition is a column, an operator and a value. The operators = and != compare numbers by value
// and text in any letter case, with the wildcards * and ?; ~ and !~ look for a part of the text.
// These four take alternatives separated by |. The operators <, <=, > and >= compare numbers or
// dates (2020-12-31), and never hold for an empty cell. An empty cell in a column of operators
// (opexp, ...) is False.
func (c *Catalog) Select(where string) ([]Instance, error) {
	selected := slices.Clone(c.instances)
	for text := range strings.SplitSeq(where, ",") {
		if text = strings.TrimSpace(text); text == "" {
			continue
		}
		cond, err := c.parseCondition(text)
		if err != nil {
			return nil, fmt.Errorf("filter %q: %w", text, err)
		}
		kept := selected[:0]
		for _, in := range selected {
			holds, err := cond.holds(in.Fact(cond.column))
			if err != nil {
				return nil, fmt.Errorf("filter %q: %s:%d: %w", text, c.path, in.line, err)
			}
			if holds {
				kept = append(kept, in)
			}
		}
		selected = kept
	}
	return selected, nil
}

type condition struct{ column, operator, value string }

var (
	conditionSyntax = lazyPattern(`^([^<>=!~]+)(<=|>=|!=|!~|==|[<>=~])\s*(.*)$`)
	isoDate         = lazyPattern(`^\d{4}-\d\d-\d\d`)
)

func (c *Catalog) parseCondition(text string) (condition, error) {
	m := conditionSyntax().FindStringSubmatch(text)
	if m == nil {
		return condition{}, errors.New("expected COLUMN=VALUE, or one of != < <= > >= ~ !~ in the place of =")
	}
	cond := condition{columnName(m[1]), m[2], strings.Trim(m[3], `"'`)}
	if !slices.Contains(c.Columns(), cond.column) {
		return cond, fmt.Errorf("no column %q; there are %s", cond.column, strings.Join(c.Columns(), ", "))
	}
	if _, isNumber := number(cond.value); cond.orders() && !isNumber && !isoDate().MatchString(cond.value) {
		return cond, fmt.Errorf("%s needs a number, or a date like 2020-12-31", cond.operator)
	}
	return cond, nil
}

func (c condition) orders() bool { return strings.ContainsAny(c.operator, "<>") }

func (c condition) holds(cell string) (bool, error) {
	if c.orders() {
		return c.inOrder(cell)
	}
	if cell == "" && strings.HasPrefix(c.column, "op") {
		cell = "False"
	}
	matches := equals
	if strings.HasSuffix(c.operator, "~") {
		matches = strings.Contains
	}
	found := slices.ContainsFunc(strings.Split(c.value, "|"), func(value string) bool {
		return matches(strings.ToLower(cell), strings.ToLower(strings.TrimSpace(value)))
	})
	return found != strings.HasPrefix(c.operator, "!"), nil
}

func equals(cell, pattern string) bool {
	if a, ok := number(cell); ok {
		if b, ok := number(pattern); ok {
			return a == b
		}
	}
	// To path.Match a slash ends a wildcard, and a bracket starts a class.
	matched, _ := path.Match(strings.NewReplacer("/", "\x00", "[", `\[`).Replace(pattern), strings.ReplaceAll(cell, "/", "\x00"))
	return matched
}

func (c condition) inOrder(cell string) (bool, error) {
	var order int
	have, haveNumber := number(cell)
	want, wantNumber := number(c.value)
	switch {
	case cell == "" || strings.EqualFold(cell, "nan"):
		return false, nil
	case haveNumber && wantNumber:
		order = cmp.Compare(have, want)
	case !wantNumber && isoDate().MatchString(cell):
		order = cmp.Compare(isoDate().FindString(cell), isoDate().FindString(c.value))
	default:
		return false, fmt.Errorf("cannot order %q and %q: both must be numbers, or dates like 2020-12-31", cell, c.value)
	}
	if order == 0 {
		return strings.HasSuffix(c.operator, "="), nil
	}
	return (order < 0) == (c.operator[0] == '<'), nil
}

func number(text string) (float64, bool) {
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil && !math.IsNaN(value)
}
