package channel

import (
	"fmt"
	"iter"
	"math/bits"
)

// MaxLength is the greatest length of a code, in bits.
const MaxLength = 256

// Word is a packed string of bits: position i is bit i%64 of element i/64.
// Words compare with ==.
type Word [MaxLength / 64]uint64

// ParseWord reads a string of 0 and 1, position 0 first.
func ParseWord(s string) (Word, error) {
	if len(s) > MaxLength {
		return Word{}, fmt.Errorf("word of %d bits: the limit is %d", len(s), MaxLength)
	}
	var w Word
	for i, c := range s {
		if c != '0' && c != '1' {
			return Word{}, fmt.Errorf("word has %q at position %d: only 0 and 1 are allowed", c, i)
		}
		w.Set(i, c == '1')
	}
	return w, nil
}

// Text returns the first n positions as 0 and 1.
func (w Word) Text(n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = '0' + byte(w[i/64]>>(i%64)&1)
	}
	return string(text)
}

// Bit reports whether position i is 1.
func (w Word) Bit(i int) bool { return w[i>>6]>>(i&63)&1 != 0 }

// Set makes position i 1 or 0.
func (w *Word) Set(i int, one bool) {
	w[i>>6] &^= 1 << (i & 63)
	if one {
		w.Flip(i)
	}
}

// Flip inverts position i.
func (w *Word) Flip(i int) { w[i>>6] ^= 1 << (i & 63) }

// Xor returns the sum of two words.
func (w Word) Xor(v Word) Word { return Word{w[0] ^ v[0], w[1] ^ v[1], w[2] ^ v[2], w[3] ^ v[3]} }

// And returns the positions that are 1 in both words.
func (w Word) And(v Word) Word { return Word{w[0] & v[0], w[1] & v[1], w[2] & v[2], w[3] & v[3]} }

// Or returns the positions that are 1 in either word.
func (w Word) Or(v Word) Word { return Word{w[0] | v[0], w[1] | v[1], w[2] | v[2], w[3] | v[3]} }

// Weight returns the number of ones.
func (w Word) Weight() int {
	return bits.OnesCount64(w[0]) + bits.OnesCount64(w[1]) + bits.OnesCount64(w[2]) + bits.OnesCount64(w[3])
}

// Ones yields the positions that are 1, in increasing order.
func (w Word) Ones() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, rest := range w {
			for ; rest != 0; rest &= rest - 1 {
				if !yield(64*i + bits.TrailingZeros64(rest)) {
					return
				}
			}
		}
	}
}

// firstPositions returns the word whose first n positions are 1.
func firstPositions(n int) Word {
	var w Word
	for i := range w {
		w[i] = 1<<max(n-64*i, 0) - 1
	}
	return w
}

// unit returns the word whose only 1 is at position i.
func unit(i int) Word {
	var w Word
	w.Flip(i)
	return w
}

// pick returns the word whose position i is w's position from[i].
func (w Word) pick(from []int) Word {
	var picked Word
	for i, p := range from {
		picked[i>>6] |= w[p>>6] >> (p & 63) & 1 << (i & 63)
	}
	return picked
}

// combine returns the sum of rows[i] over the ones i of which.
func combine(rows []Word, which Word) Word {
	var a, b, c, d uint64
	for i, rest := range which {
		for ; rest != 0; rest &= rest - 1 {
			row := &rows[64*i+bits.TrailingZeros64(rest)]
			a, b, c, d = a^row[0], b^row[1], c^row[2], d^row[3]
		}
	}
	return Word{a, b, c, d}
}
