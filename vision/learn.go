package vision

const (
	// features counts what a cell is judged by: its patch, and the centres of its
	// four neighbours, whose blur spills into it.
	features = patchSize + 4
	// stiffness is the ridge penalty, as a share of a feature's mean variance. It
	// keeps the filter near the dot's own shape unless the surface calls for more.
	stiffness = 0.08
	// lessons is how often the filter is refitted to its own verdicts.
	lessons = 3
	// labelSlope turns scores into labels: a third is bare, and two thirds a dot.
	labelSlope = 3
	// strayThreshold is the score from which a cell outside the window is labelled
	// a dot. At a half, the filter would learn to see dots in grain.
	strayThreshold = 0.8
	// minClass is the fewest dots, and bare cells, to learn from.
	minClass = 5
)

// A learner finds the linear filter that best tells this mark's dots from its
// bare cells, so that rings, glints and brushed grain need no model of their own.
//
// It never sees a decoded word. Each cell is scored by the filter that the other
// cells give, so the scores cannot echo a guess, and remain evidence.
type learner struct {
	raw, vectors []lanes // by cell: its features, centred; and whitened
	labels       []float32
	matrix       [len(lanes{})]lanes
	leverage     []float64 // by cell: the pull of its own label on its score
	equations    system
	local        neighbourhood
	values       []float64
	seen         float64 // cells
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
			c, threshold := &f.cells[i], 0.5
			if !c.place.In(f.window) {
				threshold = strayThreshold
			}
			c.dot = clamp(0.5+labelSlope*(c.score-threshold), 0, 1)
		}
	}
	return true
}

// findGround estimates the light on each cell from the bare cells around it.
func (l *learner) findGround(f *field) {
	l.local.reset(f.side)
	for i := range f.cells {
		c := &f.cells[i]
		var sum float64
		for _, v := range &c.patch {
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

// whiten turns the cells into vectors for which regression is a dot product.
func (l *learner) whiten(f *field) bool {
	l.collect(f)
	gram(&l.matrix, l.raw)
	l.equations.reset(features)
	var energy float64
	for i := range features {
		for j := range i + 1 {
			l.equations.a[i*features+j] = float64(l.matrix[i][j])
		}
		energy += float64(l.matrix[i][i])
	}
	for i := range features {
		l.equations.addDiagonal(i, stiffness*energy/features)
	}
	if !l.equations.factor() {
		return false
	}
	clear(l.matrix[:])
	for i := range features {
		var unit [features]float64
		unit[i] = 1
		l.equations.forward(unit[:], i)
		for j := i; j < features; j++ {
			l.matrix[i][j] = float32(unit[j])
		}
	}
	l.vectors, l.leverage = resized(l.vectors, len(f.cells)), resized(l.leverage, len(f.cells))
	multiply(l.vectors, l.raw, &l.matrix)
	for i := range l.vectors {
		l.leverage[i] = laneProduct(&l.vectors[i], &l.vectors[i]) + 1/l.seen
	}
	return true
}

// collect lists each cell's features less their mean. Cells that are not seen are zero.
func (l *learner) collect(f *field) {
	l.raw, l.labels = zeroed(l.raw, len(f.cells)), zeroed(l.labels, len(f.cells))
	l.seen = 0
	for i := range f.cells {
		if c := &f.cells[i]; c.seen {
			for j, v := range &c.patch {
				l.raw[i][j] = float32(v - c.ground)
			}
			f.neighbours(i, l.raw[i][patchSize:])
			l.labels[i] = 1
			l.seen++
		}
	}
	combine(l.matrix[:], l.raw, l.labels)
	for i, seen := range l.labels {
		share := seen / float32(max(l.seen, 1))
		for j, sum := range l.matrix[0][:features] {
			l.raw[i][j] -= share * sum
		}
	}
}

// neighbours copies the centres of the four adjacent cells, less this cell's ground.
func (f *field) neighbours(index int, out []float32) {
	x, y := index%f.side, index/f.side
	exists := [4]bool{x > 0, x < f.side-1, y > 0, y < f.side-1}
	for i, step := range [4]int{-1, 1, -f.side, f.side} {
		if exists[i] {
			out[i] = float32(f.cells[index+step].patch[patchSize/2] - f.cells[index].ground)
		}
	}
}

// score predicts each cell's label by a regression on all the others.
func (l *learner) score(f *field) {
	var dots float64
	for i := range f.cells {
		if c := &f.cells[i]; c.seen {
			l.labels[i], dots = float32(c.dot), dots+c.dot
		}
	}
	combine(l.matrix[:], l.vectors, l.labels)
	for i := range f.cells {
		if c := &f.cells[i]; c.seen {
			fitted := laneProduct(&l.matrix[0], &l.vectors[i]) + dots/l.seen
			c.score = (fitted - l.leverage[i]*c.dot) / (1 - l.leverage[i])
		}
	}
}

// normalise scales the scores so that typical bare cells have 0 and typical dots 1.
func (l *learner) normalise(f *field) bool {
	var typical [2]float64
	for class := range typical {
		l.values = l.values[:0]
		for i := range f.cells {
			c := &f.cells[i]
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
