package report

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sunder-solver/sunder/bench/internal/compare"
	"github.com/sunder-solver/sunder/bench/internal/result"
)

// resolution is the time below which runs count as equally fast: it is about that of starting a process.
const resolution = 0.01

// palette is Okabe and Ito's, which readers with any colour vision can tell apart.
var (
	palette = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}}
	grey    = color.RGBA{110, 118, 129, 255}
)

func lineStyle(config int) draw.LineStyle {
	style := draw.LineStyle{Color: palette[config%len(palette)], Width: vg.Points(1.6)}
	if round := config / len(palette); round > 0 {
		style.Dashes = []vg.Length{vg.Points(6 / float64(round)), vg.Points(2)}
	}
	return style
}

var guideStyle = draw.LineStyle{Color: grey, Width: vg.Points(1), Dashes: []vg.Length{vg.Points(2), vg.Points(2)}}

func plottedTime(r *result.Record) float64 { return max(compare.ChargedTime(r), resolution) }

func longestTime(c *compare.Comparison) float64 {
	longest := 10 * resolution
	for _, r := range c.Records {
		longest = max(longest, r.Settings.TimeLimit)
	}
	return longest
}

// solvedValues gives, in rising order, a value for each instance whose picked run solved it.
func solvedValues(c *compare.Comparison, config int, value func(compare.Instance, *result.Record) float64) []float64 {
	var values []float64
	for _, in := range c.Instances {
		r := in.BestRun()
		if config < len(in.Runs) {
			r = in.Runs[config]
		}
		if r.Verdict == result.Solved {
			values = append(values, value(in, r))
		}
	}
	slices.Sort(values)
	return values
}

// performanceProfile shows the share of instances solved within a factor of the fastest run (Dolan and Moré 2002).
func performanceProfile(c *compare.Comparison) *plot.Plot {
	return profile(c, "time, as a multiple of the fastest", func(in compare.Instance, r *result.Record) float64 {
		return plottedTime(r) / plottedTime(in.BestRun())
	})
}

// nodeProfile is the same for nodes. A solver that reports none has no curve.
func nodeProfile(c *compare.Comparison) *plot.Plot {
	nodes := func(r *result.Record) float64 {
		if r.Nodes == nil || r.Verdict != result.Solved {
			return math.Inf(1)
		}
		return float64(max(*r.Nodes, 1))
	}
	return profile(c, "nodes, as a multiple of the fewest", func(in compare.Instance, r *result.Record) float64 {
		fewest := math.MaxFloat64
		for _, other := range in.Runs {
			fewest = min(fewest, nodes(other))
		}
		return nodes(r) / fewest
	})
}

func profile(c *compare.Comparison, label string, ratio func(compare.Instance, *result.Record) float64) *plot.Plot {
	curves, widest := make([][]float64, len(c.Configs)), 2.0
	for k := range curves {
		curves[k] = slices.DeleteFunc(solvedValues(c, k, ratio), func(v float64) bool { return math.IsInf(v, 1) })
		widest = slices.Max(append([]float64{widest}, curves[k]...))
	}
	p := newPlot(label, "instances solved (%)")
	for k, values := range curves {
		if len(values) > 0 {
			p.Add(steps(values, 1, 1.3*widest, 100/float64(len(c.Instances)), lineStyle(k)))
		}
	}
	logAxis(&p.X, 1, 1.3*widest)
	countAxis(&p.Y, 100)
	return p
}

func solvedOverTime(c *compare.Comparison) *plot.Plot {
	p, longest := newPlot("seconds", "instances solved"), longestTime(c)
	add := func(config int, style draw.LineStyle) {
		times := solvedValues(c, config, func(_ compare.Instance, r *result.Record) float64 { return plottedTime(r) })
		p.Add(steps(times, resolution, longest, 1, style))
	}
	for k := range c.Configs {
		add(k, lineStyle(k))
	}
	if len(c.Configs) > 1 {
		add(len(c.Configs), guideStyle)
	}
	logAxis(&p.X, resolution, longest)
	countAxis(&p.Y, len(c.Instances))
	return p
}

// steps is the curve that rises by height at each of the sorted values.
func steps(values []float64, from, to, height float64, style draw.LineStyle) *plotter.Line {
	points := plotter.XYs{{X: from}}
	for k, v := range append(values, to) {
		if v > points[len(points)-1].X {
			points = append(points, plotter.XY{X: v})
		}
		points[len(points)-1].Y = height * float64(min(k+1, len(values)))
	}
	return &plotter.Line{XYs: points, StepStyle: plotter.PostStep, LineStyle: style}
}

// scatter sets the times of two configurations against each other.
func scatter(c *compare.Comparison, a, b int) *plot.Plot {
	label := func(config int) string { return fmt.Sprintf("%.40s (seconds)", c.Configs[config].Name) }
	p, longest := newPlot(label(a), label(b)), longestTime(c)
	p.Add(&plotter.Line{XYs: plotter.XYs{{X: resolution, Y: resolution}, {X: longest, Y: longest}}, LineStyle: guideStyle})
	for _, in := range c.Instances {
		point := plotter.XY{X: plottedTime(in.Runs[a]), Y: plottedTime(in.Runs[b])}
		style := draw.GlyphStyle{Color: grey, Radius: vg.Points(2.4), Shape: draw.CircleGlyph{}}
		if point.X < point.Y {
			style.Color = lineStyle(a).Color
		} else if point.Y < point.X {
			style.Color = lineStyle(b).Color
		}
		if in.Runs[a].Verdict != result.Solved || in.Runs[b].Verdict != result.Solved {
			style.Shape, style.Radius = draw.PyramidGlyph{}, vg.Points(3.2)
		}
		p.Add(&plotter.Scatter{XYs: plotter.XYs{point}, GlyphStyle: style})
	}
	logAxis(&p.X, resolution, longest)
	logAxis(&p.Y, resolution, longest)
	return p
}

func newPlot(x, y string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	sans := font.Font{Typeface: "Liberation", Variant: "Sans"}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = font.From(sans, 10), font.From(sans, 9)
		axis.Label.Padding = vg.Points(4)
		axis.Color, axis.Tick.Color, axis.Tick.Length = grey, grey, vg.Points(5)
	}
	p.Title.TextStyle.Font, p.Legend.TextStyle.Font = font.From(sans, 10), font.From(sans, 9)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

func logAxis(axis *plot.Axis, from, to float64) {
	var ticks plot.ConstantTicks
	for decade := math.Floor(math.Log10(from)); decade <= math.Log10(to)+1e-9; decade++ {
		for digit := 1.0; digit < 10; digit++ {
			tick := plot.Tick{Value: digit * math.Pow(10, decade)}
			if digit == 1 || to/from < 200 && (digit == 2 || digit == 5) {
				tick.Label = strconv.FormatFloat(tick.Value, 'g', 5, 64)
			}
			if from <= tick.Value && tick.Value <= to {
				ticks = append(ticks, tick)
			}
		}
	}
	axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = from, to, plot.LogScale{}, ticks
}

func countAxis(axis *plot.Axis, to int) {
	step := 1
	for k := 0; to/step > 6; k++ {
		step = step * []int{4, 5, 4}[k%3] / 2 // 1, 2, 5, 10, ...
	}
	var ticks plot.ConstantTicks
	for n := 0; n <= to; n += step {
		ticks = append(ticks, plot.Tick{Value: float64(n), Label: strconv.Itoa(n)})
	}
	axis.Min, axis.Max, axis.Tick.Marker = 0, 1.02*float64(to), ticks
}

// svg draws a plot as an element for a page. The canvas escapes all text.
func svg(p *plot.Plot, width, height vg.Length) (string, error) {
	canvas := vgsvg.New(width, height)
	p.Draw(draw.Crop(draw.New(canvas), 2, -6, 2, -6))
	var text bytes.Buffer
	_, err := canvas.WriteTo(&text)
	return string(text.Bytes()[max(0, bytes.Index(text.Bytes(), []byte("<svg"))):]), err
}
