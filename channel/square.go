package channel

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

var (
	// ErrNotSquareCyclic reports a code that a quarter turn does not map to itself.
	ErrNotSquareCyclic = errors.New("code is not square-cyclic")
	// ErrNoBlockForm reports a square-cyclic code, such as the even-weight code of
	// length 4, on whose messages no generator makes the turn a shift of blocks.
	ErrNoBlockForm = errors.New("square-cyclic code has no (p,q,r) form")
)

// SquareCode is a square-cyclic code with its canonical generator. Its positions
// form blocks of four, followed by one for the centre if the length is odd, and
// its messages P blocks of four bits, Q of two and R of one. Shifting every
// block of a message cyclically shifts every block of its word.
type SquareCode struct {
	*Code
	P, Q, R int
	leads   []int // by generator row: a position where no later row has a 1
}

// Turn shifts each block of four of a word of length n cyclically right by one:
// a quarter turn of the square. The centre stays.
func Turn(w Word, n int) Word {
	const first = 0x1111111111111111
	blocks := firstPositions(n &^ 3)
	for i, v := range w {
		w[i] = v&^blocks[i] | (v<<1&^first|v>>3&first)&blocks[i]
	}
	return w
}

// IsSquareCyclic reports whether [Turn] maps the code to itself. The length
// must be a multiple of four, or one more.
func (c *Code) IsSquareCyclic() bool {
	leaves := func(row Word) bool { return !c.Contains(Turn(row, c.n)) }
	return c.n%4 <= 1 && !slices.ContainsFunc(c.generator, leaves)
}

// Canonical finds the (p,q,r) and the canonical generator of c. Each message
// block has a block of the word, the first that will serve, where its rows show
// 1000, 1010 or 1111 and their shifts, and where the rows of later blocks, and of
// other blocks of its size, are zero. Errors wrap [ErrNotSquareCyclic] or [ErrNoBlockForm].
func (c *Code) Canonical() (*SquareCode, error) {
	s, err := c.CanonicalSubcode()
	if err == nil && s.K() < c.K() {
		return nil, fmt.Errorf("%w: the turn moves %d parts of %v in three dimensions, and a block has four, two or one",
			ErrNoBlockForm, c.K()-s.K(), c)
	}
	return s, err
}

// CanonicalSubcode is [Code.Canonical] for a largest subcode that has a (p,q,r)
// form and keeps all four-bit blocks: c itself if it has the form.
func (c *Code) CanonicalSubcode() (*SquareCode, error) {
	if c.n%4 > 1 {
		return nil, fmt.Errorf("%w: its length, %d, is neither a multiple of 4 nor one more", ErrNotSquareCyclic, c.n)
	}
	if !c.IsSquareCyclic() {
		return nil, fmt.Errorf("%w: a quarter turn takes a word of %v out of the code", ErrNotSquareCyclic, c)
	}
	e := blockElimination{n: c.n, rest: c.Generator()}
	s := &SquareCode{P: e.extract(4, 0b0001)}
	e.keepHalfTurnSymmetric()
	s.Q = e.extract(2, 0b0101)
	s.R = e.extract(1, 0b1111)
	if centre := unit(c.n - 1); c.n%4 == 1 && slices.Contains(e.rest, centre) {
		e.rows, e.leads = append(e.rows, centre), append(e.leads, c.n-1)
		s.R++
	}
	s.Code, s.leads = newCode(c.n, e.rows), e.leads
	return s, nil
}

// Message recovers the message of a word without a matrix inverse. The four-bit
// blocks stand in the word as they are; once their share is subtracted so do the
// two-bit blocks, and then the single bits.
func (s *SquareCode) Message(w Word) Word {
	var message Word
	for i, p := range s.leads {
		if w.Bit(p) {
			message.Flip(i)
			w = w.Xor(s.generator[i])
		}
	}
	return message
}

// blockElimination is Gaussian elimination whose scalars are sums of turns, that
// is polynomials modulo x⁴+1. A block's value, bit 0 lowest, is one too.
type blockElimination struct {
	n     int
	rest  []Word // with their turns, they span what is not yet in rows
	rows  []Word
	leads []int
}

func block(w Word, at int) uint { return uint(w[at>>6]>>(at&63)) & 15 }

// times returns the sum of the turns of w that a polynomial selects.
func (e *blockElimination) times(w Word, polynomial uint) (sum Word) {
	for ; polynomial != 0; polynomial >>= 1 {
		if polynomial&1 == 1 {
			sum = sum.Xor(w)
		}
		w = Turn(w, e.n)
	}
	return sum
}

// extract moves every message block of a width from rest to rows, and counts them.
func (e *blockElimination) extract(width int, pattern uint) int {
	var pivots []Word
	for at := 0; at+4 <= e.n; at += 4 {
		pivot, found := e.normalised(at, width, pattern)
		if !found {
			continue
		}
		for _, rows := range [][]Word{e.rest, pivots} {
			for i, row := range rows {
				rows[i] = row.Xor(e.times(pivot, block(row, at)&(1<<width-1)))
			}
		}
		pivots = append(pivots, pivot)
		for b := range width {
			e.leads = append(e.leads, at+b)
		}
	}
	for _, row := range pivots {
		for range width {
			e.rows, row = append(e.rows, row), Turn(row, e.n)
		}
	}
	return len(pivots)
}

// normalised returns a multiple of a remaining row that shows pattern in a block.
func (e *blockElimination) normalised(at, width int, pattern uint) (Word, bool) {
	for _, row := range e.rest {
		if bits.OnesCount(block(row, at)&(1<<width-1))%2 == 0 {
			continue // only polynomials of odd weight have an inverse
		}
		for factor := range uint(16) {
			if multiple := e.times(row, factor); block(multiple, at) == pattern {
				return multiple, true
			}
		}
	}
	return Word{}, false
}

// keepHalfTurnSymmetric drops the remaining words that a half turn changes.
// There are none if the code has a (p,q,r) form.
func (e *blockElimination) keepHalfTurnSymmetric() {
	const onePlusHalfTurn = 0b0101
	for p := range e.n {
		changes := func(row Word) bool { return e.times(row, onePlusHalfTurn).Bit(p) }
		if first := slices.IndexFunc(e.rest, changes); first >= 0 {
			pivot := e.rest[first]
			for i, row := range e.rest {
				if changes(row) {
					e.rest[i] = row.Xor(pivot)
				}
			}
		}
	}
}
