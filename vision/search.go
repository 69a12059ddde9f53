package vision

import (
	"cmp"
	"context"
	"slices"
	"time"
)

// A search is the reading of one frame.
type search struct {
	*workspace
	ctx      context.Context
	deadline time.Time
	options  Options
	rule     *rule
	origin   vec // of the searched region in the whole frame
	effort   effort
	trace    *trace // nil unless asked for

	marks    []Mark
	claimed  []quad  // by the marks
	kinds    []site  // the first site with a mark, for each level
	faintest float64 // the least salience of a mark's site
	fields   int     // sampled since the last mark
	murky    bool    // a field of the last lattice had no two clear kinds of cell
	suspect  suspect
	timedOut bool
}

// A workspace is the stages of the reader, with the memory that they reuse.
type workspace struct {
	pyramid  pyramid
	finder   siteFinder
	sites    []site
	puzzles  []site // that a glance did not explain
	settled  settledMap
	blobs    []blob
	seeder   seeder
	grower   grower
	spectrum spectrum
	stamper  stamper
	folder   folder
	hunches  []hunch
	circles  circleFinder
	lens     level // the circles around one site
	windows  windowFinder
	rivals   []window
	nodes    []node
	field    field
	learner  learner
	healer   healer
	weigher  weigher
	decoder  decoder
}

func bySalience(a, b site) int { return cmp.Compare(b.salience, a.salience) }

// done reports whether enough marks are found or the time is up.
func (s *search) done() bool {
	if s.options.MaxMarks > 0 && len(s.marks) >= s.options.MaxMarks {
		return true
	}
	s.timedOut = s.timedOut || s.ctx.Err() != nil || time.Until(s.deadline) <= 0
	return s.timedOut
}

// wants reports whether any pitch from low to high, in the frame's pixels, is one that the station allows.
func (s *search) wants(low, high float64) bool {
	const slack = 1.15 // tilt and a rough first fit change the pitch by this much
	return high*slack >= s.options.MinPitch && (s.options.MaxPitch == 0 || low <= s.options.MaxPitch*slack)
}

func (s *search) wantsShade(l *level, of shade) bool {
	if l.ofCircles {
		return of == darkBlobs
	}
	return !s.options.Polarity.excludes([...]Polarity{darkBlobs: Dark, lightBlobs: Light}[of])
}

// wantsScale reports whether levels of a scale are worth searching, and there is time.
func (s *search) wantsScale(scale float64) bool {
	// A pitch beyond twice the least is also seen on the next octave.
	return s.wants(minLevelPitch*scale, 2.5*minLevelPitch*scale) && !s.done()
}

func (s *search) survey(levels []*level) {
	for _, l := range levels {
		if s.wantsScale(l.scale) {
			s.finder.survey(l)
		}
	}
	s.trace.lap(responding)
}

// findSites returns the sites of surveyed levels, the most salient first.
func (s *search) findSites(levels []*level, minSalience float64) []site {
	s.sites = s.sites[:0]
	for _, l := range levels {
		for _, of := range shades {
			if s.wantsShade(l, of) && s.wantsScale(l.scale) {
				s.sites = s.finder.find(s.sites, l, of, minSalience)
			}
		}
	}
	slices.SortFunc(s.sites, bySalience)
	for _, at := range s.sites {
		s.suspect.noteSite(at)
	}
	s.trace.lap(ranking)
	return s.sites
}

// visit examines a site unless a mark was read there, and reports whether it gave one.
func (s *search) visit(at site) bool {
	if s.done() || s.isClaimed(at.at) || !s.examine(at) {
		return false
	}
	if s.faintest == 0 || at.salience < s.faintest {
		s.faintest = at.salience
	}
	if l := at.level; !slices.ContainsFunc(s.kinds, func(k site) bool { return k.level == l }) {
		// The mark may have been found by the gaps between its dots, so the stronger shade stands for it.
		for _, of := range shades {
			if strength := float64(l.activity[of][l.tileAt(at.at)]); strength > at.strength && s.wantsShade(l, of) {
				at.shade, at.strength = of, strength
			}
		}
		s.kinds = append(s.kinds, at)
	}
	return true
}

func (s *search) isClaimed(p vec) bool {
	return slices.ContainsFunc(s.claimed, func(q quad) bool { return q.contains(p) })
}
