package channel

import (
	"errors"
	"slices"
)

// KarlinDecoder is Karlin's hard-decision decoder for a [DoubleCirculant] code,
// which needs no tables. Either half of a word determines the other, and one half
// holds at most half of the errors: it guesses those and counts the rest.
// It is immutable and safe for concurrent use.
type KarlinDecoder struct {
	halves [2]karlinHalf
}

type karlinHalf struct {
	positions Word
	words     []Word // by position: the word with no other 1 in this half
	rows      []Word // the same, for this half's positions alone
}

// NewKarlinDecoder returns the decoder of DoubleCirculant(topRow), whose circulant must be invertible.
func NewKarlinDecoder(topRow string) (*KarlinDecoder, error) {
	c, err := DoubleCirculant(topRow)
	if err != nil {
		return nil, err
	}
	d := &KarlinDecoder{}
	for i, positions := range slices.Collect(slices.Chunk(sequence(c.n), c.K())) {
		e := reduce(c.generator, positions)
		if len(e.rows) < c.K() {
			return nil, errors.New("the circulant is singular, so the right half of a word does not determine it")
		}
		half := karlinHalf{words: make([]Word, c.n), rows: e.rows}
		for row, p := range e.pivots {
			half.positions.Flip(p)
			half.words[p] = e.rows[row]
		}
		d.halves[i] = half
	}
	return d, nil
}

// Decode returns a word within t bits of received, if there is one. For a code
// of distance d > 2t, it corrects up to t errors and refuses t+1 to d-1-t.
func (d *KarlinDecoder) Decode(received Word, t int) (word Word, ok bool) {
	received = received.And(d.halves[0].positions.Or(d.halves[1].positions))
	var syndromes [2]Word // the errors, if there are none in that half
	for i, half := range d.halves {
		syndromes[i] = received.Xor(combine(half.words, received.And(half.positions)))
	}
	for step := 0; step <= t; step++ {
		half, guesses := step%2, step/2
		if pattern, ok := guessErrors(d.halves[half].rows, syndromes[half], guesses, t); ok {
			return received.Xor(pattern), true
		}
	}
	return Word{}, false
}

// guessErrors adds count of the rows to pattern so that it weighs at most t.
func guessErrors(rows []Word, pattern Word, count, t int) (Word, bool) {
	if count == 0 {
		return pattern, pattern.Weight() <= t
	}
	for i, row := range rows {
		if found, ok := guessErrors(rows[i+1:], pattern.Xor(row), count-1, t); ok {
			return found, true
		}
	}
	return Word{}, false
}
