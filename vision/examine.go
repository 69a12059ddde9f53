package vision

import (
	"image"
	"slices"
)

const (
	// A seed settles its site if chance cannot have produced it, and it leaves few blobs unexplained.
	settlingSignificance = 3
	settlingCoherence    = 0.78
	// crowdedDots is the weight of dots that settles a lattice with no window at all, as a Data Matrix is.
	crowdedDots = 60
)

// examine fits lattices to a site, and reports whether one held a mark.
func (s *search) examine(at site) bool {
	s.trace.site(at)
	defer s.trace.lap(fitting)
	if s.readBlobs(at) {
		return true
	}
	if s.effort.minWave == 0 || len(s.blobs) < minBlobs {
		return false
	}
	from := s.spectrum.ofPixels(at)
	if from.significance >= s.effort.minWave && (s.readStamped(at, from) || s.readStamped(at, from.subdivided())) {
		return true
	}
	if at.level.ofCircles {
		return false
	}
	from = s.spectrum.ofEdges(at)
	if from.significance >= s.effort.minWave && s.readStamped(at, from) {
		return true
	}
	return s.effort.circles && s.readBlobs(s.circlesAround(at))
}

// circlesAround returns a site again, on a picture of the circles around it.
func (s *search) circlesAround(at site) site {
	centre := pixel(at.level.fromFrame(at.at))
	s.circles.draw(&s.lens, at.level, image.Rectangle{centre, centre}.Inset(-circleSpan/2))
	s.finder.survey(&s.lens)
	at.level, at.shade = &s.lens, darkBlobs
	at.strength = float64(s.lens.activity[darkBlobs][s.lens.tileAt(at.at)])
	return at
}

// readBlobs grows the lattices that a site's blobs suggest.
func (s *search) readBlobs(at site) bool {
	var typical float64
	if s.blobs, typical = blobsAt(at, s.blobs); len(s.blobs) < minBlobs {
		return false
	}
	seeds := s.seeds(at)
	for _, from := range seeds {
		if from.significance < s.effort.minSignificance || !s.wantsSeed(at, from) || !s.grower.grow(at, from, s.blobs, typical) {
			continue
		}
		s.suspect.noteSeed(at, from)
		s.suspect.noteLattice(&s.grower, slices.Min(s.rule.sides))
		if s.readLattice(s.effort != glance) {
			return true
		}
		if s.settles(from) {
			s.settled.add(s.grower.nodes, s.grower.lattice.basis().pitch())
		} else if s.effort != glance && s.readRelatives(at, from) {
			return true
		}
	}
	return false
}

// seeds returns the lattice that the steps between the blobs suggest and, if the
// effort allows and it differs, the one that their spectrum does.
func (s *search) seeds(at site) []seed {
	seeds := s.seeder.find(s.blobs, s.effort.minSignificance)
	seeds = seeds[:min(len(seeds), 1)]
	if s.effort.minWave == 0 {
		return seeds
	}
	from := s.spectrum.ofBlobs(at, s.blobs)
	if len(seeds) == 0 || !sameLattice(from.basis, seeds[0].basis) {
		return append(seeds, from)
	}
	if from.significance > seeds[0].significance {
		seeds[0] = from
	}
	return seeds
}

// settles reports whether the lattice just grown from a seed explains its site.
func (s *search) settles(from seed) bool {
	if from.significance < settlingSignificance || s.murky {
		return false
	}
	var dots float64
	for _, n := range s.grower.nodes {
		dots += n.weight
	}
	return dots > crowdedDots && len(s.rivals) == 0 || from.coherence >= settlingCoherence && from.squareness() > longCell
}

// readRelatives tries the lattices that a seed is easily mistaken for: it may
// be every second cell, or the gaps between the dots.
func (s *search) readRelatives(at site, from seed) bool {
	gaps, between := at, from
	gaps.shade, between.origin = darkBlobs+lightBlobs-at.shade, from.origin.plus(from.step(vec{0.5, 0.5}))
	return s.readStamped(at, from.subdivided()) || s.wantsShade(at.level, gaps.shade) && s.readStamped(gaps, between)
}

func (s *search) readStamped(at site, from seed) bool {
	if from.pitch() < minLevelPitch || !s.wantsSeed(at, from) {
		return false
	}
	s.suspect.noteSeed(at, seed{})
	s.stamper.stamp(at, from, &s.grower)
	return s.readLattice(false)
}

func (s *search) wantsSeed(at site, from seed) bool {
	pitch := from.pitch() * at.level.scale
	return s.wants(pitch, pitch)
}
