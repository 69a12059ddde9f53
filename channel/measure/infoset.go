package measure

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/dotmark/dotmark/channel"
)

// An infoSet is k positions that determine a word, and how many ones to try in them.
type infoSet struct {
	rows      []channel.Word // each has a single 1 in the set
	sketches  []uint64       // by row: its first 64 positions outside the set
	positions channel.Word
	depth     int
}

func newInfoSet(c *channel.Code, order []int) infoSet {
	rows, positions := c.Systematic(order)
	s := infoSet{rows: rows, sketches: make([]uint64, len(rows))}
	for _, p := range positions {
		s.positions.Flip(p)
	}
	for p, bit := 0, 0; p < c.N() && bit < 64; p++ {
		if s.positions.Bit(p) {
			continue
		}
		for i := range rows {
			s.sketches[i] |= rows[i][p/64] >> (p % 64) & 1 << bit
		}
		bit++
	}
	return s
}

// A walk visits light words.
type walk struct {
	meter     *meter
	maxWeight int // visit may lower it
	visit     func(w channel.Word, weight int)
	path      []int
}

// through visits every word within maxWeight that has 1 to s.depth ones in s.
func (w *walk) through(s *infoSet) {
	if s.depth > 0 {
		w.extend(s, 0, 0)
	}
}

func (w *walk) extend(s *infoSet, from int, sketch uint64) {
	ones := len(w.path) + 1
	if !w.meter.add(len(s.sketches) - from) {
		return
	}
	for i, row := range s.sketches[from:] {
		if ones+bits.OnesCount64(sketch^row) <= w.maxWeight {
			w.examine(s, from+i)
		}
	}
	for i := from; ones < s.depth && i < len(s.sketches)-1; i++ {
		w.path = append(w.path, i)
		w.extend(s, i+1, sketch^s.sketches[i])
		w.path = w.path[:ones-1]
	}
}

func (w *walk) examine(s *infoSet, last int) {
	word := s.rows[last]
	for _, i := range w.path {
		word = word.Xor(s.rows[i])
	}
	if weight := word.Weight(); weight <= w.maxWeight {
		w.visit(word, weight)
	}
}

// sampleDepth is the depth that finds light words fastest for the time spent on elimination.
const sampleDepth = 2

// setupSteps is about what it costs to prepare an information set.
func setupSteps(c *channel.Code) float64 { return float64(c.K()*(3*c.K()+c.N()) + 1000) }

// sample walks through random information sets (Lee and Brickell's method), at
// least one, until done reports true. It finds light words and proves nothing.
func (w *walk) sample(c *channel.Code, steps float64, done func() bool) {
	rng := rand.New(rand.NewPCG(uint64(c.N()), uint64(c.K())))
	for spent := 0.0; spent == 0 || spent < steps && !done(); spent += setupSteps(c) {
		s := newInfoSet(c, rng.Perm(c.N()))
		s.depth = sampleDepth
		w.through(&s)
		if !w.meter.add(int(setupSteps(c))) {
			return
		}
	}
}

// A cover is a list of information sets that use every position about equally
// often. If a word's ones lie in the sets s times in all, and the sets' depths
// plus one add up to more than s, one of the sets finds it. This is Brouwer and
// Zimmermann's argument, with sets that may overlap.
type cover struct {
	sets []infoSet
	uses [][]int // by number of sets less one: how many of them hold each position, most first
}

// maxCoverSets is where more overlapping sets stop paying for themselves.
const maxCoverSets = 12

func newCover(c *channel.Code) *cover {
	cv, uses := &cover{}, make([]int, c.N())
	rng := rand.New(rand.NewPCG(1, 1))
	for range maxCoverSets {
		s := leastUsedSet(c, uses, rng)
		for p := range s.positions.Ones() {
			uses[p]++
		}
		sorted := slices.Sorted(slices.Values(uses))
		slices.Reverse(sorted)
		cv.sets, cv.uses = append(cv.sets, s), append(cv.uses, sorted)
	}
	return cv
}

// leastUsedSet prefers the least used positions. At rate one half the first set
// decides whether the second can avoid it, so it is chosen with that in view.
func leastUsedSet(c *channel.Code, uses []int, rng *rand.Rand) infoSet {
	const attempts = 20 // each has about three chances in ten
	for attempt := 1; ; attempt++ {
		order := rng.Perm(c.N())
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(uses[a], uses[b]) })
		s := newInfoSet(c, order)
		if slices.Max(uses) > 0 || c.N() != 2*c.K() || attempt == attempts {
			return s
		}
		if rest, _ := c.Systematic(slices.DeleteFunc(order, s.positions.Bit)); len(rest) == c.K() {
			return s
		}
	}
}

// plan returns the cheapest sets and depths that find every word up to a weight.
func (cv *cover) plan(weight int) (best []infoSet, steps float64) {
	for last, uses := range cv.uses {
		total := 0
		for _, u := range uses[:min(weight, len(uses))] {
			total += u
		}
		sets, cost := slices.Clone(cv.sets[:last+1]), 0.0
		for i := range sets {
			sets[i].depth = (total+len(sets)-i)/len(sets) - 1
			cost += volume(len(sets[i].rows), sets[i].depth)
		}
		if best == nil || cost < steps {
			best, steps = sets, cost
		}
	}
	return best, steps
}

// reach returns the greatest weight, up to limit, whose plan is affordable.
func (cv *cover) reach(limit int, steps float64) int {
	weight := 0
	for ; weight < limit; weight++ {
		if _, cost := cv.plan(weight + 1); cost > steps {
			break
		}
	}
	return weight
}

// divisor returns 4 or 2 if that divides the weight of every word, else 1.
func divisor(c *channel.Code) int {
	d, rows := 4, c.Generator()
	for i, row := range rows {
		if row.Weight()%2 == 1 {
			return 1
		}
		odd := func(other channel.Word) bool { return row.And(other).Weight()%2 == 1 }
		if row.Weight()%4 != 0 || slices.ContainsFunc(rows[:i], odd) {
			d = 2
		}
	}
	return d
}
