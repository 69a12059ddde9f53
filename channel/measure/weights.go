package measure

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/bits"

	"github.com/dotmark/dotmark/channel"
)

// ErrTooCostly reports a method that the effort allowed cannot pay for.
var ErrTooCostly = errors.New("beyond the effort allowed")

// A Method is a way to count a code's words by weight.
type Method string

// The methods, with the steps that they take.
const (
	Cheapest        Method = "auto"
	Enumeration     Method = "enumeration"      // 2^k
	MacWilliams     Method = "macwilliams"      // 2^(n-k)
	Walsh           Method = "walsh"            // (n-k)·2^(n-k), for weights up to 6
	InformationSets Method = "information-sets" // as many low weights as the effort allows
)

// Weights is a weight distribution, or its beginning.
type Weights struct {
	// Counts[w] is the exact number of words of weight w. It has n+1 entries if
	// the distribution is complete.
	Counts []*big.Int
	Method Method
	// Gleason says that Gleason's theorem on doubly even self-dual codes gave
	// the counts above those that Method found.
	Gleason bool
}

// Distance returns the least weight of a nonzero word, if Counts reaches it.
func (w Weights) Distance() (d int, ok bool) {
	for d := 1; d < len(w.Counts); d++ {
		if w.Counts[d].Sign() > 0 {
			return d, true
		}
	}
	return 0, false
}

// CountWeights counts the words of c by weight.
func CountWeights(ctx context.Context, c *channel.Code, method Method, e Effort) (Weights, error) {
	if method == Cheapest {
		method = cheapestMethod(c, e.Steps)
	}
	w := Weights{Method: method}
	var err error
	switch method {
	case Enumeration:
		w.Counts, err = enumerateWeights(ctx, c, e)
	case MacWilliams:
		if w.Counts, err = enumerateWeights(ctx, c.Dual(), e); err == nil {
			w.Counts = dualWeights(w.Counts, c.N()-c.K())
		}
	case Walsh:
		w.Counts, err = walshWeights(ctx, c, e)
	case InformationSets:
		if w.Counts, err = lowWeights(ctx, c, e); err == nil {
			w.Counts, w.Gleason = completeByGleason(c, w.Counts)
		}
	default:
		err = fmt.Errorf("no such method; there are %s, %s, %s, %s and %s", Cheapest, Enumeration, MacWilliams, Walsh, InformationSets)
	}
	if err != nil {
		return Weights{}, fmt.Errorf("weights of %v by %.40q: %w", c, method, err)
	}
	return w, nil
}

// cheapestMethod never picks Walsh: where that is affordable so is MacWilliams, which gives every weight.
func cheapestMethod(c *channel.Code, steps float64) Method {
	switch checks := c.N() - c.K(); {
	case twoTo(min(c.K(), checks)) > steps:
		return InformationSets
	case c.K() <= checks:
		return Enumeration
	}
	return MacWilliams
}

func afford(steps float64, e Effort) error {
	const maxSteps = 1 << 60 // keeps counters from overflowing
	if steps > min(e.Steps, maxSteps) {
		return fmt.Errorf("%w: it takes %.2g steps, and %.2g are allowed", ErrTooCostly, steps, e.Steps)
	}
	return nil
}

// eachWord visits all words of c, in batches: base plus each of offsets.
func eachWord(ctx context.Context, c *channel.Code, progress func(float64), visit func(base channel.Word, offsets []channel.Word)) error {
	const batchBits = 8
	rows := c.Generator()
	inner, outer := rows[:min(batchBits, len(rows))], rows[min(batchBits, len(rows)):]
	offsets := make([]channel.Word, 1<<len(inner))
	for i := range offsets {
		offsets[i] = c.Encode(channel.Word{uint64(i)})
	}
	m := newMeter(ctx, progress, twoTo(c.K()))
	var base channel.Word
	for i := uint64(1); m.add(len(offsets)); i++ {
		visit(base, offsets)
		if i == 1<<len(outer) {
			break
		}
		base = base.Xor(outer[bits.TrailingZeros64(i)]) // a Gray code
	}
	return m.err
}

func enumerateWeights(ctx context.Context, c *channel.Code, e Effort) ([]*big.Int, error) {
	if err := afford(twoTo(c.K()), e); err != nil {
		return nil, err
	}
	counts := make([]int64, c.N()+1)
	err := eachWord(ctx, c, e.Progress, func(base channel.Word, offsets []channel.Word) {
		for i := range offsets {
			o := &offsets[i]
			counts[bits.OnesCount64(base[0]^o[0])+bits.OnesCount64(base[1]^o[1])+
				bits.OnesCount64(base[2]^o[2])+bits.OnesCount64(base[3]^o[3])]++
		}
	})
	return bigCounts(counts), err
}

// lowWeights counts each light word at the first information set that finds it.
func lowWeights(ctx context.Context, c *channel.Code, e Effort) ([]*big.Int, error) {
	cv, step := newCover(c), divisor(c)
	top := cv.reach(c.N(), e.Steps) / step * step
	sets, steps := cv.plan(top)
	counts := make([]int64, min(top+step-1, c.N())+1)
	counts[0] = 1
	w := &walk{meter: newMeter(ctx, e.Progress, steps), maxWeight: top}
	for i := range sets {
		w.visit = func(word channel.Word, weight int) {
			for j := range i {
				if word.And(sets[j].positions).Weight() <= sets[j].depth {
					return
				}
			}
			counts[weight]++
		}
		w.through(&sets[i])
	}
	return bigCounts(counts), w.meter.err
}

func bigCounts(counts []int64) []*big.Int {
	wide := make([]*big.Int, len(counts))
	for w, count := range counts {
		wide[w] = big.NewInt(count)
	}
	return wide
}
