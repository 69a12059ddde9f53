package measure

import (
	"context"
	"slices"

	"github.com/dotmark/dotmark/channel"
)

// Separation says how well each message bit is protected.
type Separation struct {
	// Bits holds, for each message bit of the code's own generator, the least
	// weight of a word whose message has that bit set.
	Bits []Range
	// Optimal is the same for the best generator of the code, highest first.
	Optimal []Range
}

// SeparationOf bounds the separation vectors of a code of distance at least d.
func SeparationOf(ctx context.Context, c *channel.Code, d int, e Effort) (Separation, error) {
	const stepsPerWord = 8
	l := newLightWords(c)
	w := &walk{meter: newMeter(ctx, nil, 0), maxWeight: l.heaviest(), visit: l.add}
	w.sample(c, min(e.Steps*samplingShare, twoTo(c.K())), func() bool {
		w.maxWeight = l.heaviest()
		return w.maxWeight <= d
	})
	if w.meter.err != nil || l.heaviest() <= d {
		return l.separation(d), w.meter.err
	}
	cv := newCover(c)
	proven := cv.reach(l.heaviest()-1, e.Steps/stepsPerWord)
	if proven >= d {
		sets, steps := cv.plan(proven)
		w.meter, w.maxWeight = newMeter(ctx, e.Progress, steps), proven
		for i := range sets {
			w.through(&sets[i])
		}
	}
	return l.separation(max(d, proven+1)), w.meter.err
}

// lightWords keeps enough of the words seen to span those of each weight.
type lightWords struct {
	code  *channel.Code
	spans []channel.Basis
	words [][]channel.Word
}

func newLightWords(c *channel.Code) *lightWords {
	l := &lightWords{c, make([]channel.Basis, c.N()+1), make([][]channel.Word, c.N()+1)}
	for _, row := range c.Generator() {
		l.add(row, row.Weight())
	}
	return l
}

func (l *lightWords) add(word channel.Word, weight int) {
	if l.spans[weight].Add(word) {
		l.words[weight] = append(l.words[weight], word)
	}
}

// basis returns the lightest basis among the words, lightest first. If those are
// all the code's words, it is an optimal generator.
func (l *lightWords) basis() (rows []channel.Word) {
	var span channel.Basis
	for _, words := range l.words {
		for _, word := range words {
			if span.Rank() < l.code.K() && span.Add(word) {
				rows = append(rows, word)
			}
		}
	}
	return rows
}

// heaviest returns the weight above which no word can change the result.
func (l *lightWords) heaviest() (weight int) {
	for _, row := range l.basis() {
		weight = row.Weight()
	}
	return weight
}

// separation reads the result off, given that no word left unseen weighs less than floor.
func (l *lightWords) separation(floor int) Separation {
	s := Separation{Bits: make([]Range, l.code.K())}
	for _, row := range slices.Backward(l.basis()) {
		r := Range{min(floor, row.Weight()), row.Weight()}
		s.Optimal = append(s.Optimal, r)
		for bit := range l.code.Message(row).Ones() {
			s.Bits[bit] = r
		}
	}
	return s
}
