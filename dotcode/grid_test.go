package dotcode_test

import (
	"math/rand/v2"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
)

func TestTurnAndMirrorMoveEveryCell(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for side := 1; side <= dotcode.MaxSide; side++ {
		g := randomGrid(rng, side)
		turned, mirror := dotcode.NewGrid(side), dotcode.NewGrid(side)
		for i := range side * side {
			row, col := i/side, i%side
			turned.Set(col, side-1-row, g.At(row, col))
			mirror.Set(row, side-1-col, g.At(row, col))
		}
		if g.Turn(1) != turned || turned.Turn(-1) != g || g.Turn(6) != turned.Turn(1) || g.Mirror() != mirror {
			t.Errorf("side %d:\n%v", side, g)
		}
		if g.At(-1, 0) || g.At(0, side) {
			t.Errorf("side %d: a cell outside is dotted", side)
		}
	}
}

func FuzzParseGrid(f *testing.F) {
	for _, seed := range []string{"10 01", "●·\r\n··\r\n", "", "1 1", "12 01", "\xff"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := dotcode.ParseGrid(text)
		if err != nil {
			return
		}
		var back dotcode.Grid
		if err := back.UnmarshalText(must(g.MarshalText())); err != nil || back != g || must(dotcode.ParseGrid(g.String())) != g {
			t.Fatalf("%q does not survive printing", text)
		}
	})
}
