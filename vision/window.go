package vision

import (
	"cmp"
	"image"
	"math"
	"slices"
)

// emptyCellCost, in dots, makes the smaller of two windows win unless the larger holds clearly more.
const emptyCellCost = 0.1

// A gate says which windows are worth sampling.
type gate struct {
	// minFill is the share that must have been found of the dots of a sparse mark,
	// one that is three standard deviations short of half full.
	minFill float64
	// maxClutter bounds the dots around the window, as a share of those in it.
	maxClutter float64
}

func (g gate) minDots(side int) float64 { return g.minFill * float64(side*(side-3)) / 2 }

// A shear renumbers a lattice's cells for another basis: the new column is
// u·(column, row) and the new row v·(column, row).
type shear struct{ u, v image.Point }

// shears lists the bases that may be a mark's own. Seen at 55 degrees a square
// lattice can look hexagonal, and then the shortest steps need not be its rows and columns.
var shears = [...]shear{
	{image.Pt(1, 0), image.Pt(0, 1)},
	{image.Pt(1, 1), image.Pt(0, 1)},
	{image.Pt(1, -1), image.Pt(0, 1)},
	{image.Pt(1, 0), image.Pt(1, 1)},
	{image.Pt(1, 0), image.Pt(-1, 1)},
}

func (s shear) cell(c image.Point) image.Point {
	return image.Pt(s.u.X*c.X+s.u.Y*c.Y, s.v.X*c.X+s.v.Y*c.Y)
}

func (s shear) basis(b basis) basis {
	return basis{b.step(cellVec(image.Pt(s.v.Y, -s.v.X))), b.step(cellVec(image.Pt(-s.u.Y, s.u.X)))}
}

// A window is a square of a lattice's cells where a mark may be.
type window struct {
	shear shear
	box   image.Rectangle
	// inside and around are the weights of the dots in the box, and in its quiet zone.
	inside, around float64
	score          float64
}

// A windowFinder places squares over the dots of a lattice.
type windowFinder struct {
	dots    summedArea
	windows []window
}

// find returns the best window for each plausible basis, the best first. They last until the next call.
func (f *windowFinder) find(nodes []node, b basis, sides []int, g gate) []window {
	f.windows = f.windows[:0]
	for _, s := range shears {
		if len(nodes) < minBlobs || s.basis(b).squareness() < minSquareness {
			continue
		}
		f.integrate(nodes, s)
		if w := f.best(s, sides, g); !w.box.Empty() {
			f.windows = append(f.windows, w)
		}
	}
	slices.SortStableFunc(f.windows, func(a, b window) int { return cmp.Compare(b.score, a.score) })
	return f.windows
}

func (f *windowFinder) integrate(nodes []node, s shear) {
	low := s.cell(nodes[0].cell)
	high := low
	for _, n := range nodes {
		c := s.cell(n.cell)
		low, high = image.Pt(min(low.X, c.X), min(low.Y, c.Y)), image.Pt(max(high.X, c.X), max(high.Y, c.Y))
	}
	f.dots.reset(image.Rectangle{low, high.Add(image.Pt(1, 1))})
	for _, n := range nodes {
		f.dots.add(s.cell(n.cell), n.weight)
	}
	f.dots.integrate()
}

func (f *windowFinder) best(s shear, sides []int, g gate) window {
	best := window{score: math.Inf(-1)}
	for _, side := range sides {
		if f.dots.sum(f.dots.bounds) < g.minDots(side) {
			continue
		}
		// A window that is wider than the dots is centred on them.
		spareX, spareY := f.dots.bounds.Dx()-side, f.dots.bounds.Dy()-side
		for y := min(spareY/2, 0); y <= max(spareY/2, spareY); y++ {
			for x := min(spareX/2, 0); x <= max(spareX/2, spareX); x++ {
				corner := f.dots.bounds.Min.Add(image.Pt(x, y))
				box := image.Rectangle{corner, corner.Add(image.Pt(side, side))}
				inside := f.dots.sum(box)
				score := inside - emptyCellCost*float64(side*side)
				if score <= best.score || inside < g.minDots(side) {
					continue
				}
				around := f.dots.sum(box.Inset(-quietZone)) - inside
				if score -= around; score > best.score && around <= g.maxClutter*inside {
					best = window{s, box, inside, around, score}
				}
			}
		}
	}
	return best
}
