package vision

import (
	"cmp"
	"math"
)

// A vec is a position or a step, in pixels or in cells.
type vec struct{ x, y float64 }

func (a vec) plus(b vec) vec      { return vec{a.x + b.x, a.y + b.y} }
func (a vec) minus(b vec) vec     { return vec{a.x - b.x, a.y - b.y} }
func (a vec) times(k float64) vec { return vec{a.x * k, a.y * k} }
func (a vec) dot(b vec) float64   { return a.x*b.x + a.y*b.y }
func (a vec) cross(b vec) float64 { return a.x*b.y - a.y*b.x }
func (a vec) square() float64     { return a.dot(a) }
func (a vec) length() float64     { return math.Sqrt(a.square()) }

// A basis is the step to the next column of a lattice, and to the next row.
type basis struct{ u, v vec }

// step turns cells into pixels.
func (b basis) times(k float64) basis { return basis{b.u.times(k), b.v.times(k)} }

func (b basis) step(cells vec) vec { return b.u.times(cells.x).plus(b.v.times(cells.y)) }

// cells turns pixels into cells.
func (b basis) cells(step vec) vec {
	return vec{step.cross(b.v), b.u.cross(step)}.times(1 / b.u.cross(b.v))
}

// reciprocal returns the waves, in cycles per pixel, whose crests are the columns and the rows.
// Given those, it returns the lattice.
func (b basis) reciprocal() basis {
	scale := 1 / b.u.cross(b.v)
	return basis{vec{b.v.y, -b.v.x}.times(scale), vec{-b.u.y, b.u.x}.times(scale)}
}

// pitch returns the side of a square with the area of a cell.
func (b basis) pitch() float64 { return math.Sqrt(math.Abs(b.u.cross(b.v))) }

// squareness returns the cosine of the tilt at which a square lattice looks like this one.
func (b basis) squareness() float64 {
	sum, area := b.u.square()+b.v.square(), 2*math.Abs(b.u.cross(b.v))
	plus, minus := math.Sqrt(sum+area), math.Sqrt(max(sum-area, 0))
	return (plus - minus) / (plus + minus)
}

// reduced returns the shortest basis of the same lattice, with rows clockwise from columns.
func (b basis) reduced() basis {
	for {
		if b.u.square() > b.v.square() {
			b.u, b.v = b.v, b.u
		}
		shorter := b.v.minus(b.u.times(math.Round(b.u.dot(b.v) / b.u.square())))
		if !(shorter.square() < b.v.square()) {
			break
		}
		b.v = shorter
	}
	if b.u.cross(b.v) < 0 {
		b.v = b.v.times(-1)
	}
	return b
}

// A quad is four corners in order around it.
type quad [4]vec

func (q quad) centre() vec { return q[0].plus(q[1]).plus(q[2]).plus(q[3]).times(0.25) }

// grown moves each corner away from the centre.
func (q quad) grown(by float64) quad {
	centre := q.centre()
	for i, corner := range q {
		outwards := corner.minus(centre)
		q[i] = corner.plus(outwards.times(by / max(outwards.length(), 1)))
	}
	return q
}

// bounds returns the top left and bottom right of the upright rectangle around q.
func (q quad) bounds() (low, high vec) {
	return vec{min(q[0].x, q[1].x, q[2].x, q[3].x), min(q[0].y, q[1].y, q[2].y, q[3].y)},
		vec{max(q[0].x, q[1].x, q[2].x, q[3].x), max(q[0].y, q[1].y, q[2].y, q[3].y)}
}

func (q quad) contains(p vec) bool {
	left := 0
	for i, corner := range q {
		if q[(i+1)%4].minus(corner).cross(p.minus(corner)) > 0 {
			left++
		}
	}
	return left%4 == 0
}

func clamp[T cmp.Ordered](v, low, high T) T { return min(max(v, low), high) }
