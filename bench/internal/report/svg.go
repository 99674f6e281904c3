package report

import (
	"fmt"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sunder-solver/sunder/bench/internal/compare"
)

// writeSVG draws the instances solved over time, in a panel for each time limit and gap.
func writeSVG(w io.Writer, c *compare.Comparison) error {
	parts := bySettings(c)
	if len(parts) == 0 {
		return SolvedOverTime(w, []*compare.Comparison{c}, []string{""})
	}
	titles := make([]string, len(parts))
	for k, part := range parts {
		settings := part.Records[0].Settings
		titles[k] = fmt.Sprintf("instances: %d, gap: %g, limit: %g s", len(part.Instances), settings.Gap, settings.TimeLimit)
	}
	return SolvedOverTime(w, parts, titles)
}

// SolvedOverTime writes an SVG file with a panel for each comparison. All must have the same configurations.
func SolvedOverTime(w io.Writer, parts []*compare.Comparison, titles []string) error {
	plots := make([]*plot.Plot, len(parts))
	for k, part := range parts {
		plots[k] = solvedOverTime(part)
		plots[k].Title.Text = titles[k]
	}
	for k, config := range parts[0].Configs {
		plots[0].Legend.Add(fmt.Sprintf("%.40s", config.Name), &plotter.Line{LineStyle: lineStyle(k)})
	}
	if len(parts[0].Configs) > 1 {
		plots[0].Legend.Add(compare.VirtualBest, &plotter.Line{LineStyle: guideStyle})
	}
	return writePanels(w, plots, 340, 260)
}

// bySettings divides the instances by the time limit and gap of their first runs.
func bySettings(c *compare.Comparison) (parts []*compare.Comparison) {
	for _, in := range c.Instances {
		own := in.Runs[0].Settings
		k := slices.IndexFunc(parts, func(part *compare.Comparison) bool {
			other := part.Records[0].Settings
			return other.TimeLimit == own.TimeLimit && other.Gap == own.Gap
		})
		if k < 0 {
			k, parts = len(parts), append(parts, &compare.Comparison{Configs: c.Configs})
		}
		parts[k].Instances, parts[k].Records = append(parts[k].Instances, in), append(parts[k].Records, in.Runs...)
	}
	slices.SortStableFunc(parts, func(a, b *compare.Comparison) int { return len(b.Instances) - len(a.Instances) })
	return parts
}

// writePanels writes an SVG file with plots of the given size side by side.
func writePanels(w io.Writer, plots []*plot.Plot, width, height vg.Length) error {
	canvas := vgsvg.New(width*vg.Length(len(plots)), height)
	tiles := draw.Tiles{Rows: 1, Cols: len(plots), PadTop: 4, PadBottom: 4, PadLeft: 4, PadRight: 12, PadX: 12}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	for k, p := range plots {
		p.Draw(tiles.At(page, k, 0))
	}
	_, err := canvas.WriteTo(w)
	return err
}
