package osil_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modeltest"
	"github.com/sunder-solver/sunder/osil"
)

const productOptions = `<?xml version="1.0" encoding="UTF-8"?>
<osol xmlns="os.optimizationservices.org">
<!-- a comment
     of two lines -->
<job><maxTime unit="minute">1.5</maxTime></job>
<optimization numberOfVariables="2">
<variables>
<initialVariableValues numberOfVar="2"><var idx="1" value="2.5"/><var idx="0" value="NaN"/></initialVariableValues>
<integerVariableBranchingWeights numberOfVar="1"><var idx="1" value="7"/></integerVariableBranchingWeights>
</variables>
<objectives><other name="objweight" numberOfObj="1"><obj idx="-1" value="3"/></other></objectives>
<solverOptions numberOfSolverOptions="2">
<solverOption name="mipgap" solver="sunder" value="0.01"/>
<solverOption name="café" value=" on "/>
</solverOptions>
</optimization>
</osol>
`

func applyOptions(text string) (*osil.Options, *expr.Model, error) {
	o, err := osil.ReadOptions(strings.NewReader(text), "m.osol")
	m := productModel()
	if err == nil {
		err = o.Apply(m)
	}
	return o, m, err
}

func TestOptions(t *testing.T) {
	variants := modeltest.Resaved(productOptions)
	variants["prefixes"] = strings.NewReplacer("<?", "<?", "<!", "<!", "</", "</os:", "<", "<os:", "xmlns", "xmlns:os").Replace(productOptions)
	for name, text := range variants {
		o, m, err := applyOptions(text)
		modeltest.Must(t, err)
		x, y := m.Variables[0], m.Variables[1]
		got := fmt.Sprintln(o.MaxSeconds, o.Settings[0].Solver, o.Settings[0].Value, o.Settings[1].Name, o.Settings[1].Value,
			x.HasStart, y.HasStart, y.Start, m.Suffix("priority", expr.OnVariables), m.Suffix("objweight", expr.OnObjectives))
		if got != "90 sunder 0.01 café on false true 2.5 map[1:7] map[0:3]\n" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestBadOptionFiles(t *testing.T) {
	edit := func(old, replacement string) string { return strings.Replace(productOptions, old, replacement, 1) }
	for text, want := range map[string]string{
		"<osil/>":                              "m.osol:1: the root element is <osil>, not <osol>",
		productOptions[:200]:                   "the file is cut short",
		edit("minute", "tick"):                 `m.osol:5: the unit "tick"`,
		edit(`Variables="2"`, `Variables="3"`): "m.osol:6: the options are for 3 variables, but the model has 2",
		edit(`idx="1"`, `idx="2"`):             `m.osol:8: idx of <var> is "2", not a whole number from 0 to 1`,
		edit("2.5", "2,5"):                     `m.osol:8: the value of <var> is "2,5"`,
		edit(`name="mipgap"`, ""):              "m.osol:13: <solverOption> has no attribute name",
	} {
		_, _, err := applyOptions(text)
		modeltest.MustFail(t, err, want)
	}
}

func FuzzReadOptions(f *testing.F) {
	f.Add(productOptions)
	f.Fuzz(func(t *testing.T, text string) {
		if _, _, err := applyOptions(text); err != nil {
			modeltest.MustFail(t, err, "m.osol:")
		}
	})
}
