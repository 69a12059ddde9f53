package encode

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/dotmark/dotmark/render/internal/font"
	"github.com/dotmark/dotmark/render/internal/plan"
)

// Layers let an operator give the caption other settings, or leave it out.
const (
	markLayer    = "MARK"
	captionLayer = "CAPTION"
)

type dxf struct {
	onePage
	toolpath
}

// DXF writes release 12, which every importer opens, with the later header
// variables that declare millimetres.
func DXF(job Job) Encoder { return &dxf{toolpath: toolpath{Job: job}} }

// DXFText reports whether captions are TEXT. Otherwise they are dots, because
// importers disagree about mirrored text, and a tool for points cannot draw it.
func DXFText(points, mirror bool) bool { return !points && !mirror }

// tags writes group codes and their values, given in turn with spaces between.
func tags(out *Output, pairs string) *Output {
	for field := range strings.FieldsSeq(pairs) {
		out.text(field, "\n")
	}
	return out
}

// point writes p under a group code and the code ten above it.
func point(out *Output, code int, p plan.Point) *Output {
	return out.whole("", code).number("\n", p.X).whole("\n", code+10).number("\n", p.Y).whole("\n", code+20).text("\n0\n")
}

func (e *dxf) Page(out *Output, marks []plan.Placed) {
	tags(out, "0 SECTION 2 HEADER 9 $ACADVER 1 AC1009 9 $DWGCODEPAGE 3 ANSI_1252 9 $INSUNITS 70 4 9 $MEASUREMENT 70 1")
	point(tags(out, "9 $EXTMIN"), 10, e.Machine(plan.Point{Y: e.Size.Y}))
	point(tags(out, "9 $EXTMAX"), 10, e.Machine(plan.Point{X: e.Size.X}))
	tags(out, "0 ENDSEC 0 SECTION 2 TABLES 0 TABLE 2 LTYPE 70 1 0 LTYPE 2 CONTINUOUS 70 0 3 Solid 72 65 73 0 40 0 0 ENDTAB")
	tags(out, "0 TABLE 2 LAYER 70 2 0 LAYER 2 "+markLayer+" 70 0 62 7 6 CONTINUOUS 0 LAYER 2 "+captionLayer+" 70 0 62 5 6 CONTINUOUS")
	tags(out, "0 ENDTAB 0 ENDSEC 0 SECTION 2 ENTITIES")
	for _, m := range e.start(marks) {
		if e.Invert {
			e.border(out, m.Centre)
		}
		e.entities(out, markLayer, e.markDots(m), e.Dot)
		if DXFText(e.Points, e.Mirror) {
			e.caption(out, m)
		} else {
			e.entities(out, captionLayer, e.captionDots(m), e.captionDot())
		}
	}
	tags(out, "0 ENDSEC 0 EOF")
}

func (e *dxf) entities(out *Output, layer string, dots []plan.Point, size float64) {
	for _, p := range dots {
		if e.Points {
			point(out.text("0\nPOINT\n8\n", layer, "\n"), 10, p)
		} else {
			point(out.text("0\nCIRCLE\n8\n", layer, "\n"), 10, p).number("40\n", size/2).text("\n")
		}
	}
}

// border closes a line around the quiet zone, so that filling the layer leaves the dots bare.
func (e *dxf) border(out *Output, centre plan.Point) {
	point(tags(out, "0 POLYLINE 8 "+markLayer+" 66 1 70 1"), 10, plan.Point{})
	for _, corner := range e.Outline() {
		point(tags(out, "0 VERTEX 8 "+markLayer), 10, e.Machine(centre.Add(corner)))
	}
	tags(out, "0 SEQEND 8 "+markLayer)
}

// caption breaks a line between percent signs, since "%%c" would be a symbol
// and importers disagree about the escape for it.
func (e *dxf) caption(out *Output, m plan.Placed) {
	for i, line := range m.Caption {
		start, _ := e.Line(m.Caption, i)
		for line != "" {
			part := line
			if end := strings.Index(line, "%%"); end >= 0 {
				part = line[:end+1]
			}
			end := start.Add(plan.Point{X: float64(font.Columns(part)*font.Advance) * e.Unit})
			e.fittedText(out, part, m.Centre.Add(e.Turn.Apply(start)), m.Centre.Add(e.Turn.Apply(end)))
			line, start = line[len(part):], end
		}
	}
}

// fittedText fills the distance between two points (72 is 5), whatever font the importer has.
func (e *dxf) fittedText(out *Output, text string, from, to plan.Point) {
	point(tags(out, "0 TEXT 8 "+captionLayer), 10, e.Machine(from))
	out.number("40\n", font.CapHeight*e.Unit).text("\n1\n", dxfString(text)).
		number("\n50\n", math.Mod(360-e.Rotate, 360)).text("\n72\n5\n")
	point(out, 11, e.Machine(to))
}

// dxfString escapes what DXF would take for a control character (^) or an
// escape (\), and all that is not ASCII.
func dxfString(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case r == '^':
			b.WriteString("^ ")
		case r == '\\', r > unicode.MaxASCII:
			fmt.Fprintf(&b, `\U+%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
