package channel

import (
	"math/bits"
	"slices"
)

// keyBits is the most check bits that index a zone's table of pairs: enough to
// keep buckets near one entry, few enough to keep the table in cache.
const keyBits = 12

// BoundedDecoder finds the nearest word of any linear code within a given
// distance, exactly. It is immutable and safe for concurrent use.
//
// The positions are divided into a few zones, each small enough to be erased
// with check bits to spare. Some zone holds its share of the errors, so it is
// enough to try, for each zone, every pattern of the few errors left outside
// it. The spare check bits look up the last two of those in a table.
type BoundedDecoder struct {
	n     int
	zones []*zone
}

// A zone holds the parity checks reduced so that its own positions are pivots.
// A sketch is at most 64 bits of a syndrome, the low ones from spare checks.
type zone struct {
	pivots   []Word // by check: the position that only this check covers
	columns  []Word // by position: its syndrome
	outside  []uint8
	sketches []uint64      // by index in outside
	byByte   [][256]uint64 // sketch of each value of each byte of a word
	keyMask  uint64
	buckets  []uint32 // by key: where its entries start
	entries  []entry
}

// An entry is a pattern of up to two errors outside a zone.
type entry struct {
	sketch    uint64
	positions [2]uint8
	count     uint8
}

// NewBoundedDecoder prepares the tables for c, up to a few megabytes.
func NewBoundedDecoder(c *Code) *BoundedDecoder {
	var checked []int // an error that no check covers is never worth correcting
	for p, column := range transpose(c.checks, c.n) {
		if column != (Word{}) {
			checked = append(checked, p)
		}
	}
	d := &BoundedDecoder{n: c.n}
	maxSize := max(len(c.checks)*3/4, len(c.checks)-keyBits+2, 1)
	for left := slices.Clone(checked); len(left) > 0; {
		zones := (len(left) + maxSize - 1) / maxSize
		own := reduce(c.checks, left).pivots
		own = own[:min(len(own), (len(left)+zones-1)/zones)]
		isOwn := func(p int) bool { return slices.Contains(own, p) }
		d.zones = append(d.zones, newZone(c, own, slices.DeleteFunc(slices.Clone(checked), isOwn)))
		left = slices.DeleteFunc(left, isOwn)
	}
	return d
}

func newZone(c *Code, own, outside []int) *zone {
	e := reduce(c.checks, slices.Concat(own, outside))
	slices.Reverse(e.rows) // spare checks first
	slices.Reverse(e.pivots)
	z := &zone{
		columns: transpose(e.rows, MaxLength),
		keyMask: 1<<min(len(e.rows)-len(own), keyBits) - 1,
		byByte:  make([][256]uint64, (c.n+7)/8),
	}
	for _, p := range e.pivots {
		z.pivots = append(z.pivots, unit(p))
	}
	for _, p := range outside {
		z.outside = append(z.outside, uint8(p))
		z.sketches = append(z.sketches, z.columns[p][0])
	}
	for i := range z.byByte {
		for v := uint(1); v < 256; v++ {
			z.byByte[i][v] = z.byByte[i][v&(v-1)] ^ z.columns[8*i+bits.TrailingZeros(v)][0]
		}
	}
	z.indexPairs()
	return z
}

// indexPairs sorts the patterns of up to two errors by key, lighter ones first.
func (z *zone) indexPairs() {
	all := make([]entry, 1, 1+len(z.outside)*(len(z.outside)+1)/2)
	for i, p := range z.outside {
		all = append(all, entry{z.sketches[i], [2]uint8{p}, 1})
	}
	for i, p := range z.outside {
		for j, q := range z.outside[:i] {
			all = append(all, entry{z.sketches[i] ^ z.sketches[j], [2]uint8{p, q}, 2})
		}
	}
	z.buckets = make([]uint32, z.keyMask+2)
	for _, e := range all {
		z.buckets[e.sketch&z.keyMask]++
	}
	for key := range z.keyMask + 1 {
		z.buckets[key+1] += z.buckets[key]
	}
	z.entries = make([]entry, len(all))
	for _, e := range slices.Backward(all) {
		start := &z.buckets[e.sketch&z.keyMask]
		*start--
		z.entries[*start] = e
	}
}

// Decode returns a word nearest to received, if one lies within limit bits.
// The time grows steeply with limit; see [BoundedDecoder.Work].
func (d *BoundedDecoder) Decode(received Word, limit int) (word Word, ok bool) {
	s := boundedSearch{received: received.And(firstPositions(d.n)), limit: limit}
	if len(d.zones) == 0 {
		return s.received, limit >= 0
	}
	for i, z := range d.zones {
		if i > 0 && s.limit <= 2 {
			break // the first zone's table holds every such pattern
		}
		sketch := z.sketch(&s.received)
		for guesses := 0; guesses == 0 || guesses+2 <= d.errorsOutside(i, s.limit); guesses++ {
			s.zone = z
			s.guess(sketch, 0, guesses, guesses)
		}
	}
	return s.best, s.found
}

// errorsOutside returns how many errors to try outside a zone, so that every
// pattern of limit errors or fewer is tried for at least one zone: the shares
// that the zones could hold without being tried add up to limit-1.
func (d *BoundedDecoder) errorsOutside(zone, limit int) int {
	share := (limit - 1 + len(d.zones) - 1 - zone) / len(d.zones)
	return limit - 1 - share
}

// Work estimates how many patterns Decode examines when no word is within
// limit. Each takes a few nanoseconds.
func (d *BoundedDecoder) Work(limit int) float64 {
	var work float64
	for i, z := range d.zones {
		patterns := 1 + float64(len(z.entries))/float64(z.keyMask+1)
		for guesses := 0; guesses == 0 || guesses+2 <= d.errorsOutside(i, limit); guesses++ {
			work += patterns
			patterns *= float64(max(len(z.outside)-guesses, 0)) / float64(guesses+1)
		}
	}
	return work
}

func (z *zone) sketch(w *Word) uint64 {
	var sketch uint64
	for i := range z.byByte {
		sketch ^= z.byByte[i][uint8(w[i>>3&3]>>(i&7*8))]
	}
	return sketch
}

type boundedSearch struct {
	zone     *zone
	received Word
	guessed  Word
	limit    int // falls as nearer words are found
	best     Word
	found    bool
}

// guess tries every way to place left more of total errors from outside[from] on.
func (s *boundedSearch) guess(sketch uint64, from, left, total int) {
	z := s.zone
	switch left {
	case 0:
		s.complete(sketch, total, -1)
	case 1:
		for i := from; i < len(z.sketches); i++ {
			rest := sketch ^ z.sketches[i]
			key := rest & z.keyMask
			for _, e := range z.entries[z.buckets[key]:z.buckets[key+1]] {
				if total+bits.OnesCount64(rest^e.sketch) < s.limit {
					s.complete(rest, total, int(z.outside[i]))
					break
				}
			}
		}
	default:
		for i := from; i < len(z.sketches); i++ {
			s.guessed.Flip(int(z.outside[i]))
			s.guess(sketch^z.sketches[i], i+1, left-1, total)
			s.guessed.Flip(int(z.outside[i]))
		}
	}
}

// complete adds to the guessed errors the last one (if not negative) and each
// table entry that fits, and keeps any word that is within the limit.
func (s *boundedSearch) complete(sketch uint64, guesses, last int) {
	z := s.zone
	key := sketch & z.keyMask
	for _, e := range z.entries[z.buckets[key]:z.buckets[key+1]] {
		if guesses+int(e.count)+bits.OnesCount64(sketch^e.sketch) > s.limit {
			continue
		}
		word := s.received.Xor(s.guessed)
		if last >= 0 {
			word.Flip(last)
		}
		for _, p := range e.positions[:e.count] {
			word.Flip(int(p))
		}
		word = word.Xor(combine(z.pivots, combine(z.columns, word)))
		if distance := word.Xor(s.received).Weight(); distance <= s.limit {
			s.best, s.found, s.limit = word, true, distance-1
		}
	}
}
