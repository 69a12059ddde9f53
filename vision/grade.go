package vision

import "math"

// A scale holds the limits of grades A to D, which fall if more is better and rise otherwise.
type scale [4]float64

// The limits are those of ISO/IEC 15415 and 29158.
var (
	contrastScale   = scale{0.30, 0.25, 0.20, 0.15}
	modulationScale = scale{0.50, 0.40, 0.30, 0.20}
	correctionScale = scale{0.62, 0.50, 0.37, 0.25}
	axialScale      = scale{0.06, 0.08, 0.10, 0.12}
	gridScale       = scale{0.38, 0.50, 0.63, 0.75}
)

// weakCellShare is the share of cells that may be less distinct than the reported modulation.
const weakCellShare = 0.1

func (s scale) measure(value float64) Measure {
	value = rounded(value, 3)
	for i, limit := range s {
		if (value-limit)*(s[0]-s[1]) >= 0 {
			return Measure{value, Grade("ABCD"[i : i+1])}
		}
	}
	return Measure{value, "F"}
}

// grade judges a described mark.
func (s *search) grade(r *reading, m *Mark) Quality {
	across, down := edges(m.Corners)
	used := float64(2*m.Corrected+m.Erased) / float64(max(r.profile.Distance()-1, 1))
	q := Quality{
		Contrast:           contrastScale.measure(s.contrast()),
		Modulation:         modulationScale.measure(s.modulation(r)),
		UnusedCorrection:   correctionScale.measure(max(1-used, 0)),
		AxialNonuniformity: axialScale.measure(2 * math.Abs(across.length()-down.length()) / (across.length() + down.length())),
		GridNonuniformity:  gridScale.measure(s.gridDeviation()),
	}
	q.Grade = max(q.Contrast.Grade, q.Modulation.Grade, q.UnusedCorrection.Grade, q.AxialNonuniformity.Grade, q.GridNonuniformity.Grade)
	return q
}

// contrast returns the span of brightness over the mean dot and the surface, as a share of the brightest.
func (s *search) contrast() float64 {
	f := &s.field
	ground := f.cells[len(f.cells)/2].ground
	darkest, brightest := extremes(&s.weigher.dot)
	return clamp(1-greyLevel(ground+darkest)/max(greyLevel(ground+brightest), 1), 0, 1)
}

// modulation returns how far the less distinct cells lie on their own side of the
// threshold: 1 as far as a typical cell, 0 on it.
func (s *search) modulation(r *reading) float64 {
	margins := s.weigher.values[:0]
	for row := range r.box.Dy() {
		for col := range r.box.Dx() {
			c := &s.field.cells[s.field.index(r.cellAt(row, col))]
			if margin := 2*c.score - 1; c.seen && r.Grid.At(row, col) {
				margins = append(margins, margin)
			} else if c.seen {
				margins = append(margins, -margin)
			}
		}
	}
	return clamp(quantile(margins, weakCellShare), 0, 1)
}

// gridDeviation returns the greatest distance, in cells, of a dot from an even grid.
func (s *search) gridDeviation() float64 {
	var even lattice
	if !even.fit(s.nodes, flatTerms, &s.grower.equations) {
		return 1
	}
	var worst float64
	for _, n := range s.nodes {
		worst = max(worst, even.basis().cells(n.at.minus(even.at(cellVec(n.cell)))).length())
	}
	return worst
}
