package measure

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/dotmark/dotmark/channel"
)

// maxWalshChecks keeps the transform's table within 512 MB.
const maxWalshChecks = 28

// walshWeights counts the words of weight up to 6 by Karpovsky's method.
func walshWeights(ctx context.Context, c *channel.Code, e Effort) ([]*big.Int, error) {
	s, err := walshPowerSums(ctx, c, e)
	if err != nil {
		return nil, err
	}
	// s[i] counts ordered i-tuples of columns that add up to zero. Those that
	// repeat a column come from lighter words.
	n := c.N()
	a := bigCounts([]int64{1, 0, 0, 0, 0, 0, 0})
	solve := func(i, orderings, trivial, perLighterWord int) {
		a[i].Sub(s[i], big.NewInt(int64(trivial)))
		a[i].Sub(a[i], scaled(a[i-2], perLighterWord))
		a[i].Quo(a[i], big.NewInt(int64(orderings)))
	}
	solve(3, 6, 0, 0)
	solve(4, 24, n*(3*n-2), 0)
	solve(5, 120, 0, 60*(n-2))
	solve(6, 720, n+15*n*(n-1)*(n-1), 120*(3*n-8))
	return a[:min(len(a), n+1)], nil
}

// walshPowerSums returns the mean powers, 0 to 6, of the Walsh transform of the
// set of parity-check columns.
func walshPowerSums(ctx context.Context, c *channel.Code, e Effort) ([]*big.Int, error) {
	checks := c.N() - c.K()
	if checks > maxWalshChecks {
		return nil, fmt.Errorf("%w: it takes at most %d check bits, not %d", ErrTooCostly, maxWalshChecks, checks)
	}
	steps := float64(checks) * twoTo(checks-1)
	if err := afford(steps, e); err != nil {
		return nil, err
	}
	table := make([]int16, 1<<checks)
	for _, column := range c.CheckColumns() {
		if table[column[0]]++; column[0] == 0 || table[column[0]] > 1 {
			return nil, errors.New("the method needs a distance of at least 3")
		}
	}
	m := newMeter(ctx, e.Progress, steps)
	for half := 1; half < len(table) && m.add(len(table)/2); half *= 2 {
		for i := 0; i < len(table); i = (i + half + 1) &^ half {
			table[i], table[i+half] = table[i]+table[i+half], table[i]-table[i+half]
		}
	}
	return meanPowers(table, c.N(), checks), m.err
}

// meanPowers tallies the values, -n to n, first: the sums would overflow 64 bits.
func meanPowers(table []int16, n, log2Size int) []*big.Int {
	tally := make([]int64, 2*n+1)
	for _, v := range table {
		tally[int(v)+n]++
	}
	sums := bigCounts(make([]int64, 7))
	for i, count := range tally {
		term := big.NewInt(count)
		for _, sum := range sums {
			sum.Add(sum, term)
			term = scaled(term, i-n)
		}
	}
	for _, sum := range sums {
		sum.Rsh(sum, uint(log2Size))
	}
	return sums
}
