package vision

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

const (
	// longestStep is the greatest distance, in a level's pixels, between two blobs
	// that vote: the diagonal of a large cell.
	longestStep = 11
	// popularSteps is how many of the commonest steps are paired into bases.
	popularSteps = 6
	// minSquareness is the cosine of the greatest tilt that is read, 62 degrees.
	minSquareness = 0.46
)

// A seed is a first guess at a lattice, in a level's pixels.
type seed struct {
	basis
	origin vec
	// significance is how well the blobs keep to the lattice, in standard deviations
	// of chance: the square root of their number if all do, and about 1 if none does.
	significance float64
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
	tally        [2*longestStep + 4][2*longestStep + 4]float32
	seeds        []seed
}

// find returns distinct seeds, the most significant first. They last until the next call.
func (s *seeder) find(blobs []blob) []seed {
	s.seeds = s.seeds[:0]
	if len(blobs) < minBlobs {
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
				s.keep(align(b, blobs))
			}
		}
	}
	slices.SortFunc(s.seeds, func(a, b seed) int { return cmp.Compare(b.significance, a.significance) })
	return s.seeds
}

// keep adds a seed, or lets it replace a worse one of the same lattice.
func (s *seeder) keep(candidate seed) {
	for i, known := range s.seeds {
		if sameLattice(known.basis, candidate.basis) {
			if candidate.significance > known.significance {
				s.seeds[i] = candidate
			}
			return
		}
	}
	s.seeds = append(s.seeds, candidate)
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
			for _, p := range [2]vec{step, step.times(-1)} {
				p = p.plus(vec{longestStep + 1, longestStep + 1})
				x, y := int(p.x), int(p.y)
				right, low, w := float32(p.x)-float32(x), float32(p.y)-float32(y), float32(a.weight*b.weight)
				s.tally[y][x] += w * (1 - right) * (1 - low)
				s.tally[y][x+1] += w * right * (1 - low)
				s.tally[y+1][x] += w * (1 - right) * low
				s.tally[y+1][x+1] += w * right * low
			}
		}
	}
}

// findPeaks lists the commonest steps, one of each opposite pair.
func (s *seeder) findPeaks() {
	const zero = longestStep + 1
	s.peaks = s.peaks[:0]
	for y := zero; y < len(s.tally)-1; y++ {
		above, row, below := &s.tally[y-1], &s.tally[y], &s.tally[y+1]
		for x := 1; x < len(row)-1; x++ {
			v := row[x]
			if v <= row[x-1] || v < row[x+1] || v <= above[x] || v < below[x] || y == zero && x < zero ||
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

// phasors holds a turn of the unit circle, finely enough for a first guess.
var phasors = func() (table [64]complex128) {
	for i := range table {
		table[i] = cmplx.Rect(1, 2*math.Pi*(float64(i)+0.5)/float64(len(table)))
	}
	return table
}()

func phasor(turns float64) complex128 {
	const positive = 1024 // whole turns, so that truncating rounds down
	return phasors[int((turns+positive)*float64(len(phasors)))&(len(phasors)-1)]
}

// align shifts a lattice onto the blobs, with its origin in their midst.
func align(b basis, blobs []blob) seed {
	var centre vec
	var total, squares float64
	for _, each := range blobs {
		centre, total, squares = centre.plus(each.at.times(each.weight)), total+each.weight, squares+square(each.weight)
	}
	centre = centre.times(1 / total)
	inverse := basis{b.cells(vec{1, 0}), b.cells(vec{0, 1})}
	var columns, rows complex128
	for _, each := range blobs {
		c, w := inverse.step(each.at.minus(centre)), complex(each.weight, 0)
		columns += w * phasor(c.x)
		rows += w * phasor(c.y)
	}
	shift := vec{cmplx.Phase(columns), cmplx.Phase(rows)}.times(1 / (2 * math.Pi))
	return seed{b, centre.plus(b.step(shift)), math.Sqrt(cmplx.Abs(columns*rows) / squares)}
}
