package solvers

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func register(t *testing.T, name string) {
	t.Helper()
	Register(Method{Name: name, Summary: "about " + name})
	t.Cleanup(func() { delete(registry.methods, name) })
}

func TestRegistryFindsAndSortsMethods(t *testing.T) {
	register(t, "test-z")
	register(t, "test-a")
	if m, ok := Lookup("test-z"); !ok || m.Summary != "about test-z" {
		t.Errorf("Lookup = %+v, %v", m, ok)
	}
	if _, ok := Lookup("test-m"); ok {
		t.Error("found a method that was never registered")
	}
	var names []string
	for _, m := range Methods() {
		if strings.HasPrefix(m.Name, "test-") {
			names = append(names, m.Name)
		}
	}
	if !slices.Equal(names, []string{"test-a", "test-z"}) {
		t.Errorf("Methods = %v", names)
	}
}

func TestRegisterRefusesATakenName(t *testing.T) {
	register(t, "test-twice")
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	Register(Method{Name: "test-twice"})
}

func TestParamCheck(t *testing.T) {
	whole := Param{Name: "m.k", Min: 1, Max: 5, Whole: true}
	fraction := Param{Name: "m.f", Max: 1}
	word := Param{Name: "m.rule", Choices: []string{"best", "depth"}}
	for _, c := range []struct {
		param     Param
		good, bad []string
	}{
		{whole, []string{"1", "5", "2.0", "3e0"}, []string{"0", "6", "2.5", "", "two", "NaN", "Inf"}},
		{fraction, []string{"0", "1", "1e-9"}, []string{"-1e-9", "1.01", "NaN", "0,5"}},
		{word, []string{"best", "DEPTH"}, []string{"bes", "0", ""}},
	} {
		for _, text := range c.good {
			if err := c.param.Check(text); err != nil {
				t.Error(err)
			}
		}
		for _, text := range c.bad {
			if err := c.param.Check(text); err == nil || !strings.Contains(err.Error(), c.param.Name) {
				t.Errorf("%s=%s: error %v", c.param.Name, text, err)
			}
		}
	}
}

func TestParamValues(t *testing.T) {
	k := Param{Name: "m.k", Default: "2", Max: 5, Whole: true}
	for text, want := range map[string]int{"4": 4, "0": 0, "9": 2} {
		o := Options{Params: map[string]string{"m.k": text}}
		if k.Int(o) != want || k.Float(o) != float64(want) || k.On(o) != (want != 0) {
			t.Errorf("m.k=%s gives %d, want %d", text, k.Int(o), want)
		}
	}
	if got := k.Int(Options{}); got != 2 {
		t.Errorf("the default is %d", got)
	}
	rule := Param{Name: "m.rule", Default: "best", Choices: []string{"best", "depth"}}
	if got := rule.Text(Options{Params: map[string]string{"m.rule": "Depth"}}); got != "depth" {
		t.Errorf("m.rule = %q", got)
	}
}

func TestGapAndClosed(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		objective, bound, absolute, relative float64
		closed                               bool
	}{
		{-8, -10, 2, 0.25, false},
		{8, 10, 2, 0.25, false},
		{0, 0, 0, 0, true},
		{0, -1e-7, 1e-7, inf, true},
		{0, -1e-5, 1e-5, inf, false},
		{1 << 20, 1<<20 - 1, 1, 1.0 / (1 << 20), true},
		{inf, inf, inf, inf, false},
		{1, -inf, inf, inf, false},
	} {
		absolute, relative := Gap(c.objective, c.bound)
		closed := DefaultOptions().Closed(c.objective, c.bound)
		if absolute != c.absolute || relative != c.relative || closed != c.closed {
			t.Errorf("%+v: got %g, %g, %v", c, absolute, relative, closed)
		}
	}
}
