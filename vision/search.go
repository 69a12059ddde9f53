package vision

import (
	"cmp"
	"context"
	"image"
	"slices"
	"time"
)

// An effort says how hard one pass over a frame tries.
type effort struct {
	minSignificance float64 // of a seed from blobs
	minWave         float64 // of a seed from the spectrum; zero takes no spectrum
	circles         bool    // whether dots are also sought by their outlines
	gate            gate    // for windows
	patience        int     // sites, or sampled fields, without a new mark
	maxOverlap      float64 // of a field's scores, for it to be refitted and sampled again
}

// The passes, in order. Their limits are what nearly all marks of their difficulty meet.
var (
	// glance visits every site that stands out.
	glance = effort{minSignificance: 2.9, gate: gate{0.8, 0.25}, maxOverlap: 0.65}
	// stare returns to the clearest sites that the glance could not explain.
	stare = effort{circles: true, minSignificance: 2.2, minWave: 3, gate: gate{0.6, 0.4}, maxOverlap: 0.75, patience: 120}
	// comb goes through faint sites too, if nothing is found yet.
	comb = effort{minSignificance: 2.6, minWave: 2.8, gate: gate{0.5, 0.6}, maxOverlap: 0.85, patience: 50}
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
	// The stare then takes only sites with stareKinShare of it, and fails at most staresPerMark times for each mark.
	stareKinShare = 0.6
	staresPerMark = 1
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
	circles  circleFinder
	windows  windowFinder
	rivals   []window
	nodes    []node
	field    field
	learner  learner
	healer   healer
	weigher  weigher
	decoder  decoder
}

func (s *search) run(img *image.Gray) {
	if s.done() {
		return
	}
	s.pyramid.build(img)
	s.settled.reset(img.Rect.Size())
	s.trace.lap(scaling)
	octaves := s.pyramid.octaves
	s.effort, s.puzzles = glance, s.puzzles[:0]
	// The frame itself costs three times all its other octaves, and only tiny marks need it.
	for _, levels := range [][]*level{octaves[1:], octaves[:1]} {
		s.survey(levels)
		for _, at := range s.findSites(levels, glanceSalience) {
			if at.salience < min(glanceKinShare*s.faintest, maxGlanceFloor) {
				break
			}
			if !s.settled.covers(at) && !s.visit(at) && at.salience >= stareSalience {
				s.puzzles = append(s.puzzles, at)
			}
		}
	}
	s.stareAtPuzzles()
	if len(s.marks) > 0 || s.done() {
		return
	}
	s.pyramid.buildBetween()
	s.trace.lap(scaling)
	s.survey(s.pyramid.between)
	var unexplained, settled, faint []site
	for _, at := range s.findSites(slices.Concat(octaves, s.pyramid.between), combSalience) {
		switch {
		case at.salience < stareSalience:
			faint = append(faint, at)
		case s.settled.covers(at):
			settled = append(settled, at)
		default:
			unexplained = append(unexplained, at)
		}
	}
	s.persist(stare, unexplained)
	s.persist(comb, faint)
	s.persist(stare, settled)
}

func (s *search) stareAtPuzzles() {
	s.effort, s.fields = stare, 0
	slices.SortFunc(s.puzzles, bySalience)
	stares := 0
	for _, at := range s.puzzles {
		if at.salience < stareKinShare*s.faintest || stares > staresPerMark*len(s.marks) {
			return
		}
		if !s.settled.covers(at) && !s.isClaimed(at.at) && !s.visit(at) {
			stares++
		}
	}
}

// persist visits sites for as long as they keep giving marks, or patience lasts.
func (s *search) persist(e effort, sites []site) {
	s.effort, s.fields = e, 0
	patience := e.patience
	for _, at := range sites {
		if s.isClaimed(at.at) {
			continue
		}
		if s.visit(at) {
			patience = e.patience
		} else if patience--; patience == 0 || s.fields >= e.patience {
			return
		}
	}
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

func (s *search) wantsShade(of shade) bool {
	return s.options.Polarity != [...]Polarity{darkBlobs: Light, lightBlobs: Dark}[of]
}

func (s *search) wantsLevel(l *level) bool {
	// A pitch beyond twice the least is also seen on the next octave.
	return s.wants(minLevelPitch*l.scale, 2.2*minLevelPitch*l.scale) && !s.done()
}

func (s *search) survey(levels []*level) {
	for _, l := range levels {
		if s.wantsLevel(l) {
			s.finder.survey(l)
		}
	}
	s.trace.lap(responding)
}

// findSites returns the sites of surveyed levels, the most salient first.
func (s *search) findSites(levels []*level, minSalience float64) []site {
	s.sites = s.sites[:0]
	for _, l := range levels {
		for _, of := range [...]shade{darkBlobs, lightBlobs} {
			if s.wantsShade(of) && s.wantsLevel(l) {
				s.sites = s.finder.find(s.sites, l, of, minSalience)
			}
		}
	}
	slices.SortFunc(s.sites, bySalience)
	if len(s.sites) > 0 {
		s.suspect.noteSite(s.sites[0])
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
	return true
}

func (s *search) isClaimed(p vec) bool {
	return slices.ContainsFunc(s.claimed, func(q quad) bool { return q.contains(p) })
}
