package vision

import "image"

const (
	// rivalShare is how close to the best window's score another basis must come to be tried too.
	rivalShare = 0.8
	// A seed settles its site if chance cannot have produced it, and it leaves few blobs unexplained.
	settlingSignificance = 3
	settlingCoherence    = 0.78
	// crowdedDots is the weight of dots that settles a lattice with no window at all, as a Data Matrix is.
	crowdedDots = 60
	// murkyOverlap is that of a field whose lattice may be wrong, such as one through the gaps between dots.
	murkyOverlap = 0.45
	// healableOverlap is that up to which a field is searched for scratches.
	healableOverlap = 0.6
	// maxRounds bounds how often a window is sampled, and its lattice refitted.
	maxRounds = 3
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
	return s.effort.circles && s.readBlobs(s.circles.find(at))
}

// readBlobs grows the lattices that a site's blobs suggest.
func (s *search) readBlobs(at site) bool {
	var typical float64
	if s.blobs, typical = blobsAt(at, s.blobs); len(s.blobs) < minBlobs {
		return false
	}
	seeds := s.seeder.find(s.blobs, s.effort.minSignificance)
	seeds = seeds[:min(len(seeds), 1)]
	if s.effort.minWave > 0 {
		if from := s.spectrum.ofBlobs(at, s.blobs); len(seeds) == 0 || !sameLattice(from.basis, seeds[0].basis) {
			seeds = append(seeds, from)
		} else if from.significance > seeds[0].significance {
			seeds[0] = from
		}
	}
	for _, from := range seeds {
		if from.significance < s.effort.minSignificance || !s.wantsSeed(at, from) || !s.grower.grow(at, from, s.blobs, typical) {
			continue
		}
		if s.readLattice() {
			return true
		}
		if s.settles(from) {
			s.settled.add(s.grower.nodes, s.grower.lattice.basis().pitch())
			s.suspect.noteLattice(&s.grower)
		} else if s.effort != glance && at.level.pixels != nil && s.readRelatives(at, from) {
			return true
		}
	}
	return false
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
	return s.readStamped(at, from.subdivided()) || s.wantsShade(gaps.shade) && s.readStamped(gaps, between)
}

func (s *search) readStamped(at site, from seed) bool {
	if from.pitch() < minLevelPitch || !s.wantsSeed(at, from) {
		return false
	}
	s.stamper.stamp(at, from, &s.grower)
	ok := s.readLattice()
	return ok
}

func (s *search) wantsSeed(at site, from seed) bool {
	pitch := from.pitch() * at.level.scale
	return s.wants(pitch, pitch)
}

// readLattice tries the best windows of the grower's lattice, and reports whether one held a mark.
func (s *search) readLattice() bool {
	s.trace.lattice(s.grower.nodes)
	s.murky = false
	s.rivals = append(s.rivals[:0], s.findWindows(s.grower.nodes, &s.grower.lattice)...)
	for _, w := range s.rivals {
		if w.score >= rivalShare*s.rivals[0].score-1 && s.attempt(w) {
			return true
		}
	}
	return false
}

func (s *search) findWindows(nodes []node, l *lattice) []window {
	return s.windows.find(nodes, l.basis(), s.rule.sides, s.effort.gate)
}

// attempt reads a window of the grown lattice. While the cells look like a mark's
// but give none, it refits the lattice to them and looks again.
func (s *search) attempt(w window) bool {
	s.nodes = append(s.nodes[:0], s.grower.nodes...)
	f := &s.field
	for round := 1; s.look(w); round++ {
		if s.decide() || s.healScratches() && s.decide() {
			return true
		}
		if round == maxRounds || s.weigher.overlap() > s.effort.maxOverlap || s.done() {
			break
		}
		s.nodes = f.locate(&s.weigher, s.nodes)
		windows := s.findWindows(s.nodes, &f.lattice)
		if len(windows) == 0 {
			break
		}
		if w = windows[0]; w.shear == shears[0] && w.box.In(f.box.Inset(1)) && f.isPlain(w.box) {
			break
		}
	}
	return false
}

// decide decodes the field, and reports the mark if the rule accepts one.
func (s *search) decide() bool {
	c := s.decoder.decode(&s.field, s.rule)
	v := s.rule.judge(c)
	s.trace.lap(decoding)
	if v.accepted() {
		return s.report(&c.best, v)
	}
	s.murky = s.murky || s.weigher.overlap() > murkyOverlap || s.field.isSoiled()
	s.suspect.noteField(&s.field, &s.weigher, v)
	return false
}

// healScratches weighs the field anew if it looks like a mark with scratches across it.
func (s *search) healScratches() bool {
	f := &s.field
	if s.effort == glance || s.weigher.overlap() > healableOverlap || !f.isSoiled() || !s.healer.findScratches(f, &s.weigher) {
		return false
	}
	defer s.trace.lap(sampling)
	// The first pass still takes the ground and the dot's look from scratched cells.
	for range 2 {
		if s.healer.heal(f, &s.weigher); !s.learner.learn(f) {
			return false
		}
		s.weigher.weigh(f)
	}
	return true
}

// look samples a window and weighs its cells. It reports false if they are not of two kinds.
func (s *search) look(w window) bool {
	inside := renumber(s.nodes, w.shear, w.box)
	var l lattice
	if !l.fit(inside, curvedTerms, &s.grower.equations) || s.isClaimed(l.outline(w.box, 0).centre()) {
		return false
	}
	s.trace.lap(fitting)
	defer s.trace.lap(sampling)
	s.fields++
	s.field.sample(&s.pyramid, l, w.box, s.nodes)
	if !s.learner.learn(&s.field) {
		return false
	}
	s.weigher.weigh(&s.field)
	s.trace.field(&s.field)
	return true
}

// renumber moves nodes to another basis, and returns those in a box, which it puts first.
func renumber(nodes []node, to shear, box image.Rectangle) []node {
	inside := 0
	for i := range nodes {
		if nodes[i].cell = to.cell(nodes[i].cell); nodes[i].cell.In(box) {
			nodes[i], nodes[inside] = nodes[inside], nodes[i]
			inside++
		}
	}
	return nodes[:inside]
}

// report adds an accepted reading to the marks, unless its place has one already.
func (s *search) report(r *reading, v verdict) bool {
	outline := s.field.lattice.outline(r.box, 1)
	if s.isClaimed(outline.centre()) {
		return false
	}
	s.claimed, s.fields = append(s.claimed, outline), 0
	s.marks = append(s.marks, s.describe(r, v))
	s.trace.accept(&s.field)
	return true
}
