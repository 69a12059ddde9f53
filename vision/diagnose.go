package vision

import "image"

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
	// clumpSalience is that of a site without a lattice that is surely more than grain.
	// On coarse levels, where there is less grain to stand out by chance, smudgeSalience is.
	clumpSalience  = 3
	smudgeSalience = 2
	// clumpScale is the scale below which such a site is a mark with under 3 pixels a cell.
	clumpScale = 2.9
	// glareShare is the share of saturated pixels, about a site, that explains a no-read.
	glareShare = 0.15
	// glareReach is how far from the best candidate glare is sought, as a share of the frame's shorter side.
	glareReach = 0.12
	// printStrength is the response to blobs of some 30 grey levels. A white ground with such blobs is no glare.
	printStrength = 300
)

// diagnose says why the search found no mark.
func (s *search) diagnose() *NoRead {
	found := s.suspect
	switch {
	case found.weight > 0:
	case s.timedOut:
		found.reason = OutOfTime
	case found.site.salience >= clumpSalience || found.site.salience >= smudgeSalience && found.site.level.scale > clumpScale:
		found.outline, found.reason = found.site.outline(), s.clumpFault(found.site)
	case s.pyramid.saturatedShare(s.pyramid.outline()) > glareShare:
		found.reason = Overexposed
	default:
		found.reason = NoDots
	}
	// The few dots at the rim of a reflection pass for a mark that is tiny, or damaged.
	if found.outline != (quad{}) && found.reason != Ambiguous && s.pyramid.hasHotSpot(found.outline.centre()) {
		found.reason = Overexposed
	}
	n := &NoRead{Reason: found.reason, Advice: advice[found.reason]}
	if found.outline != (quad{}) {
		n.Candidate = &[4]Point{}
		for i, corner := range found.outline {
			n.Candidate[i] = s.point(corner)
		}
	}
	return n
}

// clumpFault explains blobs that lie on no lattice. Dots that the lens or the
// pixels cannot tell apart run together into such clumps.
func (s *search) clumpFault(at site) Reason {
	glare := s.pyramid.saturatedShare(at.outline())
	whiteGround := s.pyramid.saturatedShare(s.pyramid.outline()) > glare && at.strength > printStrength
	switch {
	case glare > glareShare && !whiteGround:
		return Overexposed
	case at.level.scale < clumpScale:
		return TooSmall
	}
	return Blurred
}

// outline returns the upright square that a site's blobs are mostly in.
func (s site) outline() quad { return squareAround(s.at, 2*tile*s.level.scale) }

func squareAround(p vec, r float64) quad {
	return quad{p.plus(vec{-r, -r}), p.plus(vec{r, -r}), p.plus(vec{r, r}), p.plus(vec{-r, r})}
}

// hasHotSpot reports whether the pixels near a place are saturated, and the frame at large is not.
func (p *pyramid) hasHotSpot(near vec) bool {
	reach := glareReach * float64(min(p.octaves[0].width, p.octaves[0].height))
	return p.saturatedShare(squareAround(near, reach)) > glareShare && p.saturatedShare(p.outline()) < glareShare
}

func (p *pyramid) outline() quad {
	far := vec{float64(p.octaves[0].width), float64(p.octaves[0].height)}
	return quad{{}, {far.x, 0}, far, {0, far.y}}
}

// saturatedShare returns the share of saturated pixels in an upright rectangle.
func (p *pyramid) saturatedShare(area quad) float64 {
	const enoughPixels = 48 // along the shorter side
	size := area[2].minus(area[0])
	l := p.octaveFor(min(size.x, size.y), enoughPixels)
	box := image.Rectangle{pixel(l.fromFrame(area[0])), pixel(l.fromFrame(area[2]))}.Intersect(image.Rect(0, 0, l.width, l.height))
	saturated := 0
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for _, v := range l.pixels[y*l.width:][box.Min.X:box.Max.X] {
			if v >= clipped {
				saturated++
			}
		}
	}
	return float64(saturated) / float64(max(box.Dx()*box.Dy(), 1))
}
