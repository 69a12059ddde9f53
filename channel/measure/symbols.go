package measure

import (
	"context"
	"math/bits"
	"slices"

	"github.com/dotmark/dotmark/channel"
)

// Symbols groups the positions of a code, for instance into the rows of a square.
type Symbols struct {
	// Masks holds the positions of each symbol. Every position is in exactly one.
	// The time grows with 2^len(Masks).
	Masks []channel.Word
	// Reversible promises that some permutation maps the code to itself and the
	// symbols to their reverse order, as a half turn does rows. It halves the work.
	Reversible bool
}

// DistanceProfile bounds van Gils' minimum distance profile of a code of distance
// at least d. Entry j is the least weight that a nonzero word has left when its
// j heaviest symbols are dropped. The profile ends before its first 0, and its
// length, the minimum symbol distance, is exact.
func DistanceProfile(ctx context.Context, c *channel.Code, s Symbols, d int, e Effort) ([]Range, error) {
	length, err := s.distance(ctx, c)
	if err != nil {
		return nil, err
	}
	// The last entries are the cheapest to prove, and each bounds the one before.
	profile, atLeast := make([]Range, length), 1
	for j := length - 1; j >= 0; j-- {
		known := Range{max(atLeast, d-j*s.widest()), c.N()}
		if profile[j], err = s.afterDropping(ctx, c, j, known, e.part(length-1-j, length)); err != nil {
			return nil, err
		}
		left := len(s.Masks) - j
		atLeast = profile[j].Min + (profile[j].Min+left-1)/left
	}
	for j := 1; j < length; j++ {
		profile[j].Min = max(profile[j].Min, profile[j-1].Min-s.widest())
		profile[j].Max = min(profile[j].Max, profile[j-1].Max-1)
	}
	return profile, nil
}

func (s Symbols) widest() (width int) {
	for _, mask := range s.Masks {
		width = max(width, mask.Weight())
	}
	return width
}

// distance returns the fewest symbols whose erasure leaves a word in doubt.
func (s Symbols) distance(ctx context.Context, c *channel.Code) (int, error) {
	fewest, columns := len(s.Masks), c.CheckColumns()
	var basis channel.Basis
	var erase func(from, count int)
	erase = func(from, count int) {
		rank := basis.Rank()
		for i := from; i < len(s.Masks) && count < fewest && ctx.Err() == nil; i++ {
			for p := range s.Masks[i].Ones() {
				basis.Add(columns[p])
			}
			if basis.Rank() < rank+s.Masks[i].Weight() {
				fewest = count
			}
			erase(i+1, count+1)
			basis.Truncate(rank)
		}
	}
	erase(0, 1)
	return fewest, ctx.Err()
}

// afterDropping bounds the least distance of c punctured at any j symbols. If
// there are too many choices to try, it tries some and proves nothing new.
func (s Symbols) afterDropping(ctx context.Context, c *channel.Code, j int, known Range, e Effort) (Range, error) {
	choices := s.choices(j)
	stepsPerChoice := (maxCoverSets + 3) * setupSteps(c)
	tried := min(len(choices), max(int(min(e.Steps/stepsPerChoice, float64(len(choices)))), 1))
	result := exactly(known.Max)
	for i := 0; i < tried && result.Max > known.Min; i++ {
		rest, err := c.Puncture(slices.Collect(choices[i*len(choices)/tried].Ones())...)
		if err != nil {
			return Range{}, err
		}
		r, err := distanceBelow(ctx, rest, Range{known.Min, result.Max}, e.part(i, tried))
		if err != nil {
			return Range{}, err
		}
		result = Range{min(result.Min, r.Min), r.Max}
	}
	if tried < len(choices) {
		result.Min = min(known.Min, result.Max)
	}
	return result, nil
}

// choices returns the positions of every choice of j symbols.
func (s Symbols) choices(j int) (unions []channel.Word) {
	var add func(from int, chosen uint64, union channel.Word)
	add = func(from int, chosen uint64, union channel.Word) {
		if bits.OnesCount64(chosen) == j {
			if !s.Reversible || chosen <= bits.Reverse64(chosen)>>(64-len(s.Masks)) {
				unions = append(unions, union)
			}
			return
		}
		for i := from; i < len(s.Masks); i++ {
			add(i+1, chosen|1<<i, union.Or(s.Masks[i]))
		}
	}
	add(0, 0, channel.Word{})
	return unions
}

// StrayErrors returns how many single-bit errors a code with the given distance
// profile surely corrects besides some symbols wrong and some erased, or -1 if
// those alone may be too much.
func StrayErrors(profile []Range, wrong, erased int) int {
	if j := 2*wrong + erased; j < len(profile) {
		return (profile[j].Min - 1) / 2
	}
	return -1
}
