package encode

import "github.com/dotmark/dotmark/render/internal/plan"

// PlotterUnit is HPGL's step, in mm.
const PlotterUnit = 1.0 / 40

type hpgl struct {
	onePage
	toolpath
}

// HPGL writes a plot that ends with the pen up and put away.
func HPGL(job Job) Encoder { return &hpgl{toolpath: toolpath{Job: job}} }

func (e *hpgl) Page(out *Output, marks []plan.Placed) {
	out.text("IN;SP1;PA;\n")
	for _, m := range e.start(marks) {
		e.plot(out, e.markDots(m), e.Dot)
		e.plot(out, e.captionDots(m), e.captionDot())
	}
	out.text("PU;SP0;\n")
}

func (e *hpgl) plot(out *Output, dots []plan.Point, size float64) {
	radii := e.Tool.rings(size)
	if e.Points {
		radii = nil
	} else if e.Tool.Spot == 0 {
		radii = []float64{size / 2}
	}
	for _, p := range dots {
		x, y := plan.Round(p.X/PlotterUnit), plan.Round(p.Y/PlotterUnit)
		out.whole("PU", x).whole(",", y).text(";")
		if len(radii) == 0 {
			out.whole("PD", x+1).whole(",", y).text(";") // importers drop a stroke of no length
		}
		for _, r := range radii {
			out.whole("CI", max(1, plan.Round(r/PlotterUnit))).text(";") // CI lowers and lifts the pen itself
		}
		out.text("\n")
	}
}
