package channel

import (
	"errors"
	"fmt"
	"slices"
)

// Span returns the code of length n spanned by any number of rows, which may be dependent.
func Span(n int, rows []Word) (*Code, error) {
	if err := checkRows(n, rows); err != nil {
		return nil, err
	}
	return span(n, rows), nil
}

func span(n int, rows []Word) *Code {
	var basis Basis
	for _, row := range rows {
		basis.Add(row)
	}
	return newCode(n, reduce(basis.rows, sequence(n)).rows)
}

// Equal reports whether two codes have the same words, whatever their generators.
func (c *Code) Equal(other *Code) bool {
	outside := func(row Word) bool { return !other.Contains(row) }
	return c.n == other.n && c.K() == other.K() && !slices.ContainsFunc(c.generator, outside)
}

// Dual returns the code of the words orthogonal to every word of c.
func (c *Code) Dual() *Code { return newCode(c.n, c.checks) }

// Extend appends a position that makes the weight of every word even.
func (c *Code) Extend() (*Code, error) {
	if c.n == MaxLength {
		return nil, fmt.Errorf("cannot extend a code of length %d, the limit", MaxLength)
	}
	rows := c.Generator()
	for i := range rows {
		rows[i].Set(c.n, rows[i].Weight()%2 == 1)
	}
	return newCode(c.n+1, rows), nil
}

// Puncture deletes positions from every word. Each may cost one of the distance.
func (c *Code) Puncture(positions ...int) (*Code, error) {
	kept, err := c.without(positions)
	if err != nil {
		return nil, err
	}
	return span(len(kept), pickAll(c.generator, kept)), nil
}

// Shorten keeps the words that are 0 at the positions, and deletes the positions.
// Each may cost a message bit, and none lowers the distance.
func (c *Code) Shorten(positions ...int) (*Code, error) {
	kept, err := c.without(positions)
	if err != nil {
		return nil, err
	}
	return c.shortenTo(kept), nil
}

// shortenTo shortens c to the given positions, in their order.
func (c *Code) shortenTo(kept []int) *Code {
	return span(len(kept), pickAll(c.checks, kept)).Dual()
}

// Permute returns the code whose position i is c's position from[i]. Messages keep their words.
func (c *Code) Permute(from []int) (*Code, error) {
	if !slices.Equal(slices.Sorted(slices.Values(from)), sequence(c.n)) {
		return nil, fmt.Errorf("not a permutation of the positions 0 to %d", c.n-1)
	}
	return newCode(c.n, pickAll(c.generator, from)), nil
}

// without returns the code's other positions.
func (c *Code) without(positions []int) ([]int, error) {
	for _, p := range positions {
		if p < 0 || p >= c.n {
			return nil, fmt.Errorf("position %d is not in a code of length %d", p, c.n)
		}
	}
	kept := slices.DeleteFunc(sequence(c.n), func(p int) bool { return slices.Contains(positions, p) })
	if len(kept) == 0 {
		return nil, errors.New("no position would be left")
	}
	return kept, nil
}

func pickAll(rows []Word, from []int) []Word {
	picked := make([]Word, len(rows))
	for i, row := range rows {
		picked[i] = row.pick(from)
	}
	return picked
}
