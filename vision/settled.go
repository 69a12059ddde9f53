package vision

import "image"

// settledSquare is the side, in the frame's pixels, of the squares that a settledMap tells apart.
const settledSquare = 16

// A settledMap remembers where a lattice was followed and held no mark. Dot-matrix
// text and perforations give many sites, at several scales, and one look is enough.
type settledMap struct {
	across, down int
	pitches      []float32 // by square; zero where nothing is settled
}

func (m *settledMap) reset(frame image.Point) {
	m.across, m.down = frame.X/settledSquare+1, frame.Y/settledSquare+1
	m.pitches = zeroed(m.pitches, m.across*m.down)
}

func (m *settledMap) square(p vec) (x, y int) {
	return clamp(int(p.x)/settledSquare, 0, m.across-1), clamp(int(p.y)/settledSquare, 0, m.down-1)
}

// add settles the cells around the sure dots of a lattice.
func (m *settledMap) add(nodes []node, pitch float64) {
	for _, n := range nodes {
		if n.weight < sureDot {
			continue
		}
		left, top := m.square(n.at.minus(vec{pitch, pitch}))
		right, bottom := m.square(n.at.plus(vec{pitch, pitch}))
		for y := top; y <= bottom; y++ {
			for x := left; x <= right; x++ {
				m.pitches[y*m.across+x] = float32(pitch)
			}
		}
	}
}

// covers reports whether a site's blobs are the dots of a settled lattice, or their rims or clumps.
func (m *settledMap) covers(s site) bool {
	const finest, coarsest = 0.05, 1 // scales, as shares of the pitch
	x, y := m.square(s.at)
	pitch := float64(m.pitches[y*m.across+x])
	return s.level.scale >= finest*pitch && s.level.scale <= coarsest*pitch
}
