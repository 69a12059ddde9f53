package channel_test

import (
	"iter"
	"math/rand/v2"

	"github.com/dotmark/dotmark/channel"
)

// Top rows of the extended quadratic residue codes [48,24,12] and [80,40,16].
const (
	topRow48 = "110101011110100101111001"
	topRow80 = "0101000010010100011000010110010000110110"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1987, 5)) }

func randomWord(rng *rand.Rand, n int) channel.Word {
	var w channel.Word
	for p := range n {
		w.Set(p, rng.IntN(2) == 1)
	}
	return w
}

func randomCode(rng *rand.Rand, n, k int) *channel.Code {
	for {
		rows := make([]channel.Word, k)
		for i := range rows {
			rows[i] = randomWord(rng, n)
		}
		if c, err := channel.NewCode(n, rows); err == nil {
			return c
		}
	}
}

// damage inverts count different positions of w.
func damage(rng *rand.Rand, w channel.Word, n, count int) channel.Word {
	for _, p := range rng.Perm(n)[:count] {
		w.Flip(p)
	}
	return w
}

func allWords(c *channel.Code) iter.Seq[channel.Word] {
	return func(yield func(channel.Word) bool) {
		for m := uint64(0); m < 1<<c.K() && yield(c.Encode(channel.Word{m})); {
			m++
		}
	}
}
