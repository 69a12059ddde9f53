package vision

import (
	"image"
	"math"
	"runtime"

	"gocv.io/x/gocv"
)

const (
	// circleSide is the side, in pixels, of the map of circles around a site. The
	// patch that it is made from has twice that.
	circleSide = 80
	// circleRadius, in the map's pixels, is that of the dots of a pitch from 3.5 to 6.5.
	circleRadius = 2
	// circleReach is how far the filter reaches, in the map's pixels.
	circleReach = 3
	// circleGain scales the map to the range of a response.
	circleGain = 8
)

// A circleFinder finds dots by their outlines: places that the edges around
// them all face, whichever side is dark. A thin ring, a pit with a glint and a
// disc among others are circles alike, though none is a clean blob.
type circleFinder struct {
	level level
	// edges holds each pixel's gradient with its angle doubled, so that opposite edges add up.
	edges [2][4 * circleSide * circleSide]float32
	votes [2][circleSide * circleSide]float32
	patch [(2*circleSide + 2) * (2*circleSide + 2)]byte
}

// circleKernels match the doubled angles of a circle's edges.
var circleKernels = func() (kernels [2][(2*circleReach + 1) * (2*circleReach + 1)]float32) {
	const side, width = 2*circleReach + 1, 0.25 * circleRadius
	for i := range kernels[0] {
		at := vec{float64(i%side - circleReach), float64(i/side - circleReach)}
		if r := at.length(); r > 0 {
			weight := math.Exp(-square((r-circleRadius)/width)/2) / (r * r)
			kernels[0][i], kernels[1][i] = float32(weight*(at.x*at.x-at.y*at.y)), float32(weight*2*at.x*at.y)
		}
	}
	return kernels
}()

// find returns the site again, on a level of half the size whose response is to circles.
func (c *circleFinder) find(at site) site {
	source := at.level
	centre := source.fromFrame(at.at)
	corner := image.Pt(int(centre.x)-circleSide, int(centre.y)-circleSide)
	c.findEdges(source, corner)
	for part := range c.edges {
		c.vote(part)
	}

	l := &c.level
	l.width, l.height, l.scale, l.offset = circleSide, circleSide, 2*source.scale, source.toFrame(cellVec(corner))
	r := &l.response
	r.across, r.down = circleSide/tile, circleSide/tile
	r.values, r.tiles[darkBlobs] = resized(r.values, len(c.votes[0])), zeroed(r.tiles[darkBlobs], r.across*r.down)
	for i := range r.values {
		v := int16(clamp(circleGain*(c.votes[0][i]+c.votes[1][i]), 0, math.MaxInt16))
		strongest := &r.tiles[darkBlobs][i/circleSide/tile*r.across+i%circleSide/tile]
		r.values[i], *strongest = v, max(*strongest, v)
	}
	var middle []int16
	for y := r.down/2 - 1; y <= r.down/2; y++ {
		middle = append(middle, r.tiles[darkBlobs][y*r.across+r.across/2-1:][:2]...)
	}
	return site{l, darkBlobs, at.at, float64(quantile(middle, 0.25)), at.salience}
}

// findEdges fills edges from a square of a level. Beyond the level, its border repeats.
func (c *circleFinder) findEdges(l *level, corner image.Point) {
	const side, padded = 2 * circleSide, 2*circleSide + 2
	for y := range padded {
		row := l.pixels[clamp(corner.Y+y-1, 0, l.height-1)*l.width:][:l.width]
		for x := range padded {
			c.patch[y*padded+x] = row[clamp(corner.X+x-1, 0, l.width-1)]
		}
	}
	for y := range side {
		above, row, below := c.patch[y*padded:][:padded], c.patch[(y+1)*padded:][:padded], c.patch[(y+2)*padded:][:padded]
		for x := range side {
			falling, rising := int(below[x+2])-int(above[x]), int(above[x+2])-int(below[x])
			dx := float32(2*(int(row[x+2])-int(row[x])) + falling + rising)
			dy := float32(2*(int(below[x+1])-int(above[x+1])) + falling - rising)
			scale := 0.125 / float32(math.Sqrt(float64(dx*dx+dy*dy+1)))
			c.edges[0][y*side+x], c.edges[1][y*side+x] = (dx*dx-dy*dy)*scale, 2*dx*dy*scale
		}
	}
}

// vote filters one part of the edges with its kernel, at half size.
func (c *circleFinder) vote(part int) {
	const kernelSide = 2*circleReach + 1
	edges := shareMat(2*circleSide, 2*circleSide, gocv.MatTypeCV32FC1, c.edges[part][:])
	kernel := shareMat(kernelSide, kernelSide, gocv.MatTypeCV32FC1, circleKernels[part][:])
	votes, halved := shareMat(circleSide, circleSide, gocv.MatTypeCV32FC1, c.votes[part][:]), gocv.NewMat()
	gocv.PyrDown(edges, &halved, image.Point{}, gocv.BorderReplicate)
	gocv.Filter2D(halved, &votes, -1, kernel, image.Pt(-1, -1), 0, gocv.BorderConstant)
	release(&edges, &kernel, &votes, &halved)
	runtime.KeepAlive(c)
}
