package vision

import "image"

// How many terms a lattice's polynomial has.
const (
	flatTerms   = 3  // any turn, scale and tilt
	tiltedTerms = 6  // and perspective
	curvedTerms = 10 // and the wrap around a shaft
)

// Higher terms are held back by penalties, in dots' weights: the squared ratio of
// a dot's scatter (0.08 cells) to the size that the term usually has.
const (
	perspectivePenalty = 20
	curvaturePenalty   = 1200
)

// A node is a dot that was found on a lattice.
type node struct {
	cell   image.Point // column and row
	at     vec         // in the frame
	weight float64     // 0 to 1
}

// A lattice maps columns and rows to the frame, as a polynomial about a centre.
type lattice struct {
	centre vec // in cells
	terms  [curvedTerms]vec
}

func cellVec(c image.Point) vec { return vec{float64(c.X), float64(c.Y)} }

// row returns the cubic, in columns from the centre, along which a row runs.
func (l *lattice) row(row float64) [4]vec {
	v, t := row-l.centre.y, &l.terms
	return [4]vec{
		t[0].plus(t[2].plus(t[5].plus(t[9].times(v)).times(v)).times(v)),
		t[1].plus(t[4].plus(t[8].times(v)).times(v)),
		t[3].plus(t[7].times(v)),
		t[6],
	}
}

func along(row *[4]vec, u float64) vec {
	return vec{row[0].x + u*(row[1].x+u*(row[2].x+u*row[3].x)), row[0].y + u*(row[1].y+u*(row[2].y+u*row[3].y))}
}

// at returns the position in the frame of a column and row.
func (l *lattice) at(cell vec) vec {
	row := l.row(cell.y)
	return along(&row, cell.x-l.centre.x)
}

// basis returns the steps between cells at the centre.
func (l *lattice) basis() basis { return basis{l.terms[1], l.terms[2]} }

// outline returns the corners of a box of cells, margin cells beyond its corner cells' centres.
func (l *lattice) outline(box image.Rectangle, margin float64) quad {
	low, high := cellVec(box.Min).minus(vec{margin, margin}), cellVec(box.Max).plus(vec{margin - 1, margin - 1})
	return quad{l.at(low), l.at(vec{high.x, low.y}), l.at(high), l.at(vec{low.x, high.y})}
}

// fit makes l the lattice of so many terms that passes closest to the nodes. It
// reports false, and leaves l alone, if they do not determine one.
func (l *lattice) fit(nodes []node, terms int, equations *system) bool {
	var centre vec
	var total float64
	for _, n := range nodes {
		centre, total = centre.plus(cellVec(n.cell).times(n.weight)), total+n.weight
	}
	centre = centre.times(1 / total)
	equations.reset(terms)
	var xs, ys [curvedTerms]float64
	for _, n := range nodes {
		u, v := float64(n.cell.X)-centre.x, float64(n.cell.Y)-centre.y
		powers := [curvedTerms]float64{1, u, v, u * u, u * v, v * v, u * u * u, u * u * v, u * v * v, v * v * v}
		equations.add(powers[:terms], n.weight)
		for i, p := range powers[:terms] {
			xs[i] += n.weight * p * n.at.x
			ys[i] += n.weight * p * n.at.y
		}
	}
	for i := flatTerms; i < terms; i++ {
		if i < tiltedTerms {
			equations.addDiagonal(i, perspectivePenalty)
		} else {
			equations.addDiagonal(i, curvaturePenalty)
		}
	}
	if !equations.factor() {
		return false
	}
	equations.solve(xs[:terms])
	equations.solve(ys[:terms])
	fitted := lattice{centre: centre}
	for i := range terms {
		fitted.terms[i] = vec{xs[i], ys[i]}
	}
	if b := fitted.basis(); !(b.u.cross(b.v) > 1) {
		return false
	}
	*l = fitted
	return true
}
