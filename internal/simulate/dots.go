package simulate

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// What full wear does to a dot.
const (
	wornFade     = 0.6  // share of the contrast that every dot loses
	wornPatchy   = 0.55 // further share that a dot may lose
	wornSize     = 0.18 // standard deviation of the diameter, as a share of it
	wornPosition = 0.07 // standard deviation, in cells
)

// dot makes one dot at a place on the part, given in cells.
func (c *canvas) dot(v view, at vec, d Dots, rng *rand.Rand) {
	at = at.plus(vec{rng.NormFloat64(), rng.NormFloat64()}.times(wornPosition * d.Wear))
	size := cmp.Or(d.Size, defaultDotSize) * max(0.3, 1+wornSize*d.Wear*rng.NormFloat64())
	contrast := cmp.Or(d.Contrast, defaultContrast) * (1 - wornFade*d.Wear) * (1 - wornPatchy*d.Wear*rng.Float64())
	c.spot(v.circle(at, size/2), d.Style, contrast)
}

func (c *canvas) spot(e ellipse, style Style, contrast float64) {
	const halo = 1.4 // radii within which every style's shading ends
	area := e.a.cross(e.b)
	if area == 0 {
		return
	}
	pixel := 1 / math.Sqrt(math.Abs(area))
	reach := vec{math.Hypot(e.a.x, e.b.x)*halo + 1, math.Hypot(e.a.y, e.b.y)*halo + 1}
	c.paint(e.centre, reach, func(d vec, grey float64) float64 {
		r := vec{d.cross(e.b), e.a.cross(d)}.length() / math.Abs(area)
		change := contrast * style.shade(r, d.dot(c.lamp)*pixel, pixel)
		if style == Ink || style == LaserDark {
			// Where such dots overlap they are no darker than one alone.
			return max(grey+change, min(grey, c.level-1.15*contrast))
		}
		return grey + change
	})
}

// shade returns a dot's change of grey, -1 to 1, at r from its centre and toLamp
// towards the lamp. These and the width of a pixel are in radii.
func (s Style) shade(r, toLamp, pixel float64) float64 {
	disc := inside(r, 1, pixel)
	switch s {
	case LaserDark:
		return -0.8*disc - 0.2*inside(r, 1, 0.8)
	case LaserLight:
		return disc * (1 - 0.15*r*r)
	case Peened:
		// The wall that faces the lamp is the far one. The pit as a whole is a little dark.
		return disc * max(-1, min(1, -1.7*toLamp-0.2))
	case RingLit:
		return disc - 1.4*inside(r, 0.55, max(pixel, 0.25))
	default:
		return -disc
	}
}
