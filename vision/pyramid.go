package vision

import (
	"image"

	"gocv.io/x/gocv"
)

const (
	// minLevelSide is the least side, in pixels, of a level that can hold a mark.
	minLevelSide = 16
	// A level finds dots whose pitch, in its own pixels, is in this range.
	minLevelPitch, maxLevelPitch = 2.4, 9.0
	// betweenScale sets the levels that lie between two octaves.
	betweenScale = 1.4
)

// A level is the frame at one scale, with what was found on it.
type level struct {
	mat           gocv.Mat
	pixels        []byte
	width, height int
	// A pixel's position in the frame is its own times scale, plus offset.
	scale  float64
	offset vec

	ofCircles bool // its pixels show circles, not brightness

	response responseMap
	activity [2][]int16 // by shade and tile: the typical strength of the dots around it
}

func (l *level) toFrame(p vec) vec { return p.times(l.scale).plus(l.offset) }

func (l *level) fromFrame(p vec) vec { return p.minus(l.offset).times(1 / l.scale) }

// tileAt returns the index of the tile at a position in the frame.
func (l *level) tileAt(p vec) int {
	p = l.fromFrame(p)
	return clamp(int(p.y)/tile, 0, l.response.down-1)*l.response.across + clamp(int(p.x)/tile, 0, l.response.across-1)
}

func (l *level) tileCentre(x, y int) vec {
	return l.toFrame(vec{(float64(x)+0.5)*tile - 0.5, (float64(y)+0.5)*tile - 0.5})
}

// adopt points the level at the pixels that OpenCV has just written.
func (l *level) adopt(scale float64, offset vec) {
	l.width, l.height, l.scale, l.offset = l.mat.Cols(), l.mat.Rows(), scale, offset
	l.pixels = must(l.mat.DataPtrUint8())
}

// A pyramid holds a frame at every scale. Its levels keep their memory from frame to frame.
type pyramid struct {
	octaves []*level // the frame itself first, each next one half the size
	between []*level
	circles []*level // pictures of the circles on the others
	packed  []byte   // the frame, if its rows had gaps between them
}

// build makes the octaves of an image whose sides are at least minLevelSide.
func (p *pyramid) build(img *image.Gray) {
	width, height := img.Rect.Dx(), img.Rect.Dy()
	pixels := img.Pix
	if img.Stride != width {
		p.packed = resized(p.packed, width*height)
		for y := range height {
			copy(p.packed[y*width:][:width], img.Pix[y*img.Stride:])
		}
		pixels = p.packed
	}
	p.octaves, p.between, p.circles = p.octaves[:0], p.between[:0], p.circles[:0]
	frame := extend(&p.octaves)
	release(&frame.mat)
	frame.pixels, frame.width, frame.height, frame.scale = pixels[:width*height], width, height, 1
	frame.mat = shareMat(height, width, gocv.MatTypeCV8UC1, frame.pixels)
	halve(&p.octaves)
}

// buildBetween adds the levels between the octaves, which only faint marks need.
func (p *pyramid) buildBetween() {
	frame := p.octaves[0]
	if float64(min(frame.width, frame.height)) < minLevelSide*betweenScale {
		return
	}
	first := extend(&p.between)
	gocv.Resize(frame.mat, &first.mat, image.Point{}, 1/betweenScale, 1/betweenScale, gocv.InterpolationLinear)
	first.adopt(betweenScale, vec{betweenScale - 1, betweenScale - 1}.times(0.5))
	halve(&p.between)
}

// halve extends a series of levels until the next would be too small.
func halve(levels *[]*level) {
	for last := (*levels)[0]; min(last.width, last.height) >= 2*minLevelSide; {
		next := extend(levels)
		gocv.PyrDown(last.mat, &next.mat, image.Point{}, gocv.BorderReplicate)
		next.adopt(2*last.scale, last.offset)
		last = next
	}
}

// extend appends a level, reusing the one that an earlier frame left there.
func extend(levels *[]*level) *level {
	n := len(*levels)
	if n < cap(*levels) && (*levels)[:n+1][n] != nil {
		*levels = (*levels)[:n+1]
	} else {
		*levels = append(*levels, &level{mat: gocv.NewMat()})
	}
	return (*levels)[n]
}

// octaveFor returns the coarsest octave on which a length in the frame spans at least so many pixels.
func (p *pyramid) octaveFor(length, pixels float64) *level {
	i := 0
	for i+1 < len(p.octaves) && length/p.octaves[i+1].scale >= pixels {
		i++
	}
	return p.octaves[i]
}

func (p *pyramid) close() {
	for _, levels := range [][]*level{p.octaves, p.between, p.circles} {
		for _, l := range levels[:cap(levels)] {
			if l != nil {
				release(&l.mat)
			}
		}
	}
	*p = pyramid{}
}
