package datasheet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/channel/measure"
	"github.com/dotmark/dotmark/dotcode"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var quick = Options{Steps: 3e7, Weights: measure.Cheapest, ErrorRates: []float64{0.02}}

func TestSheetsOfTheShippedProfiles(t *testing.T) {
	for name, phrases := range map[string][]string{
		"7x7":   {"A12=17296 A16=535095 A20=3995376 A24=7681680", "909 of the first", "3 1.1e-03 4 1.3e-02", "4 by 4 cells may", "12x12", " 12 6 3 "},
		"9x9":   {"A16=97565", "5 2.3e-05", "7 3.2e-03", "6 by 6 cells may", "1 whole line plus 1 stray dot [exact]", "All 40 message bits", "14x14"},
		"13x13": {"Distance 20 [exact", "up to 19 [exact", "error rate [bound", "<= ", "8 by 8 cells may", "18x18"},
	} {
		sheet := must(Compute(t.Context(), must(dotcode.Lookup(name)), quick))
		text := strings.Join(strings.Fields(sheet.Text()), " ")
		for _, phrase := range phrases {
			if !strings.Contains(text, phrase) {
				t.Errorf("%s lacks %q:\n%s", name, phrase, sheet.Text())
			}
		}
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(must(json.Marshal(sheet)), &fields); err != nil {
			t.Fatal(err)
		}
		for figure := range sheet.Labels {
			if fields[figure] == nil {
				t.Errorf("%s: label %s has no figure", name, figure)
			}
		}
	}
}

// Columns, where the sheet measures rows, over all 2^24 words.
func TestLinesAndPatchOf7x7ByBruteForce(t *testing.T) {
	p := must(dotcode.Lookup("7x7"))
	var rows []uint64 // a byte per column
	for _, row := range p.Code().Generator() {
		var grid uint64
		for position := range row.Ones() {
			r, c := p.Cell(position)
			grid |= 1 << (8*c + r)
		}
		rows = append(rows, grid)
	}
	span := func(mask uint64) int { return bits.Len64(mask) - bits.TrailingZeros64(mask) }
	profile, smallestBox := []int{48, 48, 48, 48}, 7
	for i, word := uint(1), uint64(0); i < 1<<24; i++ {
		if word ^= rows[bits.TrailingZeros(i)]; bits.OnesCount64(word) > 20 {
			continue // heavier words set no record, as the comparison below confirms
		}
		var weights [7]int
		var usedRows, usedColumns uint64
		for c := range weights {
			column := word >> (8 * c) & 0xff
			weights[c], usedRows, usedColumns = bits.OnesCount64(column), usedRows|column, usedColumns|min(column, 1)<<c
		}
		slices.Sort(weights[:])
		for j, left := 0, bits.OnesCount64(word); j < len(profile); j++ {
			profile[j], left = min(profile[j], left), left-weights[6-j]
		}
		smallestBox = min(smallestBox, max(span(usedRows), span(usedColumns)))
	}
	sheet := must(Compute(t.Context(), p, quick))
	if fmt.Sprint(append(sheet.DistanceProfile, measure.Range{})) != fmt.Sprint(profile) || sheet.LargestPatch != smallestBox-1 {
		t.Errorf("profile %v and patch %d; want %v and %d", sheet.DistanceProfile, sheet.LargestPatch, profile, smallestBox-1)
	}
}

func TestAFilesDistanceIsVerifiedOrCalledABound(t *testing.T) {
	for _, v := range []struct {
		from         string
		stated, want int
		kind         string
	}{{"7x7", 9, 12, Exact}, {"13x13", 20, 20, Bound}} {
		def := must(dotcode.Lookup(v.from)).Definition()
		def.Name, def.Distance = "copy", v.stated
		o := quick
		o.Steps = 2e6
		if s := must(Compute(t.Context(), must(dotcode.New(def)), o)); s.Distance != v.want || s.Labels["distance"].Kind != v.kind {
			t.Errorf("%s stated as %d: %d, %v", v.from, v.stated, s.Distance, s.Labels["distance"])
		}
	}
}

func TestUnequalProtectionIsShown(t *testing.T) {
	ring, corners := must(dotcode.ParseGrid("01110 10001 10001 10001 01110")), must(dotcode.ParseGrid("10001 00000 00000 00000 10001"))
	p := must(dotcode.New(dotcode.Definition{Name: "tiny", Side: 5, Distance: 4, R: 2, Base: dotcode.NewGrid(5), Generators: []dotcode.Grid{ring, corners}}))
	text := must(Compute(t.Context(), p, quick)).Text()
	if !strings.Contains(text, "each message bit:\n  12 4\n") || !strings.Contains(text, "WARNING: too weak") {
		t.Error(text)
	}
}

func TestEveryStageStopsWhenCancelled(t *testing.T) {
	for _, stage := range []string{"weights", "hidden dots", "whole lines"} {
		ctx, cancel := context.WithCancel(t.Context())
		o := quick
		o.Progress = func(current string, _ float64) {
			if current == stage {
				cancel()
			}
		}
		if _, err := Compute(ctx, dotcode.Default(), o); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", stage, err)
		}
		cancel()
	}
}

func TestSmallestDataMatrix(t *testing.T) {
	for capacity, want := range map[string]int{
		"1000000": 10, "1000001": 12, "10000000000": 12, "10000000001": 14, "0x80000000000000000000000000000000": 18,
	} {
		if got := SmallestDataMatrix(must(dotcode.ParseID(capacity))); got.Side != want {
			t.Errorf("%s IDs: %+v, want side %d", capacity, got, want)
		}
	}
}
