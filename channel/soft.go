package channel

import (
	"fmt"
	"math"
	"math/bits"
)

// MaxOrder is the deepest search of a [SoftDecoder].
const MaxOrder = 4

// NoCeiling makes a [SoftDecoder] return a word whatever it costs.
const NoCeiling = math.MaxFloat32

// SoftDecoder decodes any linear code by ordered statistics: it trusts the k most
// reliable independent positions, and tries overruling a few of them.
//
// A SoftDecoder keeps scratch space and never allocates. Use one per goroutine.
type SoftDecoder struct {
	start tableau // for the code's own information set
	tableau
	hard   Word
	costs  [MaxLength]float32 // by position
	ranked [MaxLength]uint8   // positions, least reliable first

	trusted []trustedBit // least reliable first
	// floor[w] is the least that overruling w of the other positions can cost.
	floor     [MaxLength + 1]float32
	checkCost [MaxLength]float32 // by check: the cost of its pivot

	path     flips
	best     flips
	bestCost float32
	nextCost float32 // of the runner-up, or the bound that candidates must beat
}

// A trustedBit is a position of the most reliable information set.
type trustedBit struct {
	sketch   uint64 // the first 64 bits of its column
	cost     float32
	slot     uint8
	position uint8
}

// flips names a candidate word by the indices of the trusted bits that it overrules.
type flips struct {
	index [MaxOrder]uint8
	count int
}

// SoftResult is the outcome of [SoftDecoder.Decode].
type SoftResult struct {
	// Found is false, and the other fields zero, if no word tried costs less than the ceiling.
	Found bool
	Word  Word
	// Cost is the sum of the magnitudes of the values that Word overrules.
	Cost float32
	// Lead is how much more the cheapest other word tried costs, ceiling or no
	// ceiling. It is never negative, and 0 if erasures leave the word undetermined.
	// It is exact unless a cheaper rival overrules more than order trusted
	// positions and differs from Word in at least two of them.
	Lead float32
}

// NewSoftDecoder returns a decoder for c.
func NewSoftDecoder(c *Code) *SoftDecoder {
	return &SoftDecoder{start: newTableau(c), tableau: newTableau(c), trusted: make([]trustedBit, c.K())}
}

// Decode returns the cheapest word that overrules at most order trusted
// positions, if it costs less than ceiling. A lower ceiling is faster.
//
// soft has a value per position: positive for 1, negative for 0, its magnitude
// the cost of overruling it. Zero and NaN are erasures. Decode panics if soft
// has the wrong length or order is not 0 to [MaxOrder].
func (d *SoftDecoder) Decode(soft []float32, order int, ceiling float32) SoftResult {
	if len(soft) != len(d.place) || order < 0 || order > MaxOrder {
		panic(fmt.Sprintf("channel: soft decoding of %d values at order %d, for a code of length %d", len(soft), order, len(d.place)))
	}
	d.rank(d.weigh(soft))
	d.copyFrom(&d.start)
	d.setSyndrome(&d.hard)
	d.pivotOn(d.ranked[:len(soft)])
	d.listCosts()

	if !d.search(order, ceiling) {
		return SoftResult{}
	}
	word := d.word(d.best)
	result := SoftResult{Found: true, Word: word, Cost: d.bestCost}
	neighbour := d.bestCost + d.leadOverNeighbours(word)
	if order > 0 && d.nextCost >= ceiling && neighbour > ceiling {
		d.search(order, neighbour) // the ceiling hid the runner-up
	} else if d.nextCost >= ceiling {
		d.nextCost = neighbour
	}
	result.Lead = max(min(d.nextCost, neighbour)-result.Cost, 0)
	return result
}

// weigh splits the values into hard decisions and costs, and returns the greatest cost.
func (d *SoftDecoder) weigh(soft []float32) float32 {
	const (
		signBit  = 1 << 31
		infinity = 0x7f800000
		maxCost  = 0x71000000 // about 6e29, so that no sum of costs overflows
	)
	var top uint32 // magnitudes order as their bit patterns do
	d.hard = Word{}
	for p, v := range soft {
		pattern := math.Float32bits(v)
		magnitude := pattern &^ signBit
		if magnitude > infinity {
			magnitude = 0
		}
		magnitude = min(magnitude, maxCost)
		top = max(top, magnitude)
		d.costs[uint8(p)] = math.Float32frombits(magnitude)
		d.hard[p>>6&3] |= uint64(^pattern>>31) << (p & 63)
	}
	return math.Float32frombits(top)
}

// rank sorts the positions by cost. Dealing them into buckets first leaves the
// insertion sort next to nothing to do, which beats a comparison sort severalfold.
func (d *SoftDecoder) rank(top float32) {
	const buckets = 128
	costs := d.costs[:len(d.place)]
	scale := (buckets - 1) / max(top, 1e-30)
	var starts [buckets + 1]uint16
	for _, c := range costs {
		starts[int(c*scale)&(buckets-1)+1]++
	}
	var sum uint16
	for b := range starts {
		sum += starts[b]
		starts[b] = sum
	}
	for p, c := range costs {
		start := &starts[int(c*scale)&(buckets-1)]
		d.ranked[uint8(*start)] = uint8(p)
		*start++
	}
	ranked := d.ranked[:len(costs)]
	for i, p := range ranked {
		for ; i > 0 && d.costs[ranked[i-1]] > d.costs[p]; i-- {
			ranked[i] = ranked[i-1]
		}
		ranked[i] = p
	}
}

func (d *SoftDecoder) listCosts() {
	trusted, pivots := 0, 0
	for _, p := range d.ranked[:len(d.place)] {
		if at := d.place[p]; at.pivot {
			d.checkCost[at.index] = d.costs[p]
			d.floor[pivots+1] = d.floor[pivots] + d.costs[p]
			pivots++
		} else {
			d.trusted[trusted] = trustedBit{d.planes[0][at.index], d.costs[p], at.index, p}
			trusted++
		}
	}
}

// search finds the two cheapest candidates below bound, and reports whether there is one.
func (d *SoftDecoder) search(order int, bound float32) bool {
	d.bestCost, d.nextCost = bound, bound
	d.path.count = 0
	d.consider(0)
	for d.path.count = 1; d.path.count <= order; d.path.count++ {
		d.overrule(0, 0, d.planes[0][d.syndromeSlot()], 0)
	}
	return d.bestCost < bound
}

// overrule fills the path from depth on in every way that might beat the runner-up.
func (d *SoftDecoder) overrule(depth, from int, sketch uint64, cost float32) {
	left := d.path.count - depth
	for i := from; i < len(d.trusted); i++ {
		t := &d.trusted[i]
		if cost+float32(left)*t.cost >= d.nextCost {
			return // later bits only cost more
		}
		if left > 1 {
			d.path.index[depth] = uint8(i)
			d.overrule(depth+1, i+1, sketch^t.sketch, cost+t.cost)
		} else if cost+t.cost+d.floor[bits.OnesCount64(sketch^t.sketch)] < d.nextCost {
			d.path.index[depth] = uint8(i)
			d.consider(cost + t.cost)
		}
	}
}

// consider prices the candidate on the path, whose trusted bits cost as given.
func (d *SoftDecoder) consider(cost float32) {
	for plane := range d.planes {
		costs := d.checkCost[64*plane:]
		for failed := d.failedChecks(&d.path, plane); failed != 0; failed &= failed - 1 {
			cost += costs[bits.TrailingZeros64(failed)]
		}
	}
	if cost < d.bestCost {
		d.best, d.bestCost, d.nextCost = d.path, cost, d.bestCost
	} else if cost < d.nextCost {
		d.nextCost = cost
	}
}

// failedChecks returns 64 of the checks whose pivots a candidate must overrule.
func (d *SoftDecoder) failedChecks(f *flips, plane int) uint64 {
	columns := d.planes[plane]
	failed := columns[d.syndromeSlot()]
	for _, i := range f.index[:f.count] {
		failed ^= columns[d.trusted[i].slot]
	}
	return failed
}

func (d *SoftDecoder) word(f flips) Word {
	w := d.hard
	for _, i := range f.index[:f.count] {
		w.Flip(int(d.trusted[i].position))
	}
	for plane := range d.planes {
		for failed := d.failedChecks(&f, plane); failed != 0; failed &= failed - 1 {
			w.Flip(int(d.pivots[64*plane+bits.TrailingZeros64(failed)]))
		}
	}
	return w
}

// leadOverNeighbours returns the lead of w over the words that differ from it in
// one trusted bit. If erasures hide a whole word of the code, one of these ties.
func (d *SoftDecoder) leadOverNeighbours(w Word) float32 {
	overruled := w.Xor(d.hard)
	change := func(p uint8) float32 {
		if overruled.Bit(int(p)) {
			return -d.costs[p]
		}
		return d.costs[p]
	}
	var byCheck [MaxLength]float32
	for check, p := range d.pivots {
		byCheck[check] = change(p)
	}
	lead := float32(NoCeiling) / 2
	for _, t := range d.trusted {
		sum := change(t.position)
		for plane, columns := range d.planes {
			for checks := columns[t.slot]; checks != 0; checks &= checks - 1 {
				sum += byCheck[uint8(64*plane+bits.TrailingZeros64(checks))]
			}
		}
		lead = min(lead, sum)
	}
	return lead
}
