package measure

import (
	"context"
	"slices"

	"github.com/dotmark/dotmark/channel"
)

// Restorable reports whether the positions, distinct ones, can all be erased without leaving a word in doubt.
func Restorable(c *channel.Code, positions []int) bool {
	var basis channel.Basis
	columns := c.CheckColumns()
	return !slices.ContainsFunc(positions, func(p int) bool { return !basis.Add(columns[p]) })
}

// Hierarchy returns the generalized Hamming weights d_1 ... d_k of a linear code
// from its [EntropyProfile]: d_r is the fewest erasures that can hide r message bits.
func Hierarchy(entropy []Range) []Range {
	weights := make([]Range, entropy[len(entropy)-1].Max)
	for i := range weights {
		weights[i].Min = slices.IndexFunc(entropy, func(h Range) bool { return h.Max > i })
		weights[i].Max = slices.IndexFunc(entropy, func(h Range) bool { return h.Min > i })
	}
	return weights
}

// EntropyProfile bounds the entropy/length profile of a linear code of distance
// at least d: entry i is the most message bits that i erasures can leave in doubt.
func EntropyProfile(ctx context.Context, c *channel.Code, d int, e Effort) ([]Range, error) {
	const stepsPerSubset = 16
	if twoTo(c.N())*stepsPerSubset <= e.Steps {
		return entropyBySubsets(ctx, c, e.Progress)
	}
	own, err := entropyBounds(ctx, c, d, e.part(0, 3))
	if err != nil {
		return nil, err
	}
	dualDistance, err := Distance(ctx, c.Dual(), 1, e.part(1, 3))
	if err != nil {
		return nil, err
	}
	dual, err := entropyBounds(ctx, c.Dual(), dualDistance.Min, e.part(2, 3))
	if err != nil {
		return nil, err
	}
	// Wei's duality: erasing a set hides |set| - (n-k) more bits of the code
	// than erasing the other positions hides of its dual.
	for i := range own {
		shift, other := i-(c.N()-c.K()), dual[c.N()-i]
		own[i] = Range{max(own[i].Min, other.Min+shift), min(own[i].Max, other.Max+shift)}
	}
	return own, nil
}

func entropyBySubsets(ctx context.Context, c *channel.Code, progress func(float64)) ([]Range, error) {
	profile, columns := make([]Range, c.N()+1), c.CheckColumns()
	m := newMeter(ctx, progress, twoTo(c.N()))
	var basis channel.Basis
	var grow func(from, size int)
	grow = func(from, size int) {
		rank := basis.Rank()
		profile[size] = exactly(max(profile[size].Min, size-rank))
		for p := from; p < len(columns) && m.add(1); p++ {
			basis.Add(columns[p])
			grow(p+1, size+1)
			basis.Truncate(rank)
		}
	}
	grow(0, 0)
	return profile, m.err
}

// entropyBounds takes Max from Griesmer's bound, and Min from a chain of erased
// sets that grows each time by the fewest positions found to hide another bit.
func entropyBounds(ctx context.Context, c *channel.Code, d int, e Effort) ([]Range, error) {
	profile := make([]Range, c.N()+1)
	for r, length := 0, 0; r < c.K(); r++ {
		length += (max(d, 1)-1)>>r + 1
		for i := length; i <= c.N(); i++ {
			profile[i].Max = r + 1
		}
	}
	m := newMeter(ctx, e.Progress, float64(c.K()))
	for rest, hidden := c, 0; hidden < c.K() && m.err == nil; {
		// Later links of the chain are short and quickly found.
		light := LightWord(rest, 2, min(e.Steps*samplingShare/twoTo(hidden), twoTo(rest.K())))
		erased := c.N() - rest.N() + light.Weight()
		hidden = c.K()
		if next, err := rest.Puncture(slices.Collect(light.Ones())...); err == nil {
			rest, hidden = next, c.K()-next.K()
		}
		for i := range profile {
			// Restoring a position gives back at most one bit.
			profile[i].Min = max(profile[i].Min, hidden-max(erased-i, 0))
		}
		m.done = float64(hidden)
		m.report()
	}
	return profile, m.err
}
