package vision

const (
	// features counts what a cell is judged by: its patch, and the centres of its
	// four neighbours, whose blur spills into it.
	features = patchSize + 4
	// stiffness is the ridge penalty, as a share of a feature's mean variance. It
	// keeps the filter near the dot's own shape unless the surface calls for more.
	stiffness = 0.1
	// lessons is how often the filter is refitted to its own verdicts.
	lessons = 3
	// minClass is the fewest dots, and bare cells, to learn from.
	minClass = 5
)

// A learner finds the linear filter that best tells this mark's dots from its
// bare cells, so that rings, glints and brushed grain need no model of their own.
//
// It never sees a decoded word. Each cell is scored by the filter that the other
// cells give, so the scores cannot echo a guess, and remain evidence.
type learner struct {
	vectors   []float64 // by cell: its features, centred and whitened
	leverage  []float64 // by cell: the pull of its own label on its score
	equations system
	local     neighbourhood
	values    []float64
	seen      float64 // cells
}

// learn scores every cell, and reports whether they fall into two kinds.
func (l *learner) learn(f *field) bool {
	l.findGround(f)
	if !l.whiten(f) {
		return false
	}
	for range lessons {
		l.score(f)
		if !l.normalise(f) {
			return false
		}
		for i := range f.cells {
			// A score of a third is bare and one of two thirds a dot.
			f.cells[i].dot = clamp(3*f.cells[i].score-1, 0, 1)
		}
	}
	return true
}

// findGround estimates the light on each cell from the bare cells around it.
func (l *learner) findGround(f *field) {
	l.local.reset(f.side)
	var patch [patchSize]float64
	for i := range f.cells {
		c := &f.cells[i]
		c.ground = 0
		f.patch(i, patch[:])
		var sum float64
		for _, v := range patch {
			sum += v
		}
		const scant = 0.01 // the weight of a cell that serves only where there is no other
		if c.seen {
			l.local.set(i, sum/patchSize, 1-c.dot+scant)
		} else {
			l.local.set(i, sum/patchSize, scant)
		}
	}
	l.local.spread()
	for i := range f.cells {
		f.cells[i].ground = l.local.mean(i, 0, 0)
	}
}

func (l *learner) vector(cell int) []float64 { return l.vectors[cell*features:][:features] }

// whiten turns the cells into vectors for which regression is a dot product.
func (l *learner) whiten(f *field) bool {
	l.vectors, l.leverage = resized(l.vectors, len(f.cells)*features), resized(l.leverage, len(f.cells))
	var mean [features]float64
	l.seen = 0
	for i, c := range f.cells {
		if !c.seen {
			continue
		}
		v := l.vector(i)
		f.patch(i, v)
		f.neighbours(i, v[patchSize:])
		for j, x := range v {
			mean[j] += x
		}
		l.seen++
	}
	l.equations.reset(features)
	var energy float64
	for i, c := range f.cells {
		if v := l.vector(i); c.seen {
			for j := range v {
				v[j] -= mean[j] / l.seen
			}
			l.equations.add(v, 1)
			energy += dotProduct(v, v)
		}
	}
	for j := range features {
		l.equations.addDiagonal(j, stiffness*energy/features)
	}
	if !l.equations.factor() {
		return false
	}
	for i, c := range f.cells {
		if v := l.vector(i); c.seen {
			l.equations.forward(v)
			l.leverage[i] = dotProduct(v, v) + 1/l.seen
		}
	}
	return true
}

// neighbours copies the samples at the centres of the four adjacent cells, less this cell's ground.
func (f *field) neighbours(index int, out []float64) {
	centre := f.corner(index) + perCell/2*(f.stride+1)
	x, y := index%f.side, index/f.side
	exists := [4]bool{x > 0, x < f.side-1, y > 0, y < f.side-1}
	for i, step := range [4]int{-perCell, perCell, -perCell * f.stride, perCell * f.stride} {
		out[i] = 0
		if exists[i] {
			out[i] = f.samples[centre+step] - f.cells[index].ground
		}
	}
}

// score predicts each cell's label by a regression on all the others.
func (l *learner) score(f *field) {
	var filter [features]float64
	var dots float64
	for i, c := range f.cells {
		if c.seen && c.dot > 0 {
			dots += c.dot
			for j, x := range l.vector(i) {
				filter[j] += c.dot * x
			}
		}
	}
	for i := range f.cells {
		if c := &f.cells[i]; c.seen {
			fitted := dotProduct(filter[:], l.vector(i)) + dots/l.seen
			c.score = (fitted - l.leverage[i]*c.dot) / (1 - l.leverage[i])
		}
	}
}

// normalise scales the scores so that typical bare cells have 0 and typical dots 1.
func (l *learner) normalise(f *field) bool {
	var typical [2]float64
	for class := range typical {
		l.values = l.values[:0]
		for _, c := range f.cells {
			if c.seen && (c.dot > 0.5) == (class == 1) {
				l.values = append(l.values, c.score)
			}
		}
		if len(l.values) < minClass {
			return false
		}
		typical[class] = median(l.values)
	}
	const minGap = 0.15 // of the labels' own; below it the filter has found nothing
	gap := typical[1] - typical[0]
	if !(gap > minGap) {
		return false
	}
	for i := range f.cells {
		if c := &f.cells[i]; c.seen {
			c.score = (c.score - typical[0]) / gap
		}
	}
	return true
}
