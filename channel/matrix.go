package channel

import "slices"

// An echelon is a basis in reduced form: row i alone has a 1 at pivots[i].
type echelon struct {
	rows    []Word
	pivots  []int
	origins []Word // which of the original rows each row is the sum of
}

// reduce eliminates at most MaxLength rows, taking pivots in the given order of
// positions. Rows left without a pivot are dropped.
func reduce(rows []Word, order []int) echelon {
	e := echelon{rows: slices.Clone(rows), origins: make([]Word, len(rows))}
	for i := range rows {
		e.origins[i] = unit(i)
	}
	for _, p := range order {
		top := len(e.pivots)
		found := top + slices.IndexFunc(e.rows[top:], func(row Word) bool { return row.Bit(p) })
		if found < top {
			continue
		}
		e.rows[top], e.rows[found] = e.rows[found], e.rows[top]
		e.origins[top], e.origins[found] = e.origins[found], e.origins[top]
		for i := range e.rows {
			if i != top && e.rows[i].Bit(p) {
				e.rows[i] = e.rows[i].Xor(e.rows[top])
				e.origins[i] = e.origins[i].Xor(e.origins[top])
			}
		}
		e.pivots = append(e.pivots, p)
	}
	e.rows, e.origins = e.rows[:len(e.pivots)], e.origins[:len(e.pivots)]
	return e
}

// nullSpace returns a basis of the words of length n orthogonal to every row.
func (e echelon) nullSpace(n int) []Word {
	var basis []Word
	for p := range n {
		if slices.Contains(e.pivots, p) {
			continue
		}
		w := unit(p)
		for i, row := range e.rows {
			w.Set(e.pivots[i], row.Bit(p))
		}
		basis = append(basis, w)
	}
	return basis
}

// transpose returns the n columns of a matrix.
func transpose(rows []Word, n int) []Word {
	columns := make([]Word, n)
	for i, row := range rows {
		for p := range row.Ones() {
			columns[p].Flip(i)
		}
	}
	return columns
}

// sequence returns 0, 1, ..., n-1.
func sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}
