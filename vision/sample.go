package vision

import (
	"image"
	"math"
)

const (
	// quietZone is the width, in cells, of the bare border that the format promises.
	quietZone = 2
	// fieldMargin is how many cells around a window are sampled: the quiet zone,
	// and one more in case the window is misplaced.
	fieldMargin = quietZone + 1
	// perCell is the number of samples from one cell to the next.
	perCell = 4
	// patchSide is the side, in samples, of a cell with both its borders.
	patchSide = perCell + 1
	patchSize = patchSide * patchSide
	// samplingPitch is the least pitch, in pixels, of the octave that is sampled.
	// A finer octave would alias; a coarser one would blur a ring into a disc.
	samplingPitch = 6
	// clipped is the grey level from which a pixel counts as saturated.
	clipped = 252
	// blackOffset, in grey levels, keeps the logarithm from magnifying noise in the dark.
	blackOffset = 12
)

// A cell is what the reader knows about one place on the lattice.
type cell struct {
	place   image.Point // column and row
	patch   [patchSize]float64
	seen    bool    // its centre is in the frame
	ground  float64 // the bare surface's brightness here
	dot     float64 // 0 to 1: how likely it is dotted
	score   float64 // 0 on a typical bare cell, 1 on a typical dot
	oddness float64 // how unlike both it looks; 1 is usual
	// evidence is log2 of how much better a dot explains the cell than bareness does.
	evidence float64
	// doubt is the bits of that choice that remain open: 1 without evidence, 0 if it is certain.
	doubt float64
}

// A field is a window and its surroundings, straightened.
type field struct {
	lattice lattice
	window  image.Rectangle // in the lattice's cells
	box     image.Rectangle // the window with its margin
	side    int             // of box
	cells   []cell          // row by row
	// samples holds the logarithm of brightness, in which shadows add and contrast stays.
	samples []float64
	stride  int
}

// logBrightness maps quarters of a grey level to samples.
var logBrightness = func() (table [4 * 256]float64) {
	for i := range table {
		table[i] = math.Log(float64(i)/4 + blackOffset)
	}
	return table
}()

func greyLevel(sample float64) float64 { return math.Exp(sample) - blackOffset }

// index returns the place in cells of a column and row of the lattice.
func (f *field) index(c image.Point) int { return (c.Y-f.box.Min.Y)*f.side + c.X - f.box.Min.X }

// sample straightens a window of a lattice. The nodes are the first guess at which cells are dots.
func (f *field) sample(p *pyramid, l lattice, window image.Rectangle, nodes []node) {
	f.lattice, f.window, f.box = l, window, window.Inset(-fieldMargin)
	f.side = f.box.Dx()
	f.stride = f.side*perCell + 1
	f.samples = resized(f.samples, f.stride*f.stride)
	source := p.octaveFor(l.basis().pitch(), samplingPitch)
	for i := range l.terms {
		l.terms[i] = l.terms[i].times(1 / source.scale)
	}
	left := float64(f.box.Min.X) - 0.5 - l.centre.x
	for y := range f.stride {
		row := l.row(float64(f.box.Min.Y) - 0.5 + float64(y)/perCell)
		source.sampleRow(&row, left, f.samples[y*f.stride:][:f.stride])
	}

	frame := p.octaves[0]
	f.cells = resized(f.cells, f.side*f.side)
	for y := range f.side {
		row := f.lattice.row(float64(f.box.Min.Y + y))
		for x := range f.side {
			c := &f.cells[y*f.side+x]
			*c = cell{place: f.box.Min.Add(image.Pt(x, y))}
			at := along(&row, float64(c.place.X)-l.centre.x)
			c.seen = at.x >= 0 && at.y >= 0 && at.x <= float64(frame.width-1) && at.y <= float64(frame.height-1)
			for line := range patchSide {
				*(*[patchSide]float64)(c.patch[line*patchSide:]) = [patchSide]float64(f.samples[(y*perCell+line)*f.stride+x*perCell:])
			}
		}
	}
	for _, n := range nodes {
		if n.cell.In(f.box) {
			f.cells[f.index(n.cell)].dot = min(1, n.weight/sureDot/2)
		}
	}
}

// sampleRow interpolates along a row of a lattice. Beyond the level, its border repeats.
func (l *level) sampleRow(row *[4]vec, from float64, out []float64) {
	const inside = 1.001 // pixels from the far border, so that the next pixel exists
	right, bottom := float64(l.width)-inside, float64(l.height)-inside
	for i := range out {
		p := along(row, from+float64(i)/perCell)
		if !(p.x >= 0 && p.x <= right && p.y >= 0 && p.y <= bottom) {
			p = vec{confine(p.x, right), confine(p.y, bottom)}
		}
		x, y := int(p.x*256), int(p.y*256)
		at := y>>8*l.width + x>>8
		x, y = x&255, y&255
		upper := int(l.pixels[at])*(256-x) + int(l.pixels[at+1])*x
		lower := int(l.pixels[at+l.width])*(256-x) + int(l.pixels[at+l.width+1])*x
		out[i] = logBrightness[(upper*(256-y)+lower*y)>>14&(len(logBrightness)-1)]
	}
}

// confine is clamp from zero, but takes NaN to zero too.
func confine(v, limit float64) float64 {
	if v > 0 {
		return min(v, limit)
	}
	return 0
}

func (c *cell) isSaturated() bool {
	for _, v := range &c.patch {
		if v < logBrightness[4*clipped] {
			return false
		}
	}
	return true
}
