package vision

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// plainResponse is the oracle for response.c, one pixel at a time.
func plainResponse(pixels []byte, width, height, x, y int) int16 {
	smooth := func(dx, dy int) (sum int) {
		cx, cy := clamp(x+dx, 0, width-1), clamp(y+dy, 0, height-1)
		for i, weight := range []int{1, 2, 1, 2, 4, 2, 1, 2, 1} {
			sum += weight * int(pixels[clamp(cy+i/3-1, 0, height-1)*width+clamp(cx+i%3-1, 0, width-1)])
		}
		return sum
	}
	abs := func(v int) int { return max(v, -v) }
	across, down := smooth(-1, 0)+smooth(1, 0), smooth(0, -1)+smooth(0, 1)
	trace := across + down - 4*smooth(0, 0)
	straight, diagonal := abs(across-down), abs(smooth(-1, -1)+smooth(1, 1)-smooth(1, -1)-smooth(-1, 1))/2
	gap := max(straight, diagonal)/2 + max(straight, diagonal)/8 + min(straight, diagonal)/4
	return int16(max(trace-gap, 0) + min(trace+gap, 0))
}

func TestResponseMatchesThePlainVersion(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	var m responseMap
	for round := range 60 {
		width, height := 1+rng.IntN(100), 1+rng.IntN(40)
		pixels := make([]byte, width*height)
		for i := range pixels {
			pixels[i] = byte([]int{rng.IntN(256), 255 * rng.IntN(2)}[round%2])
		}
		m.compute(pixels, width, height)
		tiles := [2][]int16{make([]int16, m.across*m.down), make([]int16, m.across*m.down)}
		for i, got := range m.values {
			x, y := i%width, i/width
			want := plainResponse(pixels, width, height, x, y)
			if got != want {
				t.Fatalf("%dx%d at %d,%d: got %d, want %d", width, height, x, y, got, want)
			}
			for _, of := range []shade{darkBlobs, lightBlobs} {
				strongest := &tiles[of][y/tile*m.across+x/tile]
				*strongest = max(*strongest, want*of.sign())
			}
		}
		if !slices.Equal(m.tiles[0], tiles[0]) || !slices.Equal(m.tiles[1], tiles[1]) {
			t.Fatalf("%dx%d: tiles %v, want %v", width, height, m.tiles, tiles)
		}
	}
}

func TestProductsMatchPlainSums(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for _, rows := range []int{1, 2, 33, 170} {
		a, weights, product := make([]lanes, rows), make([]float32, rows), make([]lanes, rows)
		for i := range a {
			weights[i] = rng.Float32()
			for j := range a[i] {
				a[i][j] = rng.Float32()
			}
		}
		var square, sum [len(lanes{})]lanes
		gram(&square, a)
		multiply(product, a, &square)
		combine(sum[:], a, weights)
		check := func(name string, got float32, terms int, term func(k int) float32) {
			var want float64
			for k := range terms {
				want += float64(term(k))
			}
			if math.Abs(float64(got)/want-1) > 1e-5 {
				t.Fatalf("%s of %d rows: got %v, want %v", name, rows, got, want)
			}
		}
		for j := range square {
			check("combine", sum[0][j], rows, func(k int) float32 { return weights[k] * a[k][j] })
			for i := range square {
				check("gram", square[i][j], rows, func(k int) float32 { return a[k][i] * a[k][j] })
			}
			for i := range rows {
				check("multiply", product[i][j], len(square), func(k int) float32 { return a[i][k] * square[k][j] })
			}
		}
	}
}

func TestQuantileMatchesSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for range 500 {
		values := make([]int16, 1+rng.IntN(40))
		for i := range values {
			values[i] = int16(rng.IntN(12))
		}
		share, sorted := rng.Float64(), slices.Sorted(slices.Values(values))
		if got, want := quantile(values, share), sorted[int(share*float64(len(sorted)))]; got != want {
			t.Fatalf("quantile %v of %v is %d, want %d", share, sorted, got, want)
		}
	}
}
