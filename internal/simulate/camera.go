package simulate

import (
	"image"
	"math"
	"math/rand/v2"
	"sync"
)

// photograph lights the canvas and passes it through a lens and a sensor.
func (c *canvas) photograph(s Scene, rng *rand.Rand) *image.Gray {
	if towards := direction(360 * rng.Float64()); s.Uneven > 0 {
		c.dim(s.Uneven, towards)
	}
	for _, g := range s.Glare {
		c.glare(g)
	}
	if s.Motion > 0 {
		c.filterRows(smear(s.Motion))
	}
	if s.Blur > 0 {
		kernel := gaussian(s.Blur)
		c.filterRows(kernel)
		c.filterColumns(kernel)
	}
	return c.expose(float32(s.Noise), rng)
}

// dim takes light away evenly along a direction, a share of loss at the far corner.
func (c *canvas) dim(loss float64, towards vec) {
	slope := towards.times(loss / (math.Abs(towards.x)*float64(c.w) + math.Abs(towards.y)*float64(c.h)))
	for y := range c.h {
		first := float32(1 - loss/2 - vec{0, float64(y)}.minus(c.centre()).dot(slope))
		row, step := c.row(y), float32(slope.x)
		for x := range row {
			row[x] *= first - step*float32(x)
		}
	}
}

func (c *canvas) glare(g Glare) {
	// At half of reach the bell adds 255, which saturates even a black dot.
	reach, peak := 2*g.Radius, 255/math.Pow(0.75, 4)
	c.paint(c.centre().plus(vec{g.X, g.Y}), vec{reach, reach}, func(d vec, grey float64) float64 {
		bell := 1 - d.dot(d)/(reach*reach)
		if !(bell > 0) {
			return grey
		}
		return grey + peak*bell*bell*bell*bell
	})
}

// kernel holds a symmetric filter's weights from its centre outwards.
type kernel []float32

func newKernel(radius float64, weight func(distance float64) float64) kernel {
	k := make(kernel, int(math.Ceil(radius))+1)
	var sum float32
	for i := range k {
		k[i] = float32(weight(float64(i)))
		sum += 2 * k[i]
	}
	sum -= k[0]
	for i := range k {
		k[i] /= sum
	}
	return k
}

func gaussian(sigma float64) kernel {
	return newKernel(2.5*sigma, func(d float64) float64 { return math.Exp(-d * d / (2 * sigma * sigma)) })
}

func smear(length float64) kernel {
	return newKernel(length/2, func(d float64) float64 { return inside(d, length/2, 1) })
}

// apply writes the weighted sum of the lines at each offset to out.
func (k kernel) apply(out []float32, line func(offset int) []float32) {
	for x, v := range line(0)[:len(out)] {
		out[x] = k[0] * v
	}
	for i := 1; i < len(k); i++ {
		before, after, weight := line(-i)[:len(out)], line(i)[:len(out)], k[i]
		for x := range out {
			out[x] += weight * (before[x] + after[x])
		}
	}
}

func (c *canvas) filterRows(k kernel) {
	pad := len(k) - 1
	padded := make([]float32, c.w+2*pad)
	for y := range c.h {
		row := c.row(y)
		copy(padded[pad:], row)
		for i := range pad {
			padded[i], padded[pad+c.w+i] = row[0], row[c.w-1]
		}
		k.apply(row, func(offset int) []float32 { return padded[pad+offset:] })
	}
}

func (c *canvas) filterColumns(k kernel) {
	for y := range c.h {
		k.apply(c.spare[y*c.w:(y+1)*c.w], func(offset int) []float32 { return c.row(max(0, min(c.h-1, y+offset))) })
	}
	c.pix, c.spare = c.spare, c.pix
}

// normalBits sizes a table of normal deviates, so that one random word serves five pixels.
const normalBits = 12

// normals holds the normal distribution's quantiles.
var normals = sync.OnceValue(func() *[1 << normalBits]float32 {
	var table [1 << normalBits]float32
	for i := range table {
		table[i] = float32(math.Sqrt2 * math.Erfinv(float64(2*i+1)/float64(len(table))-1))
	}
	return &table
})

func (c *canvas) expose(noise float32, rng *rand.Rand) *image.Gray {
	img := image.NewGray(image.Rect(0, 0, c.w, c.h))
	table := normals()
	var word uint64
	left := 0
	for i, grey := range c.pix {
		if left == 0 {
			word, left = rng.Uint64(), 64/normalBits
		}
		img.Pix[i] = uint8(max(0, min(255, int(grey+noise*table[word%(1<<normalBits)]+0.5))))
		word >>= normalBits
		left--
	}
	return img
}
