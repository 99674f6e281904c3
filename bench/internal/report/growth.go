package report

import (
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Series is one configuration's times on ever larger instances. Each point is a size and seconds.
type Series struct {
	Name   string
	Solved plotter.XYs
	// Stopped is the run, if any, that ended the series unsolved.
	Stopped plotter.XYs
}

// Panel is the series of one family of instances.
type Panel struct {
	Title  string
	Series []Series
}

// Growth draws time against size on logarithmic axes, as an SVG file with the panels side by side.
func Growth(w io.Writer, panels []Panel, size, time string) error {
	plots := make([]*plot.Plot, len(panels))
	longest := 10 * resolution
	for k, panel := range panels {
		plots[k] = growthPlot(panel, size, time, k == 0)
		longest = max(longest, plots[k].Y.Max)
	}
	for _, p := range plots {
		logAxis(&p.Y, resolution/2, 1.5*longest)
	}
	return writePanels(w, plots, 270, 290)
}

func growthPlot(panel Panel, size, time string, legend bool) *plot.Plot {
	p := newPlot(size, time)
	p.Title.Text = panel.Title
	var ticks plot.ConstantTicks
	for k, s := range panel.Series {
		points := slices.Concat(s.Solved, s.Stopped)
		line := &plotter.Line{XYs: points, LineStyle: lineStyle(k)}
		p.Add(line,
			&plotter.Scatter{XYs: s.Solved, GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 2.5, Shape: draw.CircleGlyph{}}},
			&plotter.Scatter{XYs: s.Stopped, GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 5, Shape: draw.TriangleGlyph{}}})
		if legend {
			p.Legend.Add(s.Name, line)
		}
		for _, point := range points {
			if tick := (plot.Tick{Value: point.X, Label: fmt.Sprint(point.X)}); !slices.Contains(ticks, tick) {
				ticks = append(ticks, tick)
			}
		}
	}
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, ticks
	return p
}
