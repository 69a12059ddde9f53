package vision

import (
	"image"
	"runtime"

	"gocv.io/x/gocv"
)

const (
	// groundBlock is the side, in tiles, of the squares that share one estimate of
	// the surface's grain. It is twice a large mark, so that a mark hardly raises it.
	groundBlock = 16
	// groundShare is the share of a block's tiles that is taken to be bare.
	groundShare = 0.3
	// groundFloor is the response to a blob of about one grey level. It keeps
	// rounding noise on a flat surface from standing out.
	groundFloor = 12
)

// A site is a place where blobs of one size and shade stand out from the surface.
type site struct {
	level    *level
	shade    shade
	at       vec     // in the frame
	strength float64 // the typical response of its blobs
	salience float64 // strength over the surface's grain
}

// A siteFinder turns response maps into sites.
type siteFinder struct {
	medians []int16
	sample  []int16
}

// survey computes a level's response and activity. A tile is active if most
// tiles around it hold a strong blob, which one hole or one scratch cannot bring about.
func (f *siteFinder) survey(l *level) {
	r := &l.response
	r.compute(l.pixels, l.width, l.height)
	f.medians = resized(f.medians, r.across*r.down)
	tileMat := func(values []int16) gocv.Mat { return shareMat(r.down, r.across, gocv.MatTypeCV16UC1, values) }
	medians := tileMat(f.medians)
	defer release(&medians)
	for s := range l.activity {
		l.activity[s] = resized(l.activity[s], len(f.medians))
		strongest, activity := tileMat(r.tiles[s]), tileMat(l.activity[s])
		gocv.MedianBlur(strongest, &medians, 3)
		gocv.Blur(medians, &activity, image.Pt(3, 3))
		release(&strongest, &activity)
	}
	runtime.KeepAlive(l)
}

// find appends the peaks of a surveyed level's activity that are salient enough.
func (f *siteFinder) find(sites []site, l *level, s shade, minSalience float64) []site {
	across, down := l.response.across, l.response.down
	blocksAcross, blocksDown := max(1, across/groundBlock), max(1, down/groundBlock)
	for by := range blocksDown {
		for bx := range blocksAcross {
			block := image.Rect(bx*across/blocksAcross, by*down/blocksDown, (bx+1)*across/blocksAcross, (by+1)*down/blocksDown)
			ground := f.ground(l.response.tiles[s], across, block)
			least := int16(min(ground*minSalience, 1<<15-1))
			for y := block.Min.Y; y < block.Max.Y; y++ {
				for i, v := range l.activity[s][y*across:][block.Min.X:block.Max.X] {
					if x := block.Min.X + i; v > least && isPeak(l.activity[s], across, down, x, y) {
						sites = append(sites, site{l, s, l.tileCentre(x, y), float64(v), float64(v) / ground})
					}
				}
			}
		}
	}
	return sites
}

// findLike appends the peaks of activity that have a share of a site's strength, once the claimed areas are cleared.
func (l *level) findLike(sites []site, like site, share float64, claimed []quad) []site {
	activity, across, down := l.activity[like.shade], l.response.across, l.response.down
	for _, q := range claimed {
		q = q.grown(tile * l.scale)
		low, high := q.bounds()
		first, last := l.tileAt(low), l.tileAt(high)
		for y := first / across; y <= last/across; y++ {
			for x := first % across; x <= last%across; x++ {
				if q.contains(l.tileCentre(x, y)) {
					activity[y*across+x] = 0
				}
			}
		}
	}
	for i, v := range activity {
		if x, y := i%across, i/across; float64(v) > share*like.strength && isPeak(activity, across, down, x, y) {
			sites = append(sites, site{l, like.shade, l.tileCentre(x, y), float64(v), like.salience * float64(v) / like.strength})
		}
	}
	return sites
}

// ground returns the strength of the blobs that the bare surface makes in a block of tiles.
func (f *siteFinder) ground(tiles []int16, across int, block image.Rectangle) float64 {
	const samplesPerSide = 5 // at least; more would not change the estimate
	step := max(1, min(block.Dx(), block.Dy())/samplesPerSide)
	f.sample = f.sample[:0]
	for y := block.Min.Y; y < block.Max.Y; y += step {
		for x := block.Min.X; x < block.Max.X; x += step {
			f.sample = append(f.sample, tiles[y*across+x])
		}
	}
	return float64(quantile(f.sample, groundShare)) + groundFloor
}

// isPeak reports whether no tile nearby is more active. Of equals, the first wins.
func isPeak(activity []int16, across, down, x, y int) bool {
	const reach = 2 // tiles: under half a mark
	here := y*across + x
	v := activity[here]
	if activity[max(here-1, y*across)] > v || activity[y*across+min(x+1, across-1)] > v {
		return false
	}
	for ny := max(y-reach, 0); ny <= min(y+reach, down-1); ny++ {
		for i := ny*across + max(x-reach, 0); i <= ny*across+min(x+reach, across-1); i++ {
			if activity[i] > v || activity[i] == v && i < here {
				return false
			}
		}
	}
	return true
}
