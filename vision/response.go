package vision

/*
#cgo CFLAGS: -O3
#cgo CXXFLAGS: --std=c++11
#cgo pkg-config: opencv4
#include "kernels.h"
*/
import "C"

import "sync"

// tile is the side, in a level's pixels, of the squares whose strongest response is kept.
const tile = C.DOTMARK_TILE

// A shade is the kind of blob that a search follows.
type shade int

const (
	darkBlobs shade = iota
	lightBlobs
)

var shades = [...]shade{darkBlobs, lightBlobs}

// sign makes the response to a blob of this shade positive.
func (s shade) sign() int16 { return 1 - 2*int16(s) }

// singleThreaded stops OpenCV from splitting calls over threads. Frames are
// read in parallel already, and its calls here are too short to gain.
var singleThreaded = sync.OnceFunc(func() { C.dotmark_single_threaded() })

// A responseMap says how much each pixel of a level looks like the centre of a
// dot about 2 to 5 pixels wide: positive if dark, negative if light.
type responseMap struct {
	values       []int16
	tiles        [2][]int16 // by shade: each tile's strongest response
	across, down int        // tiles
	scratch      []int16
}

func (m *responseMap) compute(pixels []byte, width, height int) {
	m.across, m.down = (width+tile-1)/tile, (height+tile-1)/tile
	m.values = resized(m.values, width*height)
	m.scratch = resized(m.scratch, C.DOTMARK_SCRATCH_ROWS*(width+2*tile))
	for s := range m.tiles {
		m.tiles[s] = resized(m.tiles[s], m.across*m.down)
	}
	first := func(values []int16) *C.int16_t { return (*C.int16_t)(&values[0]) }
	C.dotmark_response((*C.uint8_t)(&pixels[:width*height][0]), C.int(width), C.int(height),
		first(m.values), first(m.tiles[darkBlobs]), first(m.tiles[lightBlobs]), first(m.scratch))
}

// resized returns a slice of n elements of any value, in buffer's memory if that suffices.
func resized[T any](buffer []T, n int) []T {
	if cap(buffer) < n {
		return make([]T, n)
	}
	return buffer[:n]
}

// zeroed is resized with every element zero.
func zeroed[T any](buffer []T, n int) []T {
	buffer = resized(buffer, n)
	clear(buffer)
	return buffer
}
