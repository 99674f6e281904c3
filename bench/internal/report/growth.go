package report

import (
	"bytes"
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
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
func Growth(panels []Panel, size, time string) ([]byte, error) {
	const width, height = 270, 290
	plots := make([]*plot.Plot, len(panels))
	longest := 10 * resolution
	for k, panel := range panels {
		plots[k] = growthPlot(panel, size, time, k == 0)
		longest = max(longest, plots[k].Y.Max)
	}
	canvas := vgsvg.New(vg.Length(width*len(panels)), height)
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadTop: 4, PadBottom: 4, PadLeft: 4, PadRight: 12, PadX: 12}
	page := draw.New(canvas)
	page.SetColor(plots[0].BackgroundColor)
	page.Fill(page.Path())
	for k, p := range plots {
		logAxis(&p.Y, resolution/2, 1.5*longest)
		p.Draw(tiles.At(page, k, 0))
	}
	var file bytes.Buffer
	_, err := canvas.WriteTo(&file)
	return file.Bytes(), err
}

func growthPlot(panel Panel, size, time string, legend bool) *plot.Plot {
	p := newPlot(size, time)
	p.Title.Text, p.Title.TextStyle.Font, p.Legend.TextStyle.Font = panel.Title, p.X.Label.TextStyle.Font, p.X.Tick.Label.Font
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
