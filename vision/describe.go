package vision

import (
	"math"
	"slices"
)

const (
	// erasedBelow is the evidence, in bits either way, below which a cell counts as not seen.
	erasedBelow = 1
	// mixedShare is the share of a dot's energy that its lesser shade has if the dot is Mixed.
	mixedShare = 0.04
)

// describe measures an accepted reading. From here on the decoded grid may say
// which cells are dots, since nothing measured can change the ID.
func (s *search) describe(r *reading, v verdict) Mark {
	f, side := &s.field, r.profile.Side()
	m := Mark{ID: r.ID, Profile: r.profile.Name(), Mirrored: r.mirrored, Confidence: rounded(v.confidence(), 3)}
	f.window = r.box
	for i := range f.cells {
		f.cells[i].dot = 0
	}
	for row := range side {
		for col := range side {
			if c := &f.cells[f.index(r.cellAt(row, col))]; r.Grid.At(row, col) && c.evidence > 0 {
				c.dot = 1
			}
		}
	}
	s.weigher.findLook(f)
	s.nodes = f.locate(&s.weigher, s.nodes)
	final := f.lattice
	final.fit(s.nodes, curvedTerms, &s.grower.equations) // on failure the sampled lattice stays

	m.Cells = make([]Cell, 0, side*side)
	for i := range side * side {
		row, col := i/side, i%side
		for range r.Turns {
			row, col = col, side-1-row
		}
		place, dot := r.cellAt(row, col), r.Grid.At(row, col)
		evidence := f.cells[f.index(place)].evidence
		c := Cell{At: s.point(final.at(cellVec(place))), Dot: dot}
		if math.Abs(evidence) < erasedBelow {
			c.Erased = true
			m.Erased++
		} else if dot != (evidence > 0) {
			c.Corrected = true
			m.Corrected++
		}
		m.Cells = append(m.Cells, c)
	}
	m.Corners = [4]Point{m.Cells[0].At, m.Cells[side-1].At, m.Cells[side*side-1].At, m.Cells[side*(side-1)].At}
	across, down := edges(m.Corners)
	m.Angle = math.Mod(rounded(math.Atan2(across.y, across.x)*180/math.Pi+360, 1), 360)
	m.Angle = rounded(m.Angle, 1)
	m.Pitch = rounded((across.length()+down.length())/2/float64(side-1), 2)
	m.Polarity = polarityOf(&s.weigher.dot)
	m.Quality = s.grade(r, &m)
	return m
}

// edges returns the mean of a mark's top and bottom edge, and of its left and right.
func edges(corners [4]Point) (across, down vec) {
	q := quadOf(corners)
	return q[1].minus(q[0]).plus(q[2].minus(q[3])).times(0.5), q[3].minus(q[0]).plus(q[2].minus(q[1])).times(0.5)
}

// point turns a position in the searched region into one in the whole frame.
func (s *search) point(p vec) Point {
	return Point{rounded(p.x+s.origin.x, 2), rounded(p.y+s.origin.y, 2)}
}

func rounded(v float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(v*scale) / scale
}

func polarityOf(dot *[patchSize]float64) Polarity {
	var light float64
	for _, v := range dot {
		light += square(max(v, 0))
	}
	switch share := light / dotProduct(dot[:], dot[:]); {
	case share < mixedShare:
		return Dark
	case share > 1-mixedShare:
		return Light
	}
	return Mixed
}

// extremes returns the darkest and the brightest of a dot and the surface around it.
func extremes(dot *[patchSize]float64) (darkest, brightest float64) {
	return min(slices.Min(dot[:]), 0), max(slices.Max(dot[:]), 0)
}
