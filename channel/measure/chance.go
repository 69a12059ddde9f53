package measure

import (
	"math"
	"math/big"

	"github.com/dotmark/dotmark/channel"
)

// ChanceOfRandomMatch returns the share of all words that lie within t bits of
// the code. It is exact if 2t is below the distance.
func ChanceOfRandomMatch(c *channel.Code, t int) float64 {
	return volume(c.N(), t) / twoTo(c.N()-c.K())
}

// ChanceOfMoreErrors returns the chance of more than t errors among n bits, each
// wrong independently at the given rate.
func ChanceOfMoreErrors(n, t int, rate float64) (chance float64) {
	for errors := t + 1; errors <= n; errors++ {
		chance += choose(n, errors) * patternChance(n, errors, rate)
	}
	return min(chance, 1)
}

func patternChance(n, errors int, rate float64) float64 {
	return math.Pow(rate, float64(errors)) * math.Pow(1-rate, float64(n-errors))
}

// ChanceOfWrongWord returns the chance that independent errors at the given rate
// bring a word within t bits of another one, for a code of distance at least
// d > 2t. It is exact if the weights are complete, and otherwise an upper bound.
func ChanceOfWrongWord(c *channel.Code, weights Weights, d, t int, rate float64) (chance float64, exact bool) {
	n, step := c.N(), divisor(c)
	// wrong[e] counts the patterns of e errors that lead to another word.
	wrong := make([]float64, n+1)
	for w := d; w <= n; w++ {
		var words float64
		if w < len(weights.Counts) {
			words, _ = new(big.Float).SetInt(weights.Counts[w]).Float64()
		} else if w%step == 0 {
			words = min(johnsonBound(n, d, w), twoTo(c.K()))
		}
		for missed := 0; missed <= min(t, w); missed++ {
			for extra := 0; missed+extra <= t && w+extra <= n; extra++ {
				wrong[w-missed+extra] += words * choose(w, missed) * choose(n-w, extra)
			}
		}
	}
	for errors, patterns := range wrong {
		chance += min(patterns, choose(n, errors)) * patternChance(n, errors, rate)
	}
	return chance, len(weights.Counts) > n
}

// johnsonBound limits the words of weight w at mutual distance d: no two of them
// share w - ⌈d/2⌉ + 1 positions.
func johnsonBound(n, d, w int) float64 {
	shared := w - (d+1)/2 + 1
	return choose(n, shared) / choose(w, shared)
}
