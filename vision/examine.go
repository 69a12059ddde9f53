package vision

import "image"

const (
	// rivalShare is how close to the best window's score another basis must come to be tried too.
	rivalShare = 0.8
	// settlingSignificance is that of a seed that chance does not produce.
	settlingSignificance = 3.2
	// maxRounds bounds how often a window is sampled, and its lattice refitted.
	maxRounds = 3
)

// examine fits lattices to a site's blobs, and reports whether one held a mark.
func (s *search) examine(at site) bool {
	s.trace.site(at)
	var typical float64
	s.blobs, typical = blobsAt(at, s.blobs)
	seeds := s.seeder.find(s.blobs)
	defer s.trace.lap(fitting)
	for _, from := range seeds[:min(len(seeds), s.effort.seeds)] {
		pitch := from.pitch() * at.level.scale
		if from.significance < s.effort.minSignificance || !s.wants(pitch, pitch) || !s.grower.grow(at, from, s.blobs, typical) {
			continue
		}
		s.trace.lattice(s.grower.nodes)
		s.rivals = append(s.rivals[:0], s.findWindows(s.grower.nodes, &s.grower.lattice)...)
		for _, w := range s.rivals {
			if w.score >= rivalShare*s.rivals[0].score-1 && s.attempt(w) {
				return true
			}
		}
		if from.significance >= settlingSignificance {
			s.settled.add(s.grower.nodes, pitch)
			s.suspect.noteLattice(&s.grower)
		}
	}
	return false
}

func (s *search) findWindows(nodes []node, l *lattice) []window {
	return s.windows.find(nodes, l.basis(), s.rule.sides, s.effort.maxClutter)
}

// attempt reads a window of the grown lattice. While the cells look like a mark's
// but give none, it refits the lattice to them and looks again.
func (s *search) attempt(w window) bool {
	s.nodes = append(s.nodes[:0], s.grower.nodes...)
	f := &s.field
	for round := 1; s.look(w); round++ {
		c := s.decoder.decode(f, s.rule)
		v := s.rule.judge(c)
		s.trace.lap(decoding)
		if v.accepted() {
			return s.report(&c.best, v)
		}
		s.suspect.noteField(f, &s.weigher, v)
		if round == maxRounds || s.weigher.overlap() > s.effort.maxOverlap || s.done() {
			break
		}
		s.nodes = f.locate(&s.weigher, s.nodes)
		windows := s.findWindows(s.nodes, &f.lattice)
		if len(windows) == 0 {
			break
		}
		if w = windows[0]; w.shear == shears[0] && w.box == f.window && f.isPlain() {
			break
		}
	}
	return false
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
