package measure

import (
	"math/big"
	"slices"

	"github.com/dotmark/dotmark/channel"
)

// dualWeights applies MacWilliams' identity to the weights of a code of dimension k.
func dualWeights(counts []*big.Int, k int) []*big.Int {
	n := len(counts) - 1
	dual := bigCounts(make([]int64, n+1))
	for w, count := range counts {
		// The Krawtchouk values K_j(w), by their three-term recurrence.
		previous, current := new(big.Int), big.NewInt(1)
		for j := range dual {
			dual[j].Add(dual[j], new(big.Int).Mul(count, current))
			next := new(big.Int).Sub(scaled(current, n-2*w), scaled(previous, n-j+1))
			previous, current = current, next.Quo(next, big.NewInt(int64(j+1)))
		}
	}
	for _, sum := range dual {
		sum.Rsh(sum, uint(k))
	}
	return dual
}

func scaled(v *big.Int, factor int) *big.Int { return new(big.Int).Mul(v, big.NewInt(int64(factor))) }

// completeByGleason extends the low weights of a doubly even self-dual code to
// all of them. With z marking four ones, its enumerator is a combination of
// (1+14z+z²)^(n/8-3i) · (z(1-z)⁴)^i for i up to n/24, and term i starts at z^i.
func completeByGleason(c *channel.Code, low []*big.Int) (counts []*big.Int, completed bool) {
	n := c.N()
	if n != 2*c.K() || divisor(c) != 4 || len(low) <= n/24*4 || len(low) > n {
		return low, false
	}
	counts = bigCounts(make([]int64, n+1))
	for i := 0; i <= n/24; i++ {
		term := []*big.Int{new(big.Int).Sub(low[4*i], counts[4*i])}
		for range n/8 - 3*i {
			term = timesPolynomial(term, 1, 14, 1)
		}
		for range i {
			term = timesPolynomial(term, 0, 1, -4, 6, -4, 1)
		}
		for power, coefficient := range term {
			counts[4*power].Add(counts[4*power], coefficient)
		}
	}
	// What was counted stands as counted, so that a test of the total checks both.
	return append(slices.Clone(low), counts[len(low):]...), true
}

func timesPolynomial(a []*big.Int, b ...int) []*big.Int {
	product := bigCounts(make([]int64, len(a)+len(b)-1))
	for i, x := range a {
		for j, y := range b {
			product[i+j].Add(product[i+j], scaled(x, y))
		}
	}
	return product
}
