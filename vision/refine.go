package vision

// locate returns a node for every cell that looks like a dot, at the place where
// the mark's own dot fits it best. That is surer than the blobs were: they miss
// dots that touch, and a ring or a crater has no single peak.
func (f *field) locate(look *weigher, nodes []node) []node {
	slopes := slopesOf(&look.dot)
	var xx, xy, yy float64
	for _, s := range slopes {
		xx, xy, yy = xx+s.x*s.x, xy+s.x*s.y, yy+s.y*s.y
	}
	damping := 0.05*(xx+yy) + 1e-9 // keeps a smeared dot from sliding along its smear
	normal := basis{vec{xx + damping, xy}, vec{xy, yy + damping}}
	centre := centreOf(&look.dot)
	nodes = nodes[:0]
	for i := range f.cells {
		c := &f.cells[i]
		if !c.seen || c.dot < 0.5 {
			continue
		}
		var pull vec
		for j, s := range slopes {
			pull = pull.minus(s.times(c.patch[j] - c.ground - look.bare[j] - c.score*look.dot[j]))
		}
		offset := normal.cells(pull).times(1 / (perCell * max(c.score, 0.5)))
		if fit := closeness(offset.times(0.7)); fit > 0 {
			place := c.place
			nodes = append(nodes, node{place, f.lattice.at(cellVec(place).plus(offset).plus(centre)), c.dot * fit / (1 + c.oddness)})
		}
	}
	return nodes
}

// slopesOf returns a patch's gradient per sample, zero on its border, less its mean.
func slopesOf(patch *[patchSize]float64) (slopes [patchSize]vec) {
	const inner = (patchSide - 2) * (patchSide - 2)
	var mean vec
	for y := 1; y < patchSide-1; y++ {
		for i := y*patchSide + 1; i < (y+1)*patchSide-1; i++ {
			slopes[i] = vec{patch[i+1] - patch[i-1], patch[i+patchSide] - patch[i-patchSide]}.times(0.5)
			mean = mean.plus(slopes[i].times(1.0 / inner))
		}
	}
	for y := 1; y < patchSide-1; y++ {
		for i := y*patchSide + 1; i < (y+1)*patchSide-1; i++ {
			slopes[i] = slopes[i].minus(mean)
		}
	}
	return slopes
}

// centreOf returns the middle of a dot, in cells from the middle of its patch.
// The lattice of a crater runs through its glints or its shadows, not its centres.
func centreOf(dot *[patchSize]float64) vec {
	var sums [2]vec
	var totals [2]float64
	for i, v := range dot {
		shade := darkBlobs
		if v > 0 {
			shade = lightBlobs
		}
		at := vec{float64(i%patchSide) - perCell/2, float64(i/patchSide) - perCell/2}
		sums[shade], totals[shade] = sums[shade].plus(at.times(v*v)), totals[shade]+v*v
	}
	// A faint glint says as much about where the dot ends as a deep shadow does.
	const fullSay = 0.12 // the share of the energy from which a shade counts as much as the other
	var centre vec
	var total float64
	for shade, sum := range sums {
		if totals[shade] > 0 {
			weight := min(totals[shade], fullSay*(totals[0]+totals[1]))
			centre, total = centre.plus(sum.times(weight/totals[shade])), total+weight
		}
	}
	return centre.times(1 / (perCell*total + 1e-12))
}
