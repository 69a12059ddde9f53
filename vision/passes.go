package vision

import (
	"image"
	"math"
	"slices"
)

// An effort says how hard one pass over a frame tries.
type effort struct {
	minSignificance float64 // of a seed from blobs
	minWave         float64 // of a seed from the spectrum; zero takes no spectrum
	circles         bool    // whether dots are also sought by their outlines
	gate            gate    // for windows
	maxOverlap      float64 // of a field's scores, for it to be refitted and sampled again
}

// The passes, in order. Their limits are what nearly all marks of their difficulty meet.
var (
	// glance visits every site that stands out.
	glance = effort{minSignificance: 2.9, gate: gate{0.8, 0.25}, maxOverlap: 0.65}
	// stare returns to the clearest sites that the glance could not explain.
	stare = effort{circles: true, minSignificance: 2.2, minWave: 3, gate: gate{0.6, 0.4}, maxOverlap: 0.75}
	// comb goes through faint sites too, if nothing is found yet.
	comb = effort{minSignificance: 2.6, minWave: 2.8, gate: gate{0.5, 0.6}, maxOverlap: 0.85}
	// fold is the last resort. It needs no blobs, only a hint of the lattice.
	fold = effort{gate: comb.gate, maxOverlap: comb.maxOverlap}
)

// The least salience of the sites of each pass.
const (
	glanceSalience = 1.8
	stareSalience  = 2.6
	combSalience   = 0.8
)

const (
	// Marks in one frame are mostly made and lit alike. Once one is read, the glance
	// skips sites below glanceKinShare of its salience, unless they reach maxGlanceFloor.
	glanceKinShare = 0.35
	maxGlanceFloor = 3.5
	// The stare then takes only sites with stareKinShare of it, and stops after a miss for each mark.
	stareKinShare = 0.6

	// patience counts the sites, or sampled fields, that may pass without a mark; few hard
	// marks come later. The comb has less, since folding finds most of what it would.
	patience     = 16
	combPatience = 10
	// Patience grows with the side of a frame above patienceArea pixels.
	patienceArea = 640 * 480
)

// run makes the passes over a frame, each only if those before leave reason to.
func (s *search) run(img *image.Gray) {
	if s.done() {
		return
	}
	s.pyramid.build(img)
	s.settled.reset(img.Rect.Size())
	s.puzzles = s.puzzles[:0]
	s.trace.lap(scaling)
	// The frame itself costs three times all its other octaves, and only tiny marks need it.
	s.glanceAt(s.pyramid.octaves[1:])
	s.glanceAt(s.pyramid.octaves[:1])
	s.stareAtPuzzles()
	if len(s.marks) == 0 && !s.done() {
		s.searchEverywhere()
	}
	if len(s.marks) > 1 || len(s.marks) == 1 && s.faintest < stareSalience {
		s.searchForKin()
	}
}

func (s *search) glanceAt(levels []*level) {
	s.effort = glance
	s.survey(levels)
	for _, at := range s.findSites(levels, max(glanceSalience, s.glanceFloor())) {
		if at.salience < s.glanceFloor() {
			return
		}
		if !s.settled.covers(at) && !s.visit(at) && at.salience >= stareSalience {
			s.puzzles = append(s.puzzles, at)
		}
	}
}

func (s *search) glanceFloor() float64 { return min(glanceKinShare*s.faintest, maxGlanceFloor) }

func (s *search) stareAtPuzzles() {
	s.effort = stare
	slices.SortFunc(s.puzzles, bySalience)
	misses := 0
	for _, at := range s.puzzles {
		if at.salience < stareKinShare*s.faintest || misses >= max(len(s.marks), 1) {
			return
		}
		// Among several marks, a settled site is likelier one more, misjudged, than text.
		if (len(s.marks) > 1 || !s.settled.covers(at)) && !s.isClaimed(at.at) && !s.visit(at) {
			misses++
		}
	}
}

// searchEverywhere adds the levels that only hard marks need, and goes through the sites of all.
func (s *search) searchEverywhere() {
	p := &s.pyramid
	p.buildBetween()
	plain := slices.Concat(p.octaves, p.between)
	for _, l := range plain {
		if l.width*l.height <= maxCirclePixels && min(l.width, l.height) >= 2*minLevelSide && s.wantsScale(2*l.scale) {
			s.circles.draw(extend(&p.circles), l, image.Rect(0, 0, l.width, l.height))
		}
	}
	s.trace.lap(scaling)
	s.survey(slices.Concat(p.between, p.circles))
	var unexplained, settled, faint []site
	sites := s.findSites(slices.Concat(plain, p.circles), combSalience)
	for _, at := range sites {
		switch covered := s.settled.covers(at); {
		case covered && at.salience >= stareSalience:
			settled = append(settled, at)
		case at.salience >= stareSalience:
			unexplained = append(unexplained, at)
		case !covered:
			faint = append(faint, at)
		}
	}
	s.persist(stare, unexplained, 2*patience)
	s.persist(stare, settled, patience)
	s.persist(comb, faint, combPatience)
	if len(s.marks) == 0 {
		s.followHunches(sites[:min(len(sites), s.forFrame(hunchSites))])
	}
}

// searchForKin looks for dots as strong as those of the marks found. Where marks
// crowd, they are each other's ground, and some have no peak or no salience of their own.
func (s *search) searchForKin() {
	for known := 0; known < len(s.marks) && !s.done(); {
		known = len(s.marks)
		for _, like := range s.kinds {
			s.sites = like.level.findLike(s.sites[:0], like, stareKinShare, s.claimed)
			slices.SortFunc(s.sites, bySalience)
			s.trace.lap(ranking)
			s.persist(stare, s.sites, 2+len(s.marks)/4)
		}
	}
}

// persist visits sites until so many of them, or of sampled fields, have passed without a new mark.
func (s *search) persist(e effort, sites []site, limit int) {
	limit = s.forFrame(limit)
	s.effort, s.fields = e, 0
	misses := 0
	for _, at := range sites {
		switch {
		case misses >= limit || s.fields >= limit:
			return
		case s.isClaimed(at.at):
		case s.visit(at):
			misses = 0
		default:
			misses++
		}
	}
}

// forFrame raises a count of sites for a large frame, which has more of them.
func (s *search) forFrame(count int) int {
	frame := s.pyramid.octaves[0]
	return int(float64(count) * max(1, math.Sqrt(float64(frame.width*frame.height)/patienceArea)))
}
