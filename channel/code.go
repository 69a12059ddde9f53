// Package channel implements binary linear codes of up to 256 bits: their
// decoders, and the square-cyclic codes whose words, laid out in a square, are
// still words after a quarter turn.
package channel

import (
	"errors"
	"fmt"
	"slices"
)

// Code is a binary linear code together with a generator matrix, which fixes
// the message of each word. It is immutable and safe for concurrent use.
type Code struct {
	n         int
	generator []Word
	checks    []Word
	infoSet   Word   // k positions that determine a word
	recovery  []Word // by position in infoSet: its share of the message
}

// NewCode returns the code of length n with the given generator rows, which
// must be linearly independent.
func NewCode(n int, generator []Word) (*Code, error) {
	if err := checkRows(n, generator); err != nil {
		return nil, err
	}
	if len(generator) <= n {
		if c := newCode(n, generator); c.infoSet.Weight() == len(generator) {
			return c, nil
		}
	}
	return nil, errors.New("generator rows are linearly dependent")
}

func checkRows(n int, rows []Word) error {
	if n < 1 || n > MaxLength {
		return fmt.Errorf("code length %d: must be 1 to %d", n, MaxLength)
	}
	for i, row := range rows {
		if row.And(firstPositions(n)) != row {
			return fmt.Errorf("row %d is longer than the code's %d bits", i, n)
		}
	}
	return nil
}

// newCode is NewCode for rows known to be valid.
func newCode(n int, generator []Word) *Code {
	e := reduce(generator, sequence(n))
	c := &Code{n: n, generator: slices.Clone(generator), checks: e.nullSpace(n), recovery: make([]Word, n)}
	for i, p := range e.pivots {
		c.infoSet.Flip(p)
		c.recovery[p] = e.origins[i]
	}
	return c
}

// N returns the length of a word.
func (c *Code) N() int { return c.n }

// K returns the length of a message.
func (c *Code) K() int { return len(c.generator) }

// String returns "[n,k]".
func (c *Code) String() string { return fmt.Sprintf("[%d,%d]", c.n, c.K()) }

// Generator returns a copy of the k generator rows.
func (c *Code) Generator() []Word { return slices.Clone(c.generator) }

// Checks returns a copy of n-k independent parity checks.
func (c *Code) Checks() []Word { return slices.Clone(c.checks) }

// Encode returns the word of a message. Bits from position k on are ignored.
func (c *Code) Encode(message Word) Word {
	return combine(c.generator, message.And(firstPositions(c.K())))
}

// Message is the inverse of Encode. It does not check that w is a word of the code.
func (c *Code) Message(w Word) Word { return combine(c.recovery, w.And(c.infoSet)) }

// Contains reports whether w is a word of the code.
func (c *Code) Contains(w Word) bool { return c.Encode(c.Message(w)) == w }

// Systematic returns another generator of the code: row i alone has a 1 at
// positions[i], and those are the first k independent positions in order. It
// returns fewer rows if order, distinct positions of the code, runs out.
func (c *Code) Systematic(order []int) (rows []Word, positions []int) {
	e := reduce(c.generator, order)
	return e.rows, e.pivots
}

// CheckColumns returns the syndrome of an error at each position. Erased
// positions can be restored exactly when their columns are independent.
func (c *Code) CheckColumns() []Word { return transpose(c.checks, c.n) }
