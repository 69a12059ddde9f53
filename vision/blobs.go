package vision

import (
	"cmp"
	"slices"
)

const (
	// siteReach is how many tiles each way from a site its blobs are taken from.
	siteReach = 3
	// maxBlobs bounds the pairs that vote for a basis.
	maxBlobs = 36
	// minBlobs is the fewest blobs that can show a lattice.
	minBlobs = 7
	// faintestBlob is the share of a typical dot's response below which a blob is ignored.
	faintestBlob = 0.35
)

// A blob is a peak of the response, in a level's pixels.
type blob struct {
	at       vec
	strength float64
	weight   float64 // 0 to 1: how surely it is a dot of the site
}

// blobsAt returns the strongest blobs around a site, and the strength of a typical dot among them.
func blobsAt(s site, blobs []blob) ([]blob, float64) {
	l, sign := s.level, s.shade.sign()
	r := &l.response
	home, least := l.tileAt(s.at), int16(faintestBlob*s.strength)
	centre := l.fromFrame(s.at)
	const radius = (siteReach + 0.5) * tile
	blobs = blobs[:0]
	for ty := max(home/r.across-siteReach, 0); ty <= min(home/r.across+siteReach, r.down-1); ty++ {
		for tx := max(home%r.across-siteReach, 0); tx <= min(home%r.across+siteReach, r.across-1); tx++ {
			if r.tiles[s.shade][ty*r.across+tx] <= least {
				continue
			}
			left, right := max(tx*tile, 1), min((tx+1)*tile, l.width-1)
			for y := max(ty*tile, 1); y < min((ty+1)*tile, l.height-1); y++ {
				for i, v := range r.values[y*l.width:][left:max(left, right)] {
					if v*sign <= least {
						continue
					}
					if b, ok := l.blobAt(left+i, y, sign); ok {
						if b.weight = 1 - square(b.at.minus(centre).square()/(radius*radius)); b.weight > 0 {
							blobs = append(blobs, b)
						}
					}
				}
			}
		}
	}
	if len(blobs) < minBlobs {
		return blobs[:0], 0
	}
	slices.SortFunc(blobs, func(a, b blob) int { return cmp.Compare(b.strength*b.weight, a.strength*a.weight) })
	blobs = blobs[:min(len(blobs), maxBlobs)]
	var strongest [minBlobs + 2]float64
	for i := range min(len(strongest), len(blobs)) {
		strongest[i] = blobs[i].strength
	}
	typical := median(strongest[:])
	for i, b := range blobs {
		blobs[i].weight *= square(min(b.strength/typical, 1))
	}
	return slices.DeleteFunc(blobs, func(b blob) bool { return b.strength < faintestBlob*typical }), typical
}

// blobAt returns the blob that peaks at a pixel off the level's border, to a fraction of a pixel.
func (l *level) blobAt(x, y int, sign int16) (blob, bool) {
	at := y*l.width + x - 1
	row, above, below := l.response.values[at:][:3], l.response.values[at-l.width:][:3], l.response.values[at+l.width:][:3]
	v := row[1] * sign
	left, right, up, down := row[0]*sign, row[2]*sign, above[1]*sign, below[1]*sign
	if max(left, up, above[0]*sign, above[2]*sign) >= v || max(right, down, below[0]*sign, below[2]*sign) > v {
		return blob{}, false
	}
	peak := func(before, after int16) float64 {
		return vertex(float64(max(before, 0)), float64(v), float64(max(after, 0)))
	}
	return blob{at: vec{float64(x) + peak(left, right), float64(y) + peak(up, down)}, strength: float64(v)}, true
}

// vertex returns where a parabola through three evenly spaced values peaks, in steps from the middle one.
func vertex(before, middle, after float64) float64 {
	return (after - before) / (2 * (2*middle - after - before))
}

// blobNear returns the strongest blob within a square of pixels around p, if it is stronger than least.
func (l *level) blobNear(p vec, reach float64, sign, least int16) (blob, bool) {
	left, right := max(int(p.x-reach+0.5), 1), min(int(p.x+reach+0.5), l.width-2)
	bestX, bestY := 0, 0
	for y := max(int(p.y-reach+0.5), 1); y <= min(int(p.y+reach+0.5), l.height-2); y++ {
		for x := left; x <= right; x++ {
			if v := l.response.values[y*l.width+x] * sign; v > least {
				least, bestX, bestY = v, x, y
			}
		}
	}
	if bestX == 0 {
		return blob{}, false
	}
	return l.blobAt(bestX, bestY, sign)
}

func square(v float64) float64 { return v * v }
