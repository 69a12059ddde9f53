package vision

import (
	"math"
	"math/cmplx"
)

const (
	// tuningSteps is how often a wave is adjusted to the blobs.
	tuningSteps = 2
	// hopelessWave is the significance below which adjusting a wave is not worth its time.
	hopelessWave = 0.8
)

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

// align stretches and shifts a lattice onto the blobs, with its origin in their
// midst. Steps between neighbours come out too long, because dots that nearly
// touch push each other's peaks apart; the far blobs correct that.
func (c *cloud) align(b basis) seed {
	waves := b.reciprocal()
	var columns, rows complex128
	waves.u, columns = c.tune(waves.u)
	waves.v, rows = c.tune(waves.v)
	b = waves.reciprocal()
	shift := vec{cmplx.Phase(columns), cmplx.Phase(rows)}.times(1 / (2 * math.Pi))
	// Every second row of a lattice is in step one way only, so the weaker way counts.
	weaker := min(size(columns), size(rows))
	return seed{b, c.centre.plus(b.step(shift)), weaker / c.chance, weaker / c.total}
}

func size(z complex128) float64 { return vec{real(z), imag(z)}.length() }

// A cloud is blobs with their weighted moments.
type cloud struct {
	blobs  []blob
	centre vec
	total  float64 // weight
	spread basis   // the matrix of second moments
	chance float64 // the size of their phasors' sum if they lie anywhere
}

func (c *cloud) measure(blobs []blob) {
	var total, squares float64
	for _, b := range blobs {
		c.centre, total, squares = c.centre.plus(b.at.times(b.weight)), total+b.weight, squares+square(b.weight)
	}
	c.blobs, c.total, c.centre, c.chance = blobs, total, c.centre.times(1/total), math.Sqrt(squares)
	c.spread = basis{vec{total, 0}, vec{0, total}} // a pixel's worth, so that a row of blobs has an inverse
	for _, b := range blobs {
		d := b.at.minus(c.centre)
		c.spread = basis{c.spread.u.plus(d.times(b.weight * d.x)), c.spread.v.plus(d.times(b.weight * d.y))}
	}
}

// tune moves a wave, in cycles per pixel, towards the one whose crests pass
// through the blobs. It also returns the sum of their phasors.
func (c *cloud) tune(wave vec) (vec, complex128) {
	const boldness = 1.5 // makes up for the blobs that are out of step and do not pull
	for step := 0; ; step++ {
		var sum complex128
		var re, im vec // the phasors' moments
		for _, b := range c.blobs {
			d := b.at.minus(c.centre)
			z := phasor(wave.dot(d))
			x, y := b.weight*real(z), b.weight*imag(z)
			sum, re, im = sum+complex(x, y), re.plus(d.times(x)), im.plus(d.times(y))
		}
		if step == tuningSteps || size(sum) < hopelessWave*c.chance {
			return wave, sum
		}
		lag := im.times(real(sum)).minus(re.times(imag(sum))).times(boldness / (2 * math.Pi * size(sum)))
		wave = wave.minus(c.spread.cells(lag))
	}
}
