package vision

import (
	"image"
	"math"
)

var advice = map[Reason]string{
	NoDots:       "Check that the mark is in view and lit, and that the station's region, pitch and polarity fit it.",
	TooSmall:     "Move the camera closer or use a longer lens: a cell needs 3 pixels at least, and 6 or more is best.",
	Blurred:      "Focus the lens. If the part moves, shorten the exposure.",
	Overexposed:  "Shorten the exposure, or move or diffuse the light so that it does not shine back from the mark.",
	PartlyHidden: "Bring the whole mark into view, clear of clamps and of the frame's edge.",
	TooDamaged:   "The dots form no valid mark. Clean the part, check the marking tool, and check that the station accepts this profile.",
	Ambiguous:    "The dots fit two IDs. Tell the station whether it sees marks mirrored, and issue only sturdy IDs.",
	OutOfTime:    "Allow more time, or narrow the search with a region or a pitch range.",
}

const (
	regionAdvice    = "The station's region lies outside this frame. Correct the region or the camera's resolution."
	tinyFrameAdvice = "The frame, or the station's region in it, is too small to hold a mark."
)

const (
	// minSuspectDots is the fewest clear dots that make a field worth an operator's look.
	minSuspectDots = 7
	// suspectSalience is that of a site that is surely more than grain.
	suspectSalience = 4
	// smallPitch is the pitch, in pixels, below which size is the likeliest cause.
	smallPitch = 3.2
	// hiddenShare is the share of a window's cells from which glare or the frame's edge is the cause.
	hiddenShare = 0.1
	// blurredSpill is how much of a dot's depth remains at the edge of its cell, if it is blurred.
	blurredSpill = 0.55
	// overexposedShare is the share of saturated pixels that explains finding no dots.
	overexposedShare = 0.25
)

// A suspect is what looked most like a mark in a frame, and why it was not read.
type suspect struct {
	weight  float64 // about the number of dots that speak for it
	outline quad
	reason  Reason
	site    site // the most salient, in case no lattice is found
}

func (s *suspect) noteSite(at site) {
	if at.salience > s.site.salience {
		s.site = at
	}
}

// noteLattice notes dots that have no mark's size or no quiet zone. Any field outweighs them.
func (s *suspect) noteLattice(g *grower) {
	if s.weight > 0 {
		return
	}
	var box image.Rectangle
	for _, n := range g.nodes {
		if n.weight >= sureDot {
			box = box.Union(image.Rectangle{n.cell, n.cell.Add(image.Pt(1, 1))})
		}
	}
	s.weight, s.outline, s.reason = 1, g.lattice.outline(box, 0), TooDamaged
}

func (s *suspect) noteField(f *field, w *weigher, v verdict) {
	const clearDot = 3 // bits
	var weight float64
	var dots image.Rectangle
	for i := range f.cells {
		c := &f.cells[i]
		if at := c.place; c.evidence > clearDot && at.In(f.window) {
			weight++
			dots = dots.Union(image.Rectangle{at, at.Add(image.Pt(1, 1))})
		}
	}
	const noiseOverlap = 0.6 // from here on, the two kinds of cell may be chance
	if weight < minSuspectDots || w.overlap() > noiseOverlap {
		return
	}
	if weight /= w.overlap(); v.ambiguous() {
		weight = math.Inf(1)
	}
	if weight > s.weight {
		s.weight, s.outline, s.reason = weight, f.lattice.outline(f.window, 0), f.fault(w, v, dots)
	}
}

// fault names the likeliest reason why a field with dots in a box gave no mark.
func (f *field) fault(w *weigher, v verdict, dots image.Rectangle) Reason {
	var glaring, outside, cells float64
	for i := range f.cells {
		c := &f.cells[i]
		if c.place.In(f.window.Inset(-1)) {
			cells++
			if !c.seen && c.isSaturated() {
				glaring++
			} else if !c.seen {
				outside++
			}
		}
	}
	switch {
	case v.ambiguous():
		return Ambiguous
	case glaring > hiddenShare*cells:
		return Overexposed
	case outside > hiddenShare*cells || f.isCutShort(dots):
		return PartlyHidden
	case f.lattice.basis().pitch() < smallPitch:
		return TooSmall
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

// diagnose says why the search found no mark.
func (s *search) diagnose() *NoRead {
	found := s.suspect
	switch {
	case found.weight > 1:
	case s.timedOut:
		found.reason = OutOfTime
	case found.weight == 0 && found.site.salience >= suspectSalience:
		found.weight, found.outline, found.reason = 1, found.site.outline(), s.siteFault(found.site)
	case found.weight == 0:
		found.reason = NoDots
	}
	if found.weight <= 1 && !s.timedOut && s.pyramid.saturatedShare() > overexposedShare && s.pyramid.looksWashedOut(found.site) {
		found.reason = Overexposed
	}
	n := &NoRead{Reason: found.reason, Advice: advice[found.reason]}
	if found.weight > 0 {
		n.Candidate = &[4]Point{}
		for i, corner := range found.outline {
			n.Candidate[i] = s.point(corner)
		}
	}
	return n
}

// siteFault explains blobs that lie on no lattice. Dots that the lens or the
// pixels cannot tell apart run together into such blobs.
func (s *search) siteFault(at site) Reason {
	const finestScale = 2.9 // up to here, the clumps of a mark with under 3 pixels a cell
	if at.level.scale < finestScale {
		return TooSmall
	}
	return Blurred
}

func (s site) outline() quad {
	r := 2 * tile * s.level.scale
	return quad{s.at.plus(vec{-r, -r}), s.at.plus(vec{r, -r}), s.at.plus(vec{r, r}), s.at.plus(vec{-r, r})}
}

// saturatedShare returns the share of the frame that is saturated, from a small octave.
func (p *pyramid) saturatedShare() float64 {
	const enoughPixels = 64 // along the shorter side
	frame := p.octaves[0]
	small := p.octaveFor(float64(min(frame.width, frame.height)), enoughPixels)
	var saturated float64
	for _, v := range small.pixels {
		if v >= clipped {
			saturated++
		}
	}
	return saturated / float64(len(small.pixels))
}

// looksWashedOut tells an overexposed frame from print on white, whose strongest site has real contrast.
func (p *pyramid) looksWashedOut(strongest site) bool {
	const printed = 300 // the response to blobs of some 30 grey levels
	return strongest.strength < printed
}
