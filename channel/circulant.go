package channel

import (
	"errors"
	"fmt"
)

// DoubleCirculant returns the code with generator [I | A], where row i of A is
// topRow, a string of 0 and 1, shifted cyclically right by i.
func DoubleCirculant(topRow string) (*Code, error) { return QuasiCyclic(topRow) }

// QuasiCyclic returns the code with generator [I | A1 | A2 | ...], for circulants
// of one size given by their top rows as in [DoubleCirculant].
func QuasiCyclic(topRows ...string) (*Code, error) {
	if len(topRows) == 0 {
		return nil, errors.New("a quasi-cyclic code needs a top row")
	}
	size := len(topRows[0])
	if n := size * (1 + len(topRows)); size == 0 || n > MaxLength {
		return nil, fmt.Errorf("code length %d: must be 1 to %d", n, MaxLength)
	}
	rows := make([]Word, size)
	for i := range rows {
		rows[i] = unit(i)
	}
	for block, text := range topRows {
		top, err := ParseWord(text)
		if err != nil {
			return nil, err
		}
		if len(text) != size {
			return nil, fmt.Errorf("circulants of sizes %d and %d in one code", size, len(text))
		}
		for i := range rows {
			for p := range top.Ones() {
				rows[i].Flip((block+1)*size + (p+i)%size)
			}
		}
	}
	return newCode(size*(1+len(topRows)), rows), nil
}

// SquareDoubleCirculant returns [DoubleCirculant] of a top row of length 4g in
// square-cyclic order. Bit b of block j, in the message and in either half of
// the word, is bit j + g·b of the circulant form, so the generator stays systematic.
func SquareDoubleCirculant(topRow string) (*Code, error) {
	c, err := DoubleCirculant(topRow)
	if err != nil {
		return nil, err
	}
	order, err := blockOrder(c.n, c.K())
	if err != nil {
		return nil, err
	}
	rows := make([]Word, c.K())
	for i := range rows {
		rows[i] = c.generator[order[i]].pick(order)
	}
	return newCode(c.n, rows), nil
}

// blockOrder lists n positions, which form cycles of the given size, so that a
// quarter of the way round each cycle is one step within a block of four.
func blockOrder(n, size int) ([]int, error) {
	if size < 4 || size%4 != 0 || n%size != 0 {
		return nil, fmt.Errorf("circulant size %d: must be a multiple of 4 that divides the length, %d", size, n)
	}
	order := make([]int, n)
	for i := range order {
		within := i % size
		order[i] = i - within + within/4 + size/4*(within%4)
	}
	return order, nil
}
