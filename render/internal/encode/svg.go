package encode

import (
	"html"

	"github.com/dotmark/dotmark/render/internal/font"
	"github.com/dotmark/dotmark/render/internal/plan"
)

type svg struct {
	onePage
	Job
	dots []plan.Point
}

// SVG writes a drawing whose user unit is the millimetre.
func SVG(job Job) Encoder { return &svg{Job: job} }

func (e *svg) Page(out *Output, marks []plan.Placed) {
	// The background is a style and no shape, which laser software would import and engrave.
	out.text(`<?xml version="1.0" encoding="UTF-8"?>`+"\n"+`<svg xmlns="http://www.w3.org/2000/svg"`).
		number(` width="`, e.Size.X).number(`mm" height="`, e.Size.Y).pair(`mm" viewBox="0 0 `, e.Size).
		text(`" style="background-color:#fff">` + "\n")
	for _, m := range marks {
		out.text(`<g fill="#000"><title>`, m.ID.String(), "</title>\n")
		e.dots = e.Dots(e.dots[:0], m.Grid, m.Centre)
		if e.Invert {
			e.plate(out, m.Centre)
		} else {
			e.circles(out)
		}
		e.caption(out, m)
		out.text("</g>\n")
	}
	out.text("</svg>\n")
}

func (e *svg) circles(out *Output) {
	for _, p := range e.dots {
		out.number(`<circle cx="`, p.X).number(`" cy="`, p.Y).number(`" r="`, e.Dot/2).text("\"/>\n")
	}
}

// plate draws the square with real holes, since a laser ignores white shapes on top of black ones.
func (e *svg) plate(out *Output, centre plan.Point) {
	out.text(`<path fill-rule="evenodd" d="M`)
	for _, corner := range e.Outline() {
		out.pair(" ", centre.Add(corner))
	}
	out.text("Z")
	radii := plan.Point{X: e.Dot / 2, Y: e.Dot / 2}
	for _, p := range e.dots {
		out.number("\nM", p.X-radii.X).number(" ", p.Y).
			pair("a", radii).number(" 0 0 0 ", e.Dot).pair(" 0a", radii).number(" 0 0 0 ", -e.Dot).text(" 0Z")
	}
	out.text("\"/>\n")
}

// svgFontSize is the font size in the caption's own coordinates. Renderers lay
// out text badly at the size of a few units, so it is set large and scaled down.
const svgFontSize = 100

func (e *svg) caption(out *Output, m plan.Placed) {
	scale := font.Em * e.Unit / svgFontSize
	for i, line := range m.Caption {
		start, width := e.Line(m.Caption, i)
		out.pair(`<text transform="matrix(`, e.Turn.Right).pair(" ", e.Turn.Down).pair(" ", m.Centre.Add(e.Turn.Apply(start))).
			number(") scale(", scale*1000).text(`e-3)" font-family="'Go Mono','DejaVu Sans Mono',Consolas,Menlo,monospace"`).
			whole(` font-size="`, svgFontSize).number(`" textLength="`, width/scale).
			text(`" xml:space="preserve">`, html.EscapeString(line), "</text>\n")
	}
}
