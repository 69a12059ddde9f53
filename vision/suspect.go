package vision

import (
	"image"
	"math"
)

const (
	// A lattice is surely made of dots, not of grain, if its site and its seed reach these.
	credibleSalience     = 2.4
	credibleSignificance = 2.7
	credibleCoherence    = 0.72
	// credibleOverlap is the same for a field's scores.
	credibleOverlap = 0.6

	// smallPitch is the pitch, in pixels, below which size is the likeliest cause.
	// A mark that is too small often shows only every second cell.
	smallPitch = 4.7
	// hiddenShare is the share of a window's cells from which glare or the frame's edge is the cause.
	hiddenShare = 0.08
	// blurredSpill is how much of a dot's depth remains at the edge of its cell, if it is blurred.
	blurredSpill = 0.65
)

// A suspect is what looked most like a mark in a frame, and why it was not read.
type suspect struct {
	weight  float64 // the dots that speak for it times their site's salience; zero if there is none
	outline quad
	reason  Reason
	site    site // the most salient clump, in case no lattice is found

	salience float64 // of the lattice being read, or zero if it is not credible
}

func (s *suspect) noteSite(at site) {
	if at.salience > s.site.salience && !at.level.ofCircles && at.isClump() {
		s.site = at
	}
}

// isClump reports whether a site stands alone within the frame, as a mark does and an edge or a scratch does not.
func (s site) isClump() bool {
	const reach, quiet = 3, 0.62 // tiles; the share of its strength that activity falls to there
	l := s.level
	across, home := l.response.across, l.tileAt(s.at)
	tiles, centre := image.Rect(0, 0, across, l.response.down), image.Pt(home%across, home/across)
	around := cellBox(centre).Inset(-reach)
	for y := around.Min.Y; y < around.Max.Y; y++ {
		for x := around.Min.X; x < around.Max.X; x++ {
			if at := image.Pt(x, y); at.In(tiles) && !at.In(around.Inset(1)) && float64(l.activity[s.shade][y*across+x]) > quiet*s.strength {
				return false
			}
		}
	}
	return centre.In(tiles.Inset(1))
}

// noteSeed announces the lattice whose fields follow.
func (s *suspect) noteSeed(at site, from seed) {
	s.salience = 0
	if at.salience >= credibleSalience && from.significance >= credibleSignificance && from.coherence >= credibleCoherence {
		s.salience = at.salience
		if at.level.ofCircles {
			s.salience = credibleSalience // circles stand out more than blobs, and must not win by that
		}
	}
}

// noteLattice notes dots that fit no window, being too few or too many.
func (s *suspect) noteLattice(g *grower, smallest int) {
	const discount = 0.25 // so that a field of the same dots, which tells more, outweighs them
	var box image.Rectangle
	var dots float64
	for _, n := range g.nodes {
		if n.weight >= sureDot {
			box, dots = box.Union(cellBox(n.cell)), dots+1
		}
	}
	// No more dots count than a mark has, or text would outweigh it.
	if weight := discount * min(dots, float64(smallest*smallest)) * s.salience; weight > s.weight {
		s.weight, s.outline, s.reason = weight, g.lattice.outline(box, 0), TooDamaged
		if g.lattice.basis().pitch() < smallPitch {
			s.reason = TooSmall
		} else if min(box.Dx(), box.Dy()) < smallest {
			s.reason = PartlyHidden
		}
	}
}

func cellBox(c image.Point) image.Rectangle { return image.Rectangle{c, c.Add(image.Pt(1, 1))} }

func (s *suspect) noteField(f *field, w *weigher, v verdict) {
	if v.ambiguous() {
		s.weight, s.outline, s.reason = math.Inf(1), f.lattice.outline(f.window, 0), Ambiguous
	}
	if s.salience == 0 || w.overlap() > credibleOverlap {
		return
	}
	var count float64
	var dots image.Rectangle
	for i := range f.cells {
		if c := &f.cells[i]; c.evidence > erasedBelow && c.place.In(f.window) {
			dots, count = dots.Union(cellBox(c.place)), count+1
		}
	}
	if weight := count * s.salience; weight > s.weight {
		s.weight, s.outline, s.reason = weight, f.lattice.outline(f.window, 0), f.fault(w, dots)
	}
}

// fault names the likeliest reason why a field with dots in a box gave no mark.
func (f *field) fault(w *weigher, dots image.Rectangle) Reason {
	var glaring, outside, cells float64
	for i := range f.cells {
		if c := &f.cells[i]; c.place.In(f.window.Inset(-1)) {
			cells++
			if !c.seen && c.isSaturated() {
				glaring++
			} else if !c.seen {
				outside++
			}
		}
	}
	switch {
	case glaring > hiddenShare*cells:
		return Overexposed
	case outside > hiddenShare*cells:
		return PartlyHidden
	case f.lattice.basis().pitch() < smallPitch:
		return TooSmall
	case f.isCutShort(dots):
		return PartlyHidden
	case w.spill() > blurredSpill:
		return Blurred
	}
	return TooDamaged
}

// isCutShort reports whether the dots leave a whole side or corner of the window bare.
func (f *field) isCutShort(dots image.Rectangle) bool {
	side := f.window.Dx()
	if min(dots.Dx(), dots.Dy()) <= side-2 {
		return true
	}
	nearest := [4]int{side, side, side, side} // to each corner, in steps along rows and columns
	for i := range f.cells {
		c := &f.cells[i]
		if at := c.place; c.dot > 0.5 && at.In(f.window) {
			x, y := at.X-f.window.Min.X, at.Y-f.window.Min.Y
			for corner, steps := range [4]int{x + y, side - 1 - x + y, x + side - 1 - y, 2*side - 2 - x - y} {
				nearest[corner] = min(nearest[corner], steps)
			}
		}
	}
	return max(nearest[0], nearest[1], nearest[2], nearest[3]) > side/2
}

// spill returns a dot's depth at the middles of its cell's edges, as a share of that at its centre.
func (w *weigher) spill() float64 {
	const centre, step = patchSize / 2, perCell / 2
	edges := w.dot[centre-step] + w.dot[centre+step] + w.dot[centre-step*patchSide] + w.dot[centre+step*patchSide]
	darkest, brightest := extremes(&w.dot)
	return math.Abs(edges) / 4 / (brightest - darkest)
}
