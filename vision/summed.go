package vision

import "image"

// A summedArea gives the sum of a value over any box of cells at once.
type summedArea struct {
	bounds image.Rectangle
	stride int
	sums   []float64 // of the cells above and left of each cell's corner
}

func (t *summedArea) reset(bounds image.Rectangle) {
	t.bounds, t.stride = bounds, bounds.Dx()+1
	t.sums = zeroed(t.sums, t.stride*(bounds.Dy()+1))
}

// add adds to the value of a cell within the bounds.
func (t *summedArea) add(c image.Point, value float64) {
	t.sums[(c.Y-t.bounds.Min.Y+1)*t.stride+c.X-t.bounds.Min.X+1] += value
}

// integrate ends the adding, and prepares for sum.
func (t *summedArea) integrate() {
	for start := t.stride; start < len(t.sums); start += t.stride {
		var run float64
		above, row := t.sums[start-t.stride:start], t.sums[start:][:t.stride]
		for x, v := range above {
			run += row[x]
			row[x] = run + v
		}
	}
}

// sum returns the total over a box that overlaps the bounds.
func (t *summedArea) sum(box image.Rectangle) float64 {
	b := &t.bounds
	left, right := max(box.Min.X-b.Min.X, 0), min(box.Max.X, b.Max.X)-b.Min.X
	top, bottom := max(box.Min.Y-b.Min.Y, 0)*t.stride, (min(box.Max.Y, b.Max.Y)-b.Min.Y)*t.stride
	return t.sums[bottom+right] - t.sums[bottom+left] - t.sums[top+right] + t.sums[top+left]
}
