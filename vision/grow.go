package vision

import (
	"image"
	"math"
)

const (
	// growthLimit is how many cells each way from its seed a lattice is followed:
	// across the largest mark, from a seed at its edge.
	growthLimit = 16
	// growthStride is the widest gap, in cells, that one wave of growth steps over.
	growthStride = 2
	// maxWaves carries growth across the largest mark.
	maxWaves = 5
	// strayLimit is how far, in cells, a dot may lie from its place.
	strayLimit = 0.34
	// sureDot is the weight from which a node carries growth onwards.
	sureDot = 0.3
)

// A grower follows a lattice outwards from its seed, refitting as it goes, so
// that perspective and curvature are known before they matter.
type grower struct {
	lattice   lattice
	nodes     []node
	equations system
	// wanted has a bit per cell, by row: those near a dot.
	wanted [2*growthLimit + 1]uint64
}

// grow reports whether enough dots were found, and leaves them in nodes.
func (g *grower) grow(s site, from seed, blobs []blob, typical float64) bool {
	g.nodes = g.nodes[:0]
	for _, b := range blobs {
		c := from.cells(b.at.minus(from.origin))
		cell := image.Pt(int(math.RoundToEven(c.x)), int(math.RoundToEven(c.y)))
		if fit := closeness(c.minus(cellVec(cell))); fit > 0 {
			g.nodes = append(g.nodes, node{cell, s.level.toFrame(b.at), b.weight * fit})
		}
	}
	if len(g.nodes) < minBlobs || !g.lattice.fit(g.nodes, flatTerms, &g.equations) {
		return false
	}
	clear(g.wanted[:])
	for wave := 0; wave < maxWaves && (g.widen() || wave < 2); wave++ {
		g.probe(s, typical)
		if len(g.nodes) < minBlobs || !g.lattice.fit(g.nodes, tiltedTerms, &g.equations) {
			return false
		}
	}
	return true
}

// dotWeight says how surely a blob is a dot, from its strength over a typical dot's.
func dotWeight(strength float64) float64 {
	const usual = 0.8 // the typical dot is taken from the strongest, so most are a little weaker
	return square(min(strength/usual, 1))
}

// closeness falls from 1 to 0 as a dot's offset, in cells, reaches strayLimit.
func closeness(offset vec) float64 { return max(0, 1-square(offset.square()/(strayLimit*strayLimit))) }

// widen wants the cells around the sure dots, and reports whether any is new.
func (g *grower) widen() bool {
	const span, all = 1<<(2*growthStride+1) - 1, 1<<len(g.wanted) - 1
	before := g.wanted
	for _, n := range g.nodes {
		x, y := n.cell.X+growthLimit, n.cell.Y+growthLimit
		if n.weight < sureDot || x < 0 {
			continue
		}
		for row := max(y-growthStride, 0); row <= min(y+growthStride, len(g.wanted)-1); row++ {
			g.wanted[row] |= uint64(span) << x >> growthStride & all
		}
	}
	return g.wanted != before
}

// probe looks for a blob in every wanted cell.
func (g *grower) probe(s site, typical float64) {
	b := g.lattice.basis()
	inverse := basis{b.cells(vec{1, 0}), b.cells(vec{0, 1})}
	reach := 0.25 * b.pitch() / s.level.scale
	g.nodes = g.nodes[:0]
	for y, wanted := range g.wanted {
		if wanted == 0 {
			continue
		}
		row := g.lattice.row(float64(y - growthLimit))
		for x := -growthLimit; wanted != 0; x, wanted = x+1, wanted>>1 {
			if wanted&1 == 0 {
				continue
			}
			expected := along(&row, float64(x)-g.lattice.centre.x)
			found, ok := s.level.blobNear(s.level.fromFrame(expected), reach, s.shade.sign(), int16(faintestBlob*typical))
			if !ok {
				continue
			}
			at := s.level.toFrame(found.at)
			if fit := closeness(inverse.step(at.minus(expected))); fit > 0 {
				g.nodes = append(g.nodes, node{image.Pt(x, y-growthLimit), at, fit * dotWeight(found.strength/typical)})
			}
		}
	}
}
