package dotcode_test

import (
	"math/rand/v2"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
)

func TestSoftDecoderReadsNoisyMarksInAnyTurn(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, p := range dotcode.Profiles() {
		d := p.NewSoftDecoder()
		for trial := range 400 {
			id, turns := dotcode.NewID(rng.Uint64N(3_000_000)), trial%4
			seen := must(p.Encode(id)).Turn(turns)
			cells := measure(rng, seen, 0.45)
			clear(cells[:p.Side()])
			m := d.Decode(cells, 2, dotcode.NoCeiling)
			if !m.Found || m.NoMark || m.ID != id || m.Turns != turns || m.Grid != seen || m.Lead <= 0 {
				t.Fatalf("%v: ID %v turned %d times gave %+v", p, id, turns, m)
			}
		}
	}
}

func TestSoftDecoderChargesForTheCentre(t *testing.T) {
	for _, p := range dotcode.Profiles() {
		d, cells := p.NewSoftDecoder(), measure(rand.New(rand.NewPCG(1, 1)), must(p.Encode(dotcode.NewID(7))), 0)
		cells[len(cells)/2] *= -0.5
		if m := d.Decode(cells, 1, 0.6); m.ID != dotcode.NewID(7) || m.Cost != 0.5 {
			t.Errorf("%v: %+v", p, m)
		}
		if m := d.Decode(cells, 1, 0.5); m.Found {
			t.Errorf("%v: %+v is not under the ceiling", p, m)
		}
		if n := testing.AllocsPerRun(10, func() { d.Decode(cells, 2, dotcode.NoCeiling) }); n != 0 {
			t.Errorf("%v: %v allocations", p, n)
		}
	}
}

func TestSoftDecoderFlagsBlankAndFullGrids(t *testing.T) {
	d := must(dotcode.Lookup("7x7")).NewSoftDecoder()
	for _, value := range []float32{-1, 1} {
		cells := make([]float32, 49)
		for i := range cells {
			cells[i] = value
		}
		if m := d.Decode(cells, 2, dotcode.NoCeiling); !m.Found || !m.NoMark {
			t.Errorf("all cells %v: %+v", value, m)
		}
	}
}
