package vision

import (
	"image"
	"math"
)

const (
	// foldSide is the side, in samples, of what is folded: the cells of a stamp, and one more to shift into.
	foldSide = (stampSide + 1) * perCell
	// foldSpread is the width, in cells, of the Gaussian that says where the mark is likely to be.
	foldSpread = 3.2
	// foldedGrain is the share of a dot's score that bare cells reach on a mark this faint.
	// Counted as dots, they would make the largest window win.
	foldedGrain = 0.35
)

// A folder finds dots of any shape that are too faint to be seen one by one. Laid
// on top of each other, a lattice's cells show the mark's dot, since the grain
// averages out. That picture is then the filter for each cell.
type folder struct {
	samples  [foldSide][foldSide]float64
	products [foldSide + 1][foldSide + 1]float64 // of samples and filter, summed from the top left
	scores   stampCells
}

var foldWeights = func() (table stampCells) {
	for i := range table {
		table[i] = math.Exp(-cellVec(stampCell(i)).square() / (2 * foldSpread * foldSpread))
	}
	return table
}()

// fold fills the grower with the lattice of a basis around a place in the frame, and a node for each likely dot.
func (f *folder) fold(p *pyramid, around vec, b basis, g *grower) {
	const first = -stampReach - 1.0 // the cell of the first sample
	source := p.octaveFor(b.pitch(), samplingPitch)
	steps := b.times(1 / source.scale)
	for y := range f.samples {
		row := [4]vec{source.fromFrame(around).plus(steps.v.times(first + float64(y)/perCell)), steps.u}
		source.sampleRow(&row, first, f.samples[y][:])
	}
	f.filter(image.Pt(perCell/2, perCell/2), &foldWeights)
	shift := f.scoreAtBestShift()

	// The second picture is of the dots alone, and so has less grain.
	var weights stampCells
	for i, v := range f.scores {
		weights[i] = math.Sqrt(foldWeights[i]) * square(clamp(v, 0, 1))
	}
	f.filter(shift, &weights)
	shift = f.scoreAtBestShift()

	for i, v := range f.scores {
		f.scores[i] = (v - foldedGrain) / (1 - foldedGrain)
	}
	const middle = first + stampReach + (perCell-1)/(2.0*perCell) // of the middle cell's samples, unshifted
	g.adopt(around.plus(b.step(cellVec(shift).times(1.0/perCell).plus(vec{middle, middle}))), b, &f.scores)
}

// filter multiplies the samples by the weighted sum of the cells, less its mean.
// The cells start so many samples from the top left.
func (f *folder) filter(shift image.Point, weights *stampCells) {
	var look [perCell][perCell]float64
	var total float64
	for y := shift.Y; y < shift.Y+stampSide*perCell; y++ {
		row := weights[(y-shift.Y)/perCell*stampSide:]
		for x := shift.X; x < shift.X+stampSide*perCell; x++ {
			v := row[(x-shift.X)/perCell] * f.samples[y][x]
			look[y%perCell][x%perCell] += v
			total += v
		}
	}
	mean := total / (perCell * perCell)
	for y := range f.samples {
		var sum float64
		for x, v := range &f.samples[y] {
			sum += v * (look[y%perCell][x%perCell] - mean)
			f.products[y+1][x+1] = f.products[y][x+1] + sum
		}
	}
}

// scoreAtBestShift puts the cells' borders where the scores differ most. With the
// borders elsewhere, each score is a blend of neighbouring cells.
func (f *folder) scoreAtBestShift() (best image.Point) {
	var most float64
	for i := range perCell * perCell {
		shift := image.Pt(i%perCell, i/perCell)
		if energy := f.score(shift); energy > most {
			best, most = shift, energy
		}
	}
	f.score(best)
	f.scores.normalise()
	return best
}

func (f *folder) score(shift image.Point) (energy float64) {
	for row := range stampSide {
		above, below := &f.products[shift.Y+row*perCell], &f.products[shift.Y+(row+1)*perCell]
		for col := range stampSide {
			i, x := row*stampSide+col, shift.X+col*perCell
			f.scores[i] = below[x+perCell] - below[x] - above[x+perCell] + above[x]
			energy += foldWeights[i] * square(max(f.scores[i], 0))
		}
	}
	return energy
}
