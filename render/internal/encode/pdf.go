package encode

import (
	"bytes"
	"compress/zlib"
	"fmt"

	"github.com/dotmark/dotmark/render/internal/font"
	"github.com/dotmark/dotmark/render/internal/plan"
	"github.com/dotmark/dotmark/render/internal/units"
)

// The objects that every file has. Each page adds two more: itself and its content.
const (
	pdfCatalog = iota + 1
	pdfPageTree
	pdfResources
	pdfDot
	pdfFirstPage
)

const (
	pointsPerMM = 72 / units.Inch
	// kappa places the control points of a Bézier curve that follows a quarter circle.
	kappa = 0.5522847498
	// MaxPDFSide is the greatest page that viewers open, 200 inches, in mm.
	MaxPDFSide = 200 * units.Inch
)

// pdf writes each page as it comes. The PDF libraries keep a whole document in
// memory, which for 100,000 marks is most of a gigabyte.
type pdf struct {
	Job
	offsets    []int // by object number
	pages      int
	glyphs     map[uint16]rune
	dots       []plan.Point
	content    Output
	compressor *zlib.Writer
	compressed bytes.Buffer
}

// PDF writes a document with a page for each sheet or label.
func PDF(job Job) Encoder {
	compressor, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // fails only for an unknown level
	return &pdf{Job: job, compressor: compressor}
}

func (e *pdf) Begin(out *Output) {
	e.offsets, e.pages, e.glyphs = make([]int, pdfFirstPage), 0, map[uint16]rune{}
	out.text("%PDF-1.6\n%\xe2\xe3\xcf\xd3\n")
	// Viewers shrink pages to fit the printer unless told not to.
	e.object(out, pdfCatalog, "/Type/Catalog/Pages %d 0 R/ViewerPreferences<</PrintScaling/None>>", pdfPageTree)
	circle := fmt.Sprintf("1 0 m 1 %[1]f %[1]f 1 0 1 c -%[1]f 1 -1 %[1]f -1 0 c -1 -%[1]f -%[1]f -1 0 -1 c %[1]f -1 1 -%[1]f 1 0 c f", kappa)
	e.stream(out, pdfDot, "/Type/XObject/Subtype/Form/BBox[-2 -2 2 2]/Resources<<>>", []byte(circle))
}

func (e *pdf) newObject() int {
	e.offsets = append(e.offsets, 0)
	return len(e.offsets) - 1
}

func (e *pdf) object(out *Output, number int, dictionary string, args ...any) {
	e.offsets[number] = out.offset()
	out.whole("", number).text(" 0 obj\n<<", fmt.Sprintf(dictionary, args...), ">>\nendobj\n")
}

func (e *pdf) stream(out *Output, number int, dictionary string, data []byte) {
	e.offsets[number] = out.offset()
	out.whole("", number).text(" 0 obj\n<<", dictionary).whole("/Length ", len(data)).
		text(">>\nstream\n", string(data), "\nendstream\nendobj\n")
}

func (e *pdf) Page(out *Output, marks []plan.Placed) {
	e.compressed.Reset()
	e.compressor.Reset(&e.compressed)
	c := &e.content
	c.Reset(e.compressor)
	// From here on the page is in millimetres from its top left corner.
	c.text(fmt.Sprintf("%.9f 0 0 %.9f 0 %.4f cm\n", pointsPerMM, -pointsPerMM, e.Size.Y*pointsPerMM))
	for _, m := range marks {
		e.mark(c, m)
		e.caption(c, m)
	}
	out.fail(c.Flush())
	out.fail(e.compressor.Close())

	page, content := e.newObject(), e.newObject()
	e.object(out, page, "/Type/Page/Parent %d 0 R/MediaBox[0 0 %.4f %.4f]/Resources %d 0 R/Contents %d 0 R",
		pdfPageTree, e.Size.X*pointsPerMM, e.Size.Y*pointsPerMM, pdfResources, content)
	e.stream(out, content, "/Filter/FlateDecode", e.compressed.Bytes())
	e.pages++
}

func (e *pdf) mark(c *Output, m plan.Placed) {
	c.text("q\n")
	if e.Invert {
		operator := " m "
		for _, corner := range e.Outline() {
			c.pair("", m.Centre.Add(corner)).text(operator)
			operator = " l "
		}
		c.text("f 1 g\n")
	}
	e.dots = e.Dots(e.dots[:0], m.Grid, m.Centre)
	for _, p := range e.dots {
		c.number("q ", e.Dot/2).number(" 0 0 ", e.Dot/2).pair(" ", p).text(" cm/Dot Do Q\n")
	}
	c.text("Q\n")
}

func (e *pdf) caption(c *Output, m plan.Placed) {
	for i, line := range m.Caption {
		start, _ := e.Line(m.Caption, i)
		c.number("BT/Mono ", font.Em*e.Unit).pair(" Tf ", e.Turn.Right).pair(" ", e.Turn.Down.Scale(-1)).
			pair(" ", m.Centre.Add(e.Turn.Apply(start))).text(" Tm<")
		for _, r := range line {
			g := font.Glyph(r)
			e.glyphs[g] = r
			c.buffer = append(c.buffer, hexDigits[g>>12], hexDigits[g>>8&15], hexDigits[g>>4&15], hexDigits[g&15])
		}
		c.text(">Tj ET\n")
	}
}

func (e *pdf) End(out *Output) {
	fonts := ""
	if len(e.glyphs) > 0 {
		fonts = fmt.Sprintf("/Font<</Mono %d 0 R>>", e.font(out))
	}
	e.object(out, pdfResources, "/XObject<</Dot %d 0 R>>%s", pdfDot, fonts)

	e.offsets[pdfPageTree] = out.offset()
	out.whole("", pdfPageTree).whole(" 0 obj\n<</Type/Pages/Count ", e.pages).text("/Kids[\n")
	for i := range e.pages {
		out.whole("", pdfFirstPage+2*i).text(" 0 R\n")
	}
	out.text("]>>\nendobj\n")

	table := out.offset()
	out.whole("xref\n0 ", len(e.offsets)).text("\n0000000000 65535 f \n")
	for _, offset := range e.offsets[1:] {
		out.text(fmt.Sprintf("%010d 00000 n \n", offset))
	}
	out.whole("trailer\n<</Size ", len(e.offsets)).whole("/Root ", pdfCatalog).whole(" 0 R>>\nstartxref\n", table).text("\n%%EOF\n")
}
