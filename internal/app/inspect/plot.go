package inspect

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

const (
	panelSide = 13 * vg.Centimeter
	margin    = 4 * vg.Millimeter
)

var (
	// groupColours are of Okabe and Ito's palette, which colour-blind readers can tell apart.
	groupColours = []color.NRGBA{
		{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255},
		{213, 94, 0, 255}, {86, 180, 233, 255}, {204, 121, 167, 255},
	}
	sharedColour = color.NRGBA{50, 50, 50, 255}
	backdrop     = color.Gray{246}
)

// SavePlot draws the Jacobian and the Hessian, in one row of panels for each structure found.
func (r *Report) SavePlot(path string) error {
	width, height := 2*panelSide, vg.Length(len(r.layouts))*panelSide
	var canvas vg.CanvasWriterTo
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		canvas = vgsvg.New(width, height)
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	default:
		return fmt.Errorf("%s: the name of a plot must end in .svg or .png", path)
	}
	page := draw.New(canvas)
	fill(page, color.White, page.Rectangle)
	tiles := draw.Tiles{
		Rows: len(r.layouts), Cols: 2,
		PadX: 2 * margin, PadY: 2 * margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	for k, l := range r.layouts {
		jacobian, hessian := l.patterns(r.model)
		panel(jacobian, r.title()+": Jacobian by "+l.unit, "constraints").Draw(tiles.At(page, 0, k))
		panel(hessian, r.title()+": Hessian by "+l.unit, "variables").Draw(tiles.At(page, 1, k))
	}
	return textio.WriteFile(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func panel(matrix *pattern, title, rowLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = title, margin/2
	label := func(axis *plot.Axis, text string, items int) {
		axis.Label.Text, axis.Min, axis.Max = text, 0, float64(max(items, 1))
		axis.Tick.Marker, axis.Padding = wholeTicks(items), 0
	}
	label(&p.X, "variables", len(matrix.columns.cell))
	label(&p.Y, rowLabel, len(matrix.rows.cell))
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.Add(matrix)
	return p
}

// wholeTicks marks up to ten round counts.
func wholeTicks(items int) (ticks plot.ConstantTicks) {
	step := int(math.Pow10(len(strconv.Itoa(items)) - 1))
	if step > 1 && items < 3*step {
		step /= 2
	}
	for at := 0; at <= items; at += step {
		ticks = append(ticks, plot.Tick{Value: float64(at), Label: strconv.Itoa(at)})
	}
	return ticks
}

// Plot tints each group's rectangle, and fills the nonzero cells.
func (p *pattern) Plot(c draw.Canvas, _ *plot.Plot) {
	fill(c, backdrop, c.Rectangle)
	width, height := c.Size().X/vg.Length(len(p.columns.group)), c.Size().Y/vg.Length(len(p.rows.group))
	cells := func(rows, columns span) vg.Rectangle {
		return vg.Rectangle{
			Min: vg.Point{X: c.Min.X + vg.Length(columns.from)*width, Y: c.Max.Y - vg.Length(rows.to)*height},
			Max: vg.Point{X: c.Min.X + vg.Length(columns.to)*width, Y: c.Max.Y - vg.Length(rows.from)*height},
		}
	}
	rowSpans, columnSpans := p.rows.spans(), p.columns.spans()
	for row, group := range p.rows.group {
		if columns, ok := columnSpans[group]; ok && row == rowSpans[group].from {
			tint := colourOf(group)
			tint.A = 40
			fill(c, tint, cells(rowSpans[group], columns))
		}
		for _, run := range p.runs(row) {
			fill(c, colourOf(max(group, p.columns.group[run.from])), cells(span{row, row + 1}, run))
		}
	}
}

// span is the cells from one up to, but not including, another.
type span struct{ from, to int }

// spans gives the cells of each group.
func (s side) spans() map[int]span {
	spans := map[int]span{}
	for cell, group := range s.group {
		if known, ok := spans[group]; ok {
			spans[group] = span{known.from, cell + 1}
		} else {
			spans[group] = span{cell, cell + 1}
		}
	}
	return spans
}

// runs joins a row's neighbouring cells of one group, which keeps the file of a dense matrix small.
func (p *pattern) runs(row int) (runs []span) {
	for cell := range p.filled[row].all() {
		if last := len(runs) - 1; last >= 0 && runs[last].to == cell && p.columns.group[cell-1] == p.columns.group[cell] {
			runs[last].to++
		} else {
			runs = append(runs, span{cell, cell + 1})
		}
	}
	return runs
}

func colourOf(group int) color.NRGBA {
	if group == shared {
		return sharedColour
	}
	return groupColours[group%len(groupColours)]
}

func fill(c draw.Canvas, colour color.Color, r vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(r.Path())
}
