package solvers

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Param declares one of a method's own options: a word out of Choices if it has any, else a
// number from Min to Max. A switch is a whole number from 0 to 1. For it, and for a level that counts
// from 0, the words true, yes and on stand for 1, and false, no and off for 0.
type Param struct {
	// Name is the full name, METHOD.name.
	Name     string
	Help     string
	Default  string
	Choices  []string
	Min, Max float64
	Whole    bool
}

// Check says what is wrong with text as a value of p.
func (p Param) Check(text string) error {
	text = p.withoutTruthWord(text)
	if len(p.Choices) > 0 {
		if !slices.Contains(p.Choices, strings.ToLower(text)) {
			return fmt.Errorf("option %s: %q is not one of %s", p.Name, text, strings.Join(p.Choices, ", "))
		}
		return nil
	}
	kind := "a number"
	if p.Whole {
		kind = "a whole number"
	}
	v, err := strconv.ParseFloat(text, 64)
	if inRange := p.Min <= v && v <= p.Max; err != nil || !inRange || p.Whole && v != math.Trunc(v) {
		return fmt.Errorf("option %s: %q is not %s from %g to %g", p.Name, text, kind, p.Min, p.Max)
	}
	return nil
}

// truthWords are the spellings of false and of true.
var truthWords = [2][]string{{"0", "false", "no", "off"}, {"1", "true", "yes", "on"}}

// withoutTruthWord translates a word for true or false into the value of p that means it, if p has one.
func (p Param) withoutTruthWord(text string) string {
	const mostLevels = 9
	word := strings.ToLower(text)
	for _, synonyms := range truthWords {
		if !slices.Contains(synonyms, word) || slices.Contains(p.Choices, word) {
			continue
		}
		if k := slices.IndexFunc(p.Choices, func(c string) bool { return slices.Contains(synonyms, c) }); k >= 0 {
			return p.Choices[k]
		}
		if len(p.Choices) == 0 && p.Whole && p.Min == 0 && p.Max <= mostLevels {
			return synonyms[0]
		}
	}
	return text
}

// Text is the value of p in o, or its default if o has no valid one.
func (p Param) Text(o Options) string {
	if text, set := o.Params[p.Name]; set && p.Check(text) == nil {
		return strings.ToLower(p.withoutTruthWord(text))
	}
	return p.Default
}

// Float is the value of a numeric option.
func (p Param) Float(o Options) float64 {
	v, _ := strconv.ParseFloat(p.Text(o), 64) // Text has checked it
	return v
}

// Int is the value of a whole option.
func (p Param) Int(o Options) int { return int(p.Float(o)) }

// On is the value of a switch.
func (p Param) On(o Options) bool { return p.Float(o) != 0 }
