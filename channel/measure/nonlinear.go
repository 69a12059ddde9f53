package measure

import (
	"context"
	"fmt"
	"math"
	"math/bits"
)

// maxListedLength keeps the 2^n sets of erasures that are tried to about a million.
const maxListedLength = 20

// ListedProfile describes what erasures do to any set of words, linear or not,
// after Reuven and Be'ery. Its slices are indexed by the number of erasures.
type ListedProfile struct {
	// Entropy is the most bits of uncertainty, averaged over the words, that the erasures can leave.
	Entropy []float64
	// LargestGroup is the most words that they can make alike.
	LargestGroup []int
}

// ProfileOfWords tries every set of erasures on distinct words of n bits, n being at most 20.
func ProfileOfWords(ctx context.Context, words []uint32, n int) (ListedProfile, error) {
	if n < 1 || n > maxListedLength || len(words) == 0 {
		return ListedProfile{}, fmt.Errorf("%d words of length %d: need at least one, of length 1 to %d", len(words), n, maxListedLength)
	}
	p := ListedProfile{make([]float64, n+1), make([]int, n+1)}
	groups := make([]int32, 1<<n)
	for seen := range uint32(1) << n {
		if err := ctx.Err(); err != nil {
			return ListedProfile{}, err
		}
		for _, w := range words {
			groups[w&seen]++
		}
		erased, sum := n-bits.OnesCount32(seen), 0.0
		for _, w := range words {
			size := groups[w&seen]
			groups[w&seen] = 0
			if size > 1 {
				sum += float64(size) * math.Log2(float64(size))
			}
			p.LargestGroup[erased] = max(p.LargestGroup[erased], int(size))
		}
		p.Entropy[erased] = max(p.Entropy[erased], sum/float64(len(words)))
	}
	return p, nil
}

// Hierarchy returns the generalized Hamming weights: the numbers of erasures at which the entropy rises.
func (p ListedProfile) Hierarchy() (weights []int) {
	const tolerance = 1e-9
	for i := 1; i < len(p.Entropy); i++ {
		if p.Entropy[i] > p.Entropy[i-1]+tolerance {
			weights = append(weights, i)
		}
	}
	return weights
}
