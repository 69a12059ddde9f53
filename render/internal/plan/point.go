// Package plan works out where every dot and caption goes, whatever the file
// format. Lengths are millimetres. X runs right and Y down, as the marked side
// is seen, until [Layout.Machine] turns Y up.
package plan

import "math"

// slack is the floating-point error, in millimetres, that comparisons forgive.
const slack = 1e-7

// Point is a position or a size.
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p - q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns p times k.
func (p Point) Scale(k float64) Point { return Point{p.X * k, p.Y * k} }

// Distance returns the length of the line from p to q.
func (p Point) Distance(q Point) float64 {
	d := p.Sub(q)
	return math.Sqrt(d.X*d.X + d.Y*d.Y)
}

func (p Point) within(room Point) bool { return p.X <= room.X+slack && p.Y <= room.Y+slack }

// Rect is an upright rectangle.
type Rect struct{ Min, Max Point }

// Size returns the width and the height.
func (r Rect) Size() Point { return r.Max.Sub(r.Min) }

func (r Rect) corners() [4]Point {
	return [4]Point{r.Min, {r.Max.X, r.Min.Y}, r.Max, {r.Min.X, r.Max.Y}}
}

func (r Rect) including(p Point) Rect {
	return Rect{Point{min(r.Min.X, p.X), min(r.Min.Y, p.Y)}, Point{max(r.Max.X, p.X), max(r.Max.Y, p.Y)}}
}

// Turn is a rotation, perhaps of a mirror image, given by where it takes the two axes.
type Turn struct{ Right, Down Point }

// newTurn mirrors left and right if asked, and then rotates clockwise.
func newTurn(degrees float64, mirror bool) Turn {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	if math.Mod(degrees, 90) == 0 {
		sin, cos = math.Round(sin), math.Round(cos)
	}
	t := Turn{Right: Point{cos, sin}, Down: Point{-sin, cos}}
	if mirror {
		t.Right = t.Right.Scale(-1)
	}
	return t
}

// Apply returns where the turn takes p.
func (t Turn) Apply(p Point) Point { return t.Right.Scale(p.X).Add(t.Down.Scale(p.Y)) }

// Round returns the nearest whole number. Halves go up even when floating-point
// error leaves them just short, so that equal steps stay equal.
func Round(v float64) int { return int(math.Floor(v + 0.5 + 1e-6)) }
