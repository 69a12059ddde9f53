package vision

// nearness weighs cells 0, 1 and 2 steps away: a Gaussian of about 1.2 cells.
var nearness = [...]float64{0.25, 0.7, 1, 0.7, 0.25}

// A neighbourhood averages a value over the cells around each cell, itself left out.
type neighbourhood struct {
	side              int
	own, rows, around []weighted
}

type weighted struct{ sum, weight float64 }

func (n *neighbourhood) reset(side int) {
	n.side = side
	n.own, n.rows, n.around = zeroed(n.own, side*side), resized(n.rows, side*side), resized(n.around, side*side)
}

func (n *neighbourhood) set(cell int, value, weight float64) {
	n.own[cell] = weighted{value * weight, weight}
}

// spread prepares for mean.
func (n *neighbourhood) spread() {
	n.blurAndTranspose(n.own, n.rows)
	n.blurAndTranspose(n.rows, n.around)
}

func (n *neighbourhood) blurAndTranspose(from, to []weighted) {
	const reach = len(nearness) / 2
	for y := range n.side {
		row := from[y*n.side:][:n.side]
		for x := range row {
			var total weighted
			for i := max(x-reach, 0); i <= min(x+reach, n.side-1); i++ {
				total.sum += nearness[i-x+reach] * row[i].sum
				total.weight += nearness[i-x+reach] * row[i].weight
			}
			to[x*n.side+y] = total
		}
	}
}

// mean returns the average around a cell, drawn towards a prior value of the given weight.
func (n *neighbourhood) mean(cell int, prior, weight float64) float64 {
	around, own := n.around[cell], n.own[cell]
	return (around.sum - own.sum + prior*weight) / (around.weight - own.weight + weight)
}
