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
	minSalience     float64 // of a site
	seeds           int     // per site
	minSignificance float64 // of a seed
	maxClutter      float64 // the dots around a window, as a share of those in it
	maxOverlap      float64 // of a field's scores, for it to be refitted and sampled again
}

var (
	// quick runs on every frame, and visits every site that stands out.
	quick = effort{minSalience: 1.8, seeds: 1, minSignificance: 2.4, maxClutter: 0.25, maxOverlap: 0.65}
	// thorough runs if quick found nothing, for as long as its patience lasts.
	thorough = effort{minSalience: 0.8, seeds: 2, minSignificance: 1.7, maxClutter: 0.6, maxOverlap: 0.85}
)

// The thorough pass gives up after so many sites, or sampled fields, without a new mark.
const (
	sitePatience  = 200
	fieldPatience = 60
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
	claimed  []quad // by the marks
	fields   int    // sampled since the last mark
	suspect  suspect
	timedOut bool
}

// A workspace is the stages of the reader, with the memory that they reuse.
type workspace struct {
	pyramid pyramid
	finder  siteFinder
	sites   []site
	settled settledMap
	blobs   []blob
	seeder  seeder
	grower  grower
	windows windowFinder
	rivals  []window
	nodes   []node
	field   field
	learner learner
	weigher weigher
	decoder decoder
}

func (s *search) run(img *image.Gray) {
	if s.done() {
		return
	}
	s.pyramid.build(img)
	s.settled.reset(img.Rect.Size())
	s.trace.lap(scaling)
	octaves := s.pyramid.octaves
	s.effort = quick
	// The frame itself costs three times all its other octaves, and only tiny marks need it.
	for _, levels := range [][]*level{octaves[1:], octaves[:1]} {
		s.survey(levels)
		for _, at := range s.findSites(levels) {
			if !s.settled.covers(at) {
				s.visit(at)
			}
		}
	}
	if len(s.marks) == 0 && !s.done() {
		s.searchThoroughly()
	}
}

func (s *search) searchThoroughly() {
	s.effort, s.fields = thorough, 0
	s.pyramid.buildBetween()
	s.trace.lap(scaling)
	s.survey(s.pyramid.between)
	patience := sitePatience
	for _, at := range s.findSites(slices.Concat(s.pyramid.octaves, s.pyramid.between)) {
		if s.visit(at) {
			patience = sitePatience
		} else if patience--; patience == 0 || s.fields >= fieldPatience {
			return
		}
	}
}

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
func (s *search) findSites(levels []*level) []site {
	s.sites = s.sites[:0]
	for _, l := range levels {
		if s.options.Polarity != Light && s.wantsLevel(l) {
			s.sites = s.finder.find(s.sites, l, darkBlobs, s.effort.minSalience)
		}
		if s.options.Polarity != Dark && s.wantsLevel(l) {
			s.sites = s.finder.find(s.sites, l, lightBlobs, s.effort.minSalience)
		}
	}
	slices.SortFunc(s.sites, func(a, b site) int { return cmp.Compare(b.salience, a.salience) })
	if len(s.sites) > 0 {
		s.suspect.noteSite(s.sites[0])
	}
	s.trace.lap(ranking)
	return s.sites
}

// visit examines a site unless a mark was read there, and reports whether it gave one.
func (s *search) visit(at site) bool {
	return !s.done() && !s.isClaimed(at.at) && s.examine(at)
}

func (s *search) isClaimed(p vec) bool {
	return slices.ContainsFunc(s.claimed, func(q quad) bool { return q.contains(p) })
}
