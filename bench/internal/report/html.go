package report

import (
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

//go:embed page.html
var pageTemplate string

type page struct {
	*compare.Comparison
	Count             string
	Headline, Details []section
	Legend            []legendEntry
	Curves, Pairs     []figure
	Rows              []instanceRow
}

type figure struct {
	Title string
	SVG   template.HTML
}

type legendEntry struct {
	Name, Color string
	Dashed      bool
}

type instanceRow struct {
	compare.Instance
	Cells []cell
}

// cell is sorted by Key. One without a key goes last.
type cell struct{ Text, Key, Class, Hint string }

// writeHTML writes one page that loads nothing else.
func writeHTML(w io.Writer, c *compare.Comparison) error {
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	p := page{Comparison: c, Count: instanceCount(c), Headline: headline(c), Details: details(c)}
	for _, in := range c.Instances {
		p.Rows = append(p.Rows, rowOf(in))
	}
	if len(c.Instances) > 0 {
		if err := p.addFigures(); err != nil {
			return err
		}
	}
	return t.Execute(w, p)
}

func (p *page) addFigures() (err error) {
	c := p.Comparison
	add := func(to *[]figure, title string, drawing *plot.Plot, height vg.Length) {
		text, failure := svg(drawing, 300, height)
		*to, err = append(*to, figure{title, template.HTML(text)}), errors.Join(err, failure)
	}
	add(&p.Curves, "Solved over time", solvedOverTime(c), 240)
	for a, config := range c.Configs {
		p.Legend = append(p.Legend, legendOf(config.Name, lineStyle(a)))
		for b := a + 1; b < len(c.Configs); b++ {
			add(&p.Pairs, config.Name+" and "+c.Configs[b].Name, scatter(c, a, b), 290)
		}
	}
	if len(c.Configs) > 1 {
		p.Legend = append(p.Legend, legendOf(compare.VirtualBest, guideStyle))
		add(&p.Curves, "Performance profile: time", performanceProfile(c), 240)
		add(&p.Curves, "Performance profile: nodes", nodeProfile(c), 240)
	}
	return err
}

func legendOf(name string, style draw.LineStyle) legendEntry {
	r, g, b, _ := style.Color.RGBA()
	return legendEntry{name, fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8), len(style.Dashes) > 0}
}

func rowOf(in compare.Instance) instanceRow {
	rounded := func(v float64) string { return strconv.FormatFloat(v, 'g', 7, 64) }
	value := func(v *float64) cell { return cell{Text: optional(v, rounded, "-"), Key: optional(v, exact, "")} }
	variables := strconv.Itoa(in.Runs[0].Model.Variables)
	cells := []cell{{Text: variables, Key: variables}, value(in.Best)}
	for _, r := range in.Runs {
		// The gap puts the unsolved in order behind the solved.
		first := cell{outcome(r), exact(compare.ChargedTime(r) + compare.RemainingGap(r)), "first " + string(r.Verdict), r.Reason}
		if r.Verdict == result.Solved && len(in.Runs) > 1 && r == in.BestRun() {
			first.Class += " fastest"
		}
		cells = append(cells, first, cell{Text: optional(r.Nodes, whole, "-"), Key: optional(r.Nodes, whole, "")}, value(r.Objective), value(r.Bound))
	}
	return instanceRow{in, cells}
}
