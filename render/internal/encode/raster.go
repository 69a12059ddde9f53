package encode

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/image/vector"

	"github.com/dotmark/dotmark/render/internal/font"
	"github.com/dotmark/dotmark/render/internal/plan"
)

// The two values of a bitmap's pixels.
const (
	bare uint8 = iota
	ink
)

// inkFrom is the coverage, of 255, from which a letter's pixel is printed. It
// is under a half so that thin strokes stay whole.
const inkFrom = 96

// raster draws marks in black and white, as a printer's head does.
type raster struct {
	Job
	bitmap  image.Paletted
	dots    []plan.Point
	letters map[rune]*image.Alpha
}

func newRaster(job Job) raster {
	return raster{
		Job: job, letters: map[rune]*image.Alpha{},
		bitmap: image.Paletted{Palette: color.Palette{bare: color.White, ink: color.Black}},
	}
}

// Pixels returns the size of a job's page on its raster device.
func Pixels(job Job) image.Point {
	return image.Pt(plan.Round(job.Size.X/job.Device.Step), plan.Round(job.Size.Y/job.Device.Step))
}

func (r *raster) pixel(p plan.Point) image.Point {
	return image.Pt(plan.Round(p.X/r.Device.Step), plan.Round(p.Y/r.Device.Step))
}

// blank makes the bitmap a bare part of the page.
func (r *raster) blank(area image.Rectangle) {
	size := area.Dx() * area.Dy()
	r.bitmap.Pix = slices.Grow(r.bitmap.Pix[:0], size)[:size]
	r.bitmap.Rect, r.bitmap.Stride = area, area.Dx()
	clear(r.bitmap.Pix)
}

func (r *raster) span(y, from, to int, value uint8) {
	area := image.Rect(from, y, max(from, to), y+1).Intersect(r.bitmap.Rect)
	if area.Empty() {
		return
	}
	row := r.bitmap.Pix[r.bitmap.PixOffset(area.Min.X, y):][:area.Dx()]
	for i := range row {
		row[i] = value
	}
}

// mark gives every dot the same pixels, so that no dot prints weaker than another.
func (r *raster) mark(m plan.Placed) {
	value := ink
	if r.Invert {
		r.plate(m.Centre)
		value = bare
	}
	size := plan.Round(r.Dot / r.Device.Step)
	radius := float64(size) / 2
	r.dots = r.Dots(r.dots[:0], m.Grid, m.Centre.Sub(plan.Point{X: r.Dot / 2, Y: r.Dot / 2}))
	for row := range size {
		dy := float64(row) + 0.5 - radius
		inset := plan.Round(radius - math.Sqrt(radius*radius-dy*dy))
		for _, p := range r.dots {
			corner := r.pixel(p)
			r.span(corner.Y+row, corner.X+inset, corner.X+size-inset, value)
		}
	}
}

// plate fills the quiet zone's square, at any angle.
func (r *raster) plate(centre plan.Point) {
	corners := r.Outline()
	for i, corner := range corners {
		corners[i] = centre.Add(corner).Scale(1 / r.Device.Step)
	}
	for y := r.pixel(centre.Add(r.Bounds.Min)).Y; y < r.pixel(centre.Add(r.Bounds.Max)).Y; y++ {
		level, left, right := float64(y)+0.5, math.Inf(1), math.Inf(-1)
		for i, a := range corners {
			if b := corners[(i+1)%len(corners)]; (a.Y <= level) != (b.Y <= level) {
				x := a.X + (level-a.Y)/(b.Y-a.Y)*(b.X-a.X)
				left, right = min(left, x), max(right, x)
			}
		}
		if left < right {
			r.span(y, plan.Round(left), plan.Round(right), ink)
		}
	}
}

func (r *raster) caption(m plan.Placed) error {
	for i, line := range m.Caption {
		pen, _ := r.Line(m.Caption, i)
		for _, char := range line {
			letter, err := r.letter(char)
			if err != nil {
				return err
			}
			r.stamp(letter, r.pixel(m.Centre.Add(r.Turn.Apply(pen))))
			pen.X += font.Advance * r.Unit
		}
	}
	return nil
}

func (r *raster) stamp(letter *image.Alpha, at image.Point) {
	for y := letter.Rect.Min.Y; y < letter.Rect.Max.Y; y++ {
		for x := letter.Rect.Min.X; x < letter.Rect.Max.X; x++ {
			if letter.AlphaAt(x, y).A >= inkFrom {
				r.bitmap.SetColorIndex(at.X+x, at.Y+y, ink)
			}
		}
	}
}

// maxLetterPixels is the greatest letter that is kept for its next use.
const maxLetterPixels = 1 << 16

// letter returns the coverage of a character, turned, around the start of its baseline.
func (r *raster) letter(char rune) (*image.Alpha, error) {
	if letter, ok := r.letters[char]; ok {
		return letter, nil
	}
	segments, err := font.Outline(nil, char)
	if err != nil {
		return nil, err
	}
	scale := font.OutlineScale * r.Unit / r.Device.Step
	turned := func(p fixed.Point26_6) plan.Point {
		return r.Turn.Apply(plan.Point{X: float64(p.X), Y: float64(p.Y)}).Scale(scale)
	}
	var area image.Rectangle
	for _, s := range segments {
		for _, arg := range s.Args {
			p := turned(arg)
			area = area.Union(image.Rect(int(p.X)-1, int(p.Y)-1, int(p.X)+1, int(p.Y)+1))
		}
	}
	letter := fill(segments, area, turned)
	if len(letter.Pix) <= maxLetterPixels {
		r.letters[char] = letter
	}
	return letter, nil
}

func fill(segments sfnt.Segments, area image.Rectangle, turned func(fixed.Point26_6) plan.Point) *image.Alpha {
	z := vector.NewRasterizer(area.Dx(), area.Dy())
	z.DrawOp = draw.Src
	for _, s := range segments {
		var x, y [3]float32
		for i, arg := range s.Args {
			p := turned(arg)
			x[i], y[i] = float32(p.X)-float32(area.Min.X), float32(p.Y)-float32(area.Min.Y)
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			z.MoveTo(x[0], y[0])
		case sfnt.SegmentOpLineTo:
			z.LineTo(x[0], y[0])
		case sfnt.SegmentOpQuadTo:
			z.QuadTo(x[0], y[0], x[1], y[1])
		case sfnt.SegmentOpCubeTo:
			z.CubeTo(x[0], y[0], x[1], y[1], x[2], y[2])
		}
	}
	letter := image.NewAlpha(z.Bounds())
	z.Draw(letter, letter.Rect, image.Opaque, image.Point{})
	letter.Rect = area
	return letter
}
