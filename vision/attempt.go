package vision

import (
	"image"
	"slices"
)

const (
	// rivalShare is how close to the best window's score another basis must come to be tried too.
	rivalShare = 0.8
	// murkyOverlap is that of a field whose lattice may be wrong, such as one through the gaps between dots.
	murkyOverlap = 0.45
	// healableOverlap is that up to which a field is searched for scratches.
	healableOverlap = 0.6
	// maxRounds bounds how often a window is sampled, and its lattice refitted.
	maxRounds = 3
)

// readLattice tries the best windows of the grower's lattice, and reports whether one held a mark.
func (s *search) readLattice(heal bool) bool {
	s.dropClaimedNodes()
	s.trace.lattice(s.grower.nodes)
	s.murky = false
	s.rivals = append(s.rivals[:0], s.findWindows(s.grower.nodes, &s.grower.lattice)...)
	for _, w := range s.rivals {
		if w.score >= rivalShare*s.rivals[0].score-1 && s.attempt(w, heal) {
			return true
		}
	}
	return false
}

// dropClaimedNodes forgets the dots of marks already read, which may lie on the same lattice.
func (s *search) dropClaimedNodes() {
	g := &s.grower
	centre, reach := g.lattice.at(g.lattice.centre), 3*growthLimit*g.lattice.basis().pitch()
	for _, q := range s.claimed {
		if q[0].minus(centre).square() < reach*reach {
			g.nodes = slices.DeleteFunc(g.nodes, func(n node) bool { return q.contains(n.at) })
		}
	}
}

func (s *search) findWindows(nodes []node, l *lattice) []window {
	return s.windows.find(nodes, l.basis(), s.rule.sides, s.effort.gate)
}

// attempt reads a window of the grown lattice. While the cells look like a mark's
// but give none, it refits the lattice to them and looks again.
func (s *search) attempt(w window, heal bool) bool {
	s.nodes = append(s.nodes[:0], s.grower.nodes...)
	f := &s.field
	for round := 1; s.look(w); round++ {
		if s.decide() || heal && s.healScratches() && s.decide() {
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
	v := s.rule.judge(&s.field, c)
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
	if s.weigher.overlap() > healableOverlap || !f.isSoiled() || !s.healer.findScratches(f, &s.weigher) {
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
	if m := s.describe(r, v); !s.options.Polarity.excludes(m.Polarity) {
		s.marks = append(s.marks, m)
	}
	s.trace.accept(&s.field)
	return true
}
