package simulate

import (
	"math"
	"slices"
	"sync"
)

// canvas holds grey levels before the camera clips and rounds them.
type canvas struct {
	w, h int
	pix  []float32
	// spare is as large as pix, for filters to write into.
	spare []float32
	// level is the surface's mean grey, and lamp the direction of side light.
	level float64
	lamp  vec
}

var canvases = sync.Pool{New: func() any { return new(canvas) }}

// newCanvas returns a canvas whose pixels are yet to be set.
func newCanvas(w, h int) *canvas {
	c := canvases.Get().(*canvas)
	sized := func(s []float32) []float32 { return slices.Grow(s[:0], w*h)[:w*h] }
	*c = canvas{w: w, h: h, pix: sized(c.pix), spare: sized(c.spare)}
	return c
}

func (c *canvas) release() { canvases.Put(c) }

func (c *canvas) centre() vec { return vec{float64(c.w-1) / 2, float64(c.h-1) / 2} }

func (c *canvas) row(y int) []float32 { return c.pix[y*c.w : (y+1)*c.w] }

// paint replaces each pixel within reach of a point, along x and y, with what
// shade makes of its offset from that point and its grey.
func (c *canvas) paint(at, reach vec, shade func(offset vec, grey float64) float64) {
	x0, x1 := max(0, int(at.x-reach.x)), min(c.w-1, int(at.x+reach.x+1))
	y0, y1 := max(0, int(at.y-reach.y)), min(c.h-1, int(at.y+reach.y+1))
	for y := y0; y <= y1; y++ {
		row := c.row(y)
		for x := x0; x <= x1; x++ {
			row[x] = float32(shade(vec{float64(x), float64(y)}.minus(at), float64(row[x])))
		}
	}
}

// bar blends a rectangle towards a grey. half runs from its centre to one end.
func (c *canvas) bar(centre, half vec, width, grey, opacity float64) {
	length := half.length()
	along := half.times(1 / length)
	c.paint(centre, vec{math.Abs(half.x) + width/2 + 1, math.Abs(half.y) + width/2 + 1}, func(d vec, under float64) float64 {
		cover := inside(math.Abs(d.dot(along)), length, 1) * inside(math.Abs(d.cross(along)), width/2, 1)
		return mix(under, grey, cover*opacity)
	})
}

// inside falls from 1 to 0 as r passes edge, over a distance of soft.
func inside(r, edge, soft float64) float64 {
	switch t := (edge-r)/soft + 0.5; {
	case t <= 0:
		return 0
	case t >= 1:
		return 1
	default:
		return t
	}
}

func mix(from, to, share float64) float64 { return from + (to-from)*share }
