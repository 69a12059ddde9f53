package vision

import (
	"image"
	"math"
	"runtime"

	"gocv.io/x/gocv"
)

const (
	// circleSpan is the side, in a level's pixels, of the square around a site that is searched for circles.
	circleSpan = 160
	// circleRadius, in the pixels of the result, is that of the dots of a pitch from 3.5 to 6.5.
	circleRadius = 2
	// circleReach is how far the filter reaches, in the same pixels.
	circleReach = 3
	// maxCirclePixels is the size of the largest level that is searched whole, in some 20 ms.
	maxCirclePixels = 1400 * 1100
)

// A circleFinder finds dots by their outlines: places that the edges around
// them all face, whichever side is dark. A thin ring, a pit with a glint and a
// disc among others are circles alike, though none is a clean blob.
//
// Its result is a level of half the size on which every circle is a dark dot,
// so the other stages need not know.
type circleFinder struct {
	// edges holds each pixel's gradient with its angle doubled, so that opposite edges add up.
	edges, votes [2][]float32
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

// draw makes out the picture of the circles in a part of a level. Beyond the level there are none.
func (c *circleFinder) draw(out, source *level, part image.Rectangle) {
	out.width, out.height = part.Dx()/2, part.Dy()/2
	out.ofCircles = true
	out.scale, out.offset = 2*source.scale, source.toFrame(cellVec(part.Min))
	part.Max = part.Min.Add(image.Pt(2*out.width, 2*out.height))
	c.findEdges(source, part)
	for i := range c.edges {
		c.votes[i] = resized(c.votes[i], out.width*out.height)
		c.vote(i, out.width, out.height)
	}
	most := float32(1)
	for i, v := range c.votes[1] {
		c.votes[0][i] += v
		if c.votes[0][i] > most {
			most = c.votes[0][i]
		}
	}
	out.pixels = resized(out.pixels, out.width*out.height)
	for i, v := range c.votes[0] {
		out.pixels[i] = byte(255 - max(int(255/most*v), 0))
	}
}

func (c *circleFinder) findEdges(l *level, part image.Rectangle) {
	for i := range c.edges {
		c.edges[i] = zeroed(c.edges[i], part.Dx()*part.Dy())
	}
	inner := part.Intersect(image.Rect(1, 1, l.width-1, l.height-1))
	for y := inner.Min.Y; y < inner.Max.Y; y++ {
		at := (y-part.Min.Y)*part.Dx() + inner.Min.X - part.Min.X
		straight, diagonal := c.edges[0][at:][:inner.Dx()], c.edges[1][at:][:inner.Dx()]
		for x := range straight {
			dx, dy := l.gradient(inner.Min.X+x, y)
			scale := 1 / float32(math.Sqrt(float64(dx*dx+dy*dy+1)))
			straight[x], diagonal[x] = (dx*dx-dy*dy)*scale, 2*dx*dy*scale
		}
	}
}

// gradient is Sobel's, at a pixel off the level's border.
func (l *level) gradient(x, y int) (dx, dy float32) {
	at := y*l.width + x - 1
	above, row, below := l.pixels[at-l.width:][:3], l.pixels[at:][:3], l.pixels[at+l.width:][:3]
	falling, rising := int(below[2])-int(above[0]), int(above[2])-int(below[0])
	return float32(2*(int(row[2])-int(row[0])) + falling + rising), float32(2*(int(below[1])-int(above[1])) + falling - rising)
}

// vote halves one part of the edges, and filters it with its kernel.
func (c *circleFinder) vote(part, width, height int) {
	const kernelSide = 2*circleReach + 1
	edges := shareMat(2*height, 2*width, gocv.MatTypeCV32FC1, c.edges[part])
	kernel := shareMat(kernelSide, kernelSide, gocv.MatTypeCV32FC1, circleKernels[part][:])
	votes, halved := shareMat(height, width, gocv.MatTypeCV32FC1, c.votes[part]), gocv.NewMat()
	gocv.PyrDown(edges, &halved, image.Point{}, gocv.BorderReplicate)
	gocv.Filter2D(halved, &votes, -1, kernel, image.Pt(-1, -1), 0, gocv.BorderConstant)
	release(&edges, &kernel, &votes, &halved)
	runtime.KeepAlive(c)
}
