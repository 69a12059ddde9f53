package vision

import "image"

const (
	// stampReach is how many cells each way from its origin a lattice is read without being refitted.
	stampReach = 8
	stampSide  = 2*stampReach + 1
	// typicalRank is the rank, by depth, of a dot that every mark has.
	typicalRank = 10
)

// stampCells holds a value for each cell within stampReach, row by row.
type stampCells [stampSide * stampSide]float64

func stampCell(index int) image.Point {
	return image.Pt(index%stampSide-stampReach, index/stampSide-stampReach)
}

// A stamper takes a lattice as it is, and finds its dots by the brightness at each cell.
type stamper struct {
	brightness, depth stampCells
	local             neighbourhood
}

// stamp fills the grower with a seed's lattice, and a node for each cell that is of the site's shade.
func (t *stamper) stamp(s site, from seed, g *grower) {
	l := s.level
	for y := range stampSide {
		row := [4]vec{from.origin.plus(from.v.times(float64(y - stampReach))), from.u.times(perCell)}
		l.sampleRow(&row, -stampReach/float64(perCell), t.brightness[y*stampSide:][:stampSide])
	}
	// The second round takes the ground from the cells that the first found bare.
	clear(t.depth[:])
	for range 2 {
		t.local.reset(stampSide)
		for i, v := range t.brightness {
			t.local.set(i, v, clamp(1-2*t.depth[i], 0.01, 1))
		}
		t.local.spread()
		for i, v := range t.brightness {
			t.depth[i] = (t.local.mean(i, 0, 0) - v) * float64(s.shade.sign())
		}
		t.depth.normalise()
	}
	g.adopt(l.toFrame(from.origin), from.times(l.scale), &t.depth)
}

// normalise makes the value of a typical dot 1.
func (c *stampCells) normalise() {
	sorted := *c
	typical := max(quantile(sorted[:], 1-float64(typicalRank)/float64(len(sorted))), 1e-3)
	for i := range c {
		c[i] /= typical
	}
}

// adopt takes a flat lattice in the frame, with a node for each of a stamp's cells that is deep enough.
func (g *grower) adopt(origin vec, b basis, depths *stampCells) {
	g.lattice = lattice{terms: [curvedTerms]vec{origin, b.u, b.v}}
	g.nodes = g.nodes[:0]
	for i, depth := range depths {
		if cell := stampCell(i); depth > faintestBlob {
			g.nodes = append(g.nodes, node{cell, g.lattice.at(cellVec(cell)), dotWeight(depth)})
		}
	}
}
