package vision

import (
	"fmt"
	"image"
	"image/color"
	"strings"

	"gocv.io/x/gocv"
)

var (
	green  = color.RGBA{0x22, 0xd3, 0x6b, 0xff}
	red    = color.RGBA{0xff, 0x45, 0x3a, 0xff}
	amber  = color.RGBA{0xff, 0xb3, 0x00, 0xff}
	blue   = color.RGBA{0x38, 0xa1, 0xff, 0xff}
	shadow = color.RGBA{0x10, 0x14, 0x1a, 0xff}
)

// Annotate returns a copy of img with the result drawn on it: each mark's outline
// with a spot at its own top left, its dots ringed, corrected cells crossed, erased
// cells boxed, and its ID; or the best candidate and the reason for a no-read.
func Annotate(img *image.Gray, result Result) *image.RGBA {
	return paintOver(img, func(c *canvas) {
		for _, m := range result.Marks {
			c.mark(m)
		}
		if n := result.NoRead; n != nil {
			if n.Candidate != nil {
				c.outline(quadOf(*n.Candidate), red)
			}
			c.label(strings.ToUpper(string(n.Reason)), vec{}, red)
		}
	})
}

func quadOf(corners [4]Point) (q quad) {
	for i, c := range corners {
		q[i] = vec{c[0], c[1]}
	}
	return q
}

// A canvas draws on an RGBA picture through OpenCV.
type canvas struct {
	mat  gocv.Mat
	size image.Point
	pen  int // the width of a line, in pixels
}

// paintOver returns img in colour, after paint has drawn on it.
func paintOver(img *image.Gray, paint func(*canvas)) *image.RGBA {
	const sidePerPen = 900 // pixels, so that lines stay visible when a large frame is shown small
	size := img.Rect.Size()
	out := image.NewRGBA(image.Rectangle{Max: size})
	if out.Rect.Empty() {
		return out
	}
	for y := range size.Y {
		for x, v := range img.Pix[y*img.Stride:][:size.X] {
			copy(out.Pix[y*out.Stride+4*x:], []byte{v, v, v, 0xff})
		}
	}
	c := canvas{shareMat(size.Y, size.X, gocv.MatTypeCV8UC4, out.Pix), size, 1 + min(max(size.X, size.Y)/sidePerPen, 20)}
	defer release(&c.mat)
	paint(&c)
	for i := 3; i < len(out.Pix); i += 4 {
		out.Pix[i] = 0xff
	}
	return out
}

// ink undoes gocv's exchange of red and blue.
func ink(c color.RGBA) color.RGBA { return color.RGBA{c.B, c.G, c.R, c.A} }

// pixel rounds a position, and keeps it where OpenCV's drawing cannot overflow.
func pixel(p vec) image.Point {
	const far = 1 << 21
	return image.Pt(int(clamp(p.x, -far, far)+0.5), int(clamp(p.y, -far, far)+0.5))
}

func (c *canvas) line(from, to vec, colour color.RGBA) {
	gocv.Line(&c.mat, pixel(from), pixel(to), ink(colour), c.pen)
}

func (c *canvas) outline(q quad, colour color.RGBA) {
	for i := range q {
		c.line(q[i], q[(i+1)%4], colour)
	}
}

// ring draws a circle, filled if pen is negative.
func (c *canvas) ring(centre vec, radius float64, pen int, colour color.RGBA) {
	gocv.Circle(&c.mat, pixel(centre), clamp(int(radius+0.5), 1, 1<<14), ink(colour), pen)
}

func (c *canvas) mark(m Mark) {
	border := quadOf(m.Corners).grown(1.5 * m.Pitch)
	c.outline(border, green)
	c.ring(border[0], 0.3*m.Pitch+1, -1, green)
	for _, cell := range m.Cells {
		at, r := vec{cell.At[0], cell.At[1]}, 0.35*m.Pitch
		box := quad{at.plus(vec{-r, -r}), at.plus(vec{r, -r}), at.plus(vec{r, r}), at.plus(vec{-r, r})}
		switch {
		case cell.Corrected:
			c.line(box[0], box[2], red)
			c.line(box[1], box[3], red)
		case cell.Erased:
			c.outline(box, amber)
		case cell.Dot:
			c.ring(at, 0.47*m.Pitch, c.pen, green)
		}
	}
	text := fmt.Sprintf("%v  %s  %s", m.ID, m.Profile, m.Quality.Grade)
	if m.Mirrored {
		text += "  mirrored"
	}
	top, _ := border.bounds()
	c.label(text, vec{border.centre().x, top.y - 0.5*m.Pitch}, green)
}

// label writes text on a dark plate above a point, or as near as the picture allows.
func (c *canvas) label(text string, above vec, colour color.RGBA) {
	const font = gocv.FontHersheySimplex
	height, pad := 0.25+0.25*float64(c.pen), 4*c.pen
	size := gocv.GetTextSize(text, font, height, c.pen).Add(image.Pt(2*pad, 2*pad))
	corner := pixel(above).Sub(image.Pt(size.X/2, size.Y))
	corner = image.Pt(max(min(corner.X, c.size.X-size.X), 0), max(min(corner.Y, c.size.Y-size.Y), 0))
	gocv.Rectangle(&c.mat, image.Rectangle{corner, corner.Add(size)}, ink(shadow), -1)
	gocv.PutTextWithParams(&c.mat, text, corner.Add(image.Pt(pad, size.Y-pad)), font, height, ink(colour), c.pen, gocv.LineAA, false)
}
