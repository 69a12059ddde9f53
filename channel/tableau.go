package channel

import "math/bits"

// A tableau is a parity-check matrix in systematic form. Each check has a pivot,
// a position that no other check covers; only the columns of the other k
// positions are stored, in slots. Moving to another information set then takes
// one exchange for each position that is new to it, not a whole elimination.
type tableau struct {
	// planes[i][slot] holds checks 64i to 64i+63 of a column. The syndrome rides
	// along in an extra last slot.
	planes [][]uint64
	pivots []uint8 // by check: its position
	place  []place // by position
}

// A place is the check of which a position is the pivot, or else its slot.
type place struct {
	pivot bool
	index uint8
}

func newTableau(c *Code) tableau {
	e := reduce(c.checks, sequence(c.n))
	t := tableau{planes: make([][]uint64, max(1, (len(e.rows)+63)/64)), place: make([]place, c.n)}
	for check, p := range e.pivots {
		t.pivots = append(t.pivots, uint8(p))
		t.place[p] = place{true, uint8(check)}
	}
	for p, column := range transpose(e.rows, c.n) {
		if !t.place[p].pivot {
			t.place[p].index = uint8(len(t.planes[0]))
			t.addSlot(column)
		}
	}
	t.addSlot(Word{})
	return t
}

func (t *tableau) addSlot(column Word) {
	for i := range t.planes {
		t.planes[i] = append(t.planes[i], column[i])
	}
}

func (t *tableau) syndromeSlot() int { return len(t.place) - len(t.pivots) }

func (t *tableau) copyFrom(other *tableau) {
	for i := range t.planes {
		copy(t.planes[i], other.planes[i])
	}
	copy(t.pivots, other.pivots)
	copy(t.place, other.place)
}

func (t *tableau) setSyndrome(w *Word) {
	var syndrome Word
	for p := range w.Ones() {
		at := t.place[p]
		if at.pivot {
			syndrome.Flip(int(at.index))
			continue
		}
		for i, columns := range t.planes {
			syndrome[i&3] ^= columns[at.index]
		}
	}
	for i, columns := range t.planes {
		columns[t.syndromeSlot()] = syndrome[i]
	}
}

// pivotOn makes pivots of the first independent positions in order.
func (t *tableau) pivotOn(order []uint8) {
	open := firstPositions(len(t.pivots)) // checks whose pivot may still be replaced
	spare := open                         // of those, the ones whose pivot is unlikely to be wanted
	for _, p := range order[:len(t.pivots)] {
		if at := t.place[p]; at.pivot {
			spare.Flip(int(at.index))
		}
	}
	for i, left := 0, len(t.pivots); left > 0; i++ {
		p := order[i]
		if at := t.place[p]; !at.pivot {
			check := t.firstCheck(at.index, &spare)
			if check < 0 {
				check = t.firstCheck(at.index, &open)
			}
			if check < 0 {
				continue // it depends on earlier positions
			}
			t.exchange(p, check)
		}
		check := int(t.place[p].index)
		open.Set(check, false)
		spare.Set(check, false)
		left--
	}
}

// firstCheck returns the first of some checks that covers a slot, or -1.
func (t *tableau) firstCheck(slot uint8, among *Word) int {
	for i, columns := range t.planes {
		if checks := columns[slot] & among[i&3]; checks != 0 {
			return 64*i + bits.TrailingZeros64(checks)
		}
	}
	return -1
}

// exchange makes p the pivot of a check that covers it, and gives p's slot to the old pivot.
func (t *tableau) exchange(p uint8, check int) {
	slot, home, bit := t.place[p].index, t.planes[check>>6], uint(check&63)
	entering := home[slot]
	home[slot] = 0 // the old pivot's new column is p's old one, so leave it alone
	for i, columns := range t.planes {
		if i != check>>6 {
			addWhereSet(columns, home, bit, columns[slot])
		}
	}
	addWhereSet(home, home, bit, entering^1<<bit)
	home[slot] = entering

	t.place[t.pivots[check]] = place{false, slot}
	t.place[p] = place{true, uint8(check)}
	t.pivots[check] = p
}

// addWhereSet adds v to each column whose selector has the given bit, without branching.
func addWhereSet(columns, selectors []uint64, bit uint, v uint64) {
	selectors = selectors[:len(columns)]
	for i := range columns {
		columns[i] ^= v & -(selectors[i] >> (bit & 63) & 1)
	}
}
