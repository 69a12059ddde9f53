package vision

import (
	"image"
	"math"
)

// What can happen to a cell, as probabilities. They cap the evidence of a single cell.
const (
	lostDot  = 0.04  // a dot leaves no trace
	falseDot = 0.006 // a bare cell looks just like a dot
	spoiled  = 0.02  // dirt makes the score arbitrary
)

// The least scatter of scores that is assumed, however clean the other cells are.
const (
	minBareScatter = 0.09
	minDotScatter  = 0.14
)

const (
	// usualOddness is the oddness up to which a cell is trusted in full.
	usualOddness = 2.5
	// oddScatter is the variance that a unit of unexplained energy, in dots, adds to a score.
	oddScatter = 0.04
)

// A weigher turns scores into evidence.
type weigher struct {
	local  neighbourhood
	values []float64
	// bare is the mean patch of a bare cell, and dot what a dot adds to it.
	bare, dot [patchSize]float64
	scatter   [2]float64 // of the scores of bare cells and of dots
}

func (w *weigher) weigh(f *field) {
	w.evenOut(f)
	w.findLook(f)
	w.findOddness(f)
	w.findScatter(f)
	glare := f.hasGlare()
	for i := range f.cells {
		c := &f.cells[i]
		if !c.seen || glare && c.isSaturated() && !f.touchesDot(i) {
			c.seen, c.dot, c.doubt = false, 0, 1
			continue
		}
		bare, dot := w.likelihoods(c)
		odds := ((1-lostDot)*dot + lostDot*bare + spoiled) / ((1-falseDot)*bare + falseDot*dot + spoiled)
		c.evidence, c.doubt = math.Log(odds)*math.Log2E, math.Log(1+min(odds, 1/odds))*math.Log2E
		c.dot = (dot + spoiled/2) / (bare + dot + spoiled)
	}
}

// overlap is the sum of the two heaps' widths: 0.23 on a clean mark, and 0.8 on grain.
func (w *weigher) overlap() float64 { return w.scatter[0] + w.scatter[1] }

// isPlain reports whether the cells of a box are so clear that another look would see the same.
func (f *field) isPlain(box image.Rectangle) bool {
	const plainDoubt = 0.085 // bits per cell; a flawless mark has 0.04
	var doubt float64
	for i := range f.cells {
		c := &f.cells[i]
		if c.seen && c.place.In(box) {
			doubt += c.doubt - plainDoubt
		}
	}
	return doubt < 0
}

// isSoiled reports whether several cells of the window show something that is no dot.
func (f *field) isSoiled() bool {
	const odd, several = 0.1, 4 // a dot's energies; cells
	count := 0
	for i := range f.cells {
		if c := &f.cells[i]; c.seen && c.oddness > odd && c.place.In(f.window) {
			count++
		}
	}
	return count >= several
}

// evenOut rescales each score to the dots around it, which glare and wear make fainter in places.
func (w *weigher) evenOut(f *field) {
	const trust = 1.0 // the weight, in dots, of the whole mark's level
	w.local.reset(f.side)
	for i := range f.cells {
		c := &f.cells[i]
		if c.seen {
			w.local.set(i, min(c.score, 1.3), c.dot)
		}
	}
	w.local.spread()
	for i := range f.cells {
		f.cells[i].score /= w.local.mean(i, 1, trust)
	}
}

// findLook averages the patches of bare cells and of dots.
func (w *weigher) findLook(f *field) {
	var sums [2][patchSize]float64
	counts := [2]float64{1e-9, 1e-9}
	for i := range f.cells {
		c := &f.cells[i]
		if !c.seen || !c.place.In(f.window.Inset(-1)) {
			continue
		}
		class := int(c.dot + 0.5)
		counts[class]++
		for j, v := range &c.patch {
			sums[class][j] += v - c.ground
		}
	}
	for j := range patchSize {
		w.bare[j] = sums[0][j] / counts[0]
		w.dot[j] = sums[1][j]/counts[1] - w.bare[j]
	}
}

// findOddness measures what a cell shows besides a share of the mark's dot: a scratch, dust, an edge.
func (w *weigher) findOddness(f *field) {
	energy := dotProduct(w.dot[:], w.dot[:]) + 1e-9
	for i := range f.cells {
		c := &f.cells[i]
		var sum, squares float64
		for j, v := range &c.patch {
			v -= c.ground + w.bare[j] + c.score*w.dot[j]
			sum, squares = sum+v, squares+v*v
		}
		c.oddness = (squares - sum*sum/patchSize) / energy
	}
	w.values = w.values[:0]
	for i := range f.cells {
		c := &f.cells[i]
		if c.seen && c.place.In(f.window) {
			w.values = append(w.values, c.oddness)
		}
	}
	usual := usualOddness * median(w.values)
	for i := range f.cells {
		f.cells[i].oddness = max(0, f.cells[i].oddness-usual)
	}
}

// findScatter fits the widths of the two heaps of scores.
func (w *weigher) findScatter(f *field) {
	const rounds = 3
	w.scatter = [2]float64{0.2, 0.2}
	for range rounds {
		// Starting from the floors makes a handful of cells no proof of a narrow heap.
		sums, counts := [2]float64{square(minBareScatter), square(minDotScatter)}, [2]float64{1, 1}
		for i := range f.cells {
			c := &f.cells[i]
			if !c.seen || !c.place.In(f.window) {
				continue
			}
			bare, dot := w.likelihoods(c)
			total := bare + dot + 2*spoiled
			sums[0], counts[0] = sums[0]+bare/total*square(c.score), counts[0]+bare/total
			sums[1], counts[1] = sums[1]+dot/total*square(c.score-1), counts[1]+dot/total
		}
		w.scatter = [2]float64{max(math.Sqrt(sums[0]/counts[0]), minBareScatter), max(math.Sqrt(sums[1]/counts[1]), minDotScatter)}
	}
}

// likelihoods returns the density of a cell's score if it is bare, and if it is a dot.
func (w *weigher) likelihoods(c *cell) (bare, dot float64) {
	density := func(offset, scatter float64) float64 {
		variance := square(scatter) + oddScatter*c.oddness
		return math.Exp(-square(offset)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
	}
	score := clamp(c.score, 0, 1)
	return density(score, w.scatter[0]), density(1-score, w.scatter[1])
}

// hasGlare tells saturation that hides cells from a white ground, on which most bare cells are saturated.
func (f *field) hasGlare() bool {
	var saturated, bare int
	for i := range f.cells {
		c := &f.cells[i]
		if c.seen && c.dot < 0.5 {
			bare++
			if c.isSaturated() {
				saturated++
			}
		}
	}
	return 2*saturated < bare
}

func (f *field) touchesDot(index int) bool {
	for _, step := range [...]int{-1, 1, -f.side, f.side} {
		if i := index + step; i >= 0 && i < len(f.cells) && f.cells[i].score > 0.7 {
			return true
		}
	}
	return false
}
