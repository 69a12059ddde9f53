package design

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/channel/measure"
)

const (
	// maxCirculant is the largest size whose distances can be proven within proofSteps.
	maxCirculant = 24
	// circulantTrials is how many random codes of each size are tried.
	circulantTrials = 400
)

// quasiCyclic tries random circulants. It fills the gaps that the algebraic
// families leave in small squares and at low capacities.
func (s *search) quasiCyclic(ctx context.Context) error {
	for size := minMessageBits; size <= min(maxCirculant, s.length()/2); size += 4 {
		best, err := s.bestCirculants(ctx, size)
		if err != nil {
			return err
		}
		if best == nil {
			continue
		}
		distance, err := measure.Distance(ctx, best, 1, measure.Effort{Steps: 10 * proofSteps})
		if err != nil {
			return err
		}
		if err := s.offer(ctx, best, distance.Min, fmt.Sprintf("quasi-cyclic, circulants of %d", size)); err != nil {
			return err
		}
	}
	return nil
}

// bestCirculants returns the trial whose lightest word found is heaviest, or nil
// if none promises more than the candidates already found.
func (s *search) bestCirculants(ctx context.Context, size int) (best *channel.Code, err error) {
	const probeSteps = 2e4
	toBeat := 0
	for _, c := range s.found {
		if c.Code.K() >= size {
			toBeat = max(toBeat, c.Distance)
		}
	}
	rng := rand.New(rand.NewPCG(uint64(s.length()), uint64(size)))
	for range circulantTrials {
		c, err := s.randomQuasiCyclic(rng, size)
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		if c == nil || measure.LightWord(c, toBeat+1, probeSteps).Weight() <= toBeat {
			continue
		}
		if weight := measure.LightWord(c, toBeat+1, 20*probeSteps).Weight(); weight > toBeat {
			best, toBeat = c, weight
		}
	}
	return best, nil
}

// randomQuasiCyclic punctures whole blocks from enough circulants to fill the
// square. It returns nil if those would be longer than a code can be.
func (s *search) randomQuasiCyclic(rng *rand.Rand, size int) (*channel.Code, error) {
	topRows := make([]string, (s.length()-1)/size)
	if size*(1+len(topRows)) > channel.MaxLength {
		return nil, nil
	}
	for i := range topRows {
		topRows[i] = channel.Word{rng.Uint64()}.Text(size)
	}
	c, err := channel.QuasiCyclic(topRows...)
	if err == nil {
		c, err = channel.SquareFromQuasiCyclic(c, size)
	}
	if err != nil {
		return nil, err
	}
	return c.Puncture(positions(s.length(), c.N())...)
}
