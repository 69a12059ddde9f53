package channel

// Basis collects linearly independent words. The zero value is empty.
type Basis struct {
	rows   []Word // each is 0 at the pivots of those before it
	pivots []int
}

// Rank returns the dimension of the span.
func (b *Basis) Rank() int { return len(b.rows) }

// Add puts w in the span and reports whether that raised the rank.
func (b *Basis) Add(w Word) bool {
	for i, p := range b.pivots {
		if w.Bit(p) {
			w = w.Xor(b.rows[i])
		}
	}
	for p := range w.Ones() {
		b.rows, b.pivots = append(b.rows, w), append(b.pivots, p)
		return true
	}
	return false
}

// Truncate undoes the latest additions, down to the given rank.
func (b *Basis) Truncate(rank int) { b.rows, b.pivots = b.rows[:rank], b.pivots[:rank] }
