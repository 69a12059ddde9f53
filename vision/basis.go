package vision

import (
	"cmp"
	"math"
	"slices"
)

const (
	// longestStep is the greatest distance, in a level's pixels, between two blobs
	// that vote: the diagonal of a large cell.
	longestStep = 11
	tallySide   = 2*longestStep + 4
	// popularSteps is how many of the commonest steps are paired into bases.
	popularSteps = 6
	// minSquareness is the cosine of the greatest tilt that is read, 62 degrees.
	minSquareness = 0.46
	// longCell is the squareness below which a cell may well be two.
	longCell = 0.65
)

// A seed is a first guess at a lattice, in a level's pixels.
type seed struct {
	basis
	origin vec
	// significance is how well the blobs keep to the lattice, in standard deviations
	// of chance: the square root of their number if all do, and about 1 if none does.
	significance float64
	// coherence is the same, from 0 to 1 whatever their number.
	coherence float64
}

// A vote is a step from one blob to another.
type vote struct {
	step   vec
	weight float64
}

// A seeder finds the lattices that a site's blobs lie on. The steps between
// blobs pile up at the lattice's vectors, whichever cells are dotted.
type seeder struct {
	votes, peaks []vote
	tally        [tallySide * tallySide]float32
	seeds        []seed
	tried        []basis
}

// find returns distinct seeds, the most significant first, unless the blobs are too
// few to reach minSignificance. The seeds last until the next call.
func (s *seeder) find(blobs []blob, minSignificance float64) []seed {
	s.seeds, s.tried = s.seeds[:0], s.tried[:0]
	var c cloud
	c.measure(blobs)
	const perfect = 0.95 // the coherence of a clean mark
	if perfect*c.total/c.chance < minSignificance {
		return nil
	}
	s.count(blobs)
	s.findPeaks()
	for i, first := range s.peaks {
		for _, second := range s.peaks[:i] {
			b := basis{first.step, second.step}
			if pitch := b.pitch(); pitch < minLevelPitch || pitch > maxLevelPitch {
				continue
			}
			if b = b.reduced(); b.squareness() >= minSquareness {
				s.keep(b, &c)
			}
		}
	}
	slices.SortFunc(s.seeds, func(a, b seed) int { return cmp.Compare(b.significance, a.significance) })
	return s.seeds
}

// keep adds the seed of a basis, unless its lattice was tried before.
func (s *seeder) keep(b basis, c *cloud) {
	if slices.ContainsFunc(s.tried, func(known basis) bool { return sameLattice(known, b) }) {
		return
	}
	s.tried = append(s.tried, b)
	if aligned := c.align(b); aligned.pitch() > minLevelPitch/2 {
		s.seeds = append(s.seeds, aligned)
	}
}

func sameLattice(a, b basis) bool {
	const tolerance = 0.18 // cells
	whole := func(c vec) bool {
		return math.Abs(c.x-math.RoundToEven(c.x)) < tolerance && math.Abs(c.y-math.RoundToEven(c.y)) < tolerance
	}
	return math.Abs(a.pitch()/b.pitch()-1) < tolerance && whole(a.cells(b.u)) && whole(a.cells(b.v))
}

func (s *seeder) count(blobs []blob) {
	s.votes = s.votes[:0]
	clear(s.tally[:])
	for i, a := range blobs {
		for _, b := range blobs[:i] {
			step := a.at.minus(b.at)
			if step.square() > longestStep*longestStep {
				continue
			}
			s.votes = append(s.votes, vote{step, a.weight * b.weight})
			zero := vec{longestStep + 1, longestStep + 1}
			splat(s.tally[:], tallySide, zero.plus(step), a.weight*b.weight)
			splat(s.tally[:], tallySide, zero.minus(step), a.weight*b.weight)
		}
	}
}

// splat shares a weight among the four values of a picture that surround p.
func splat(picture []float32, width int, p vec, weight float64) {
	x, y := int(p.x), int(p.y)
	right, low, w := float32(p.x)-float32(x), float32(p.y)-float32(y), float32(weight)
	values := picture[y*width+x:][:width+2]
	values[0] += w * (1 - right) * (1 - low)
	values[1] += w * right * (1 - low)
	values[width] += w * (1 - right) * low
	values[width+1] += w * right * low
}

// findPeaks lists the commonest steps, one of each opposite pair.
func (s *seeder) findPeaks() {
	const zero, minTally = longestStep + 1, 0.2
	s.peaks = s.peaks[:0]
	for y := zero; y < tallySide-1; y++ {
		above, row, below := s.row(y-1), s.row(y), s.row(y+1)
		for x := 1; x < len(row)-1; x++ {
			v := row[x]
			if v < minTally || v <= row[x-1] || v < row[x+1] || v <= above[x] || v < below[x] || y == zero && x < zero ||
				v <= above[x-1] || v <= above[x+1] || v < below[x-1] || v < below[x+1] {
				continue
			}
			step := vec{float64(x - zero), float64(y - zero)}
			// Short steps win ties, since a basis is made of them.
			mass := float64(v+row[x-1]+row[x+1]+above[x]+below[x]) / (longestStep + step.length())
			s.peaks = append(s.peaks, vote{step, mass})
		}
	}
	slices.SortFunc(s.peaks, func(a, b vote) int { return cmp.Compare(b.weight, a.weight) })
	s.peaks = s.peaks[:min(len(s.peaks), popularSteps)]
	for i := range s.peaks {
		s.peaks[i].step = s.meanNear(s.meanNear(s.peaks[i].step))
	}
}

func (s *seeder) row(y int) *[tallySide]float32 { return (*[tallySide]float32)(s.tally[y*tallySide:]) }

// meanNear returns the mean of the votes close to a step.
func (s *seeder) meanNear(step vec) vec {
	const radius = 1.25 // pixels: half the least pitch
	var sum vec
	var total float64
	for _, v := range s.votes {
		near := v.step.times(math.Copysign(1, v.step.dot(step)))
		if near.minus(step).square() < radius*radius {
			sum, total = sum.plus(near.times(v.weight)), total+v.weight
		}
	}
	if total == 0 {
		return step
	}
	return sum.times(1 / total)
}

// subdivided returns the lattice of which s would be every second cell: every
// second row if its cells are long, and else every second diagonal. Dots that
// touch, and sparse marks, often show only that much.
func (s seed) subdivided() seed {
	if s.basis = s.reduced(); s.squareness() < longCell {
		s.v = s.v.times(0.5)
	} else {
		s.basis = basis{s.u.plus(s.v).times(0.5), s.v.minus(s.u).times(0.5)}
	}
	s.basis = s.reduced()
	return s
}
