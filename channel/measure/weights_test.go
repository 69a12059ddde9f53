package measure

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/dotmark/dotmark/channel"
)

func TestWeightsOfTheQuadraticResidueCodes(t *testing.T) {
	const want48 = "0:1 12:17296 16:535095 20:3995376 24:7681680 28:3995376 32:535095 36:17296 48:1"
	c := must(channel.DoubleCirculant(topRow48))
	for method, steps := range map[Method]float64{Enumeration: 2e7, MacWilliams: 2e7, InformationSets: 1e5} {
		if got := nonzero(must(CountWeights(t.Context(), c, method, Effort{Steps: steps}))); got != want48 {
			t.Errorf("[48,24] by %s: %s", method, got)
		}
	}

	c = must(channel.DoubleCirculant(topRow80))
	if low := must(lowWeights(t.Context(), c, ample)); nonzero(Weights{Counts: low}) != "0:1 16:97565" {
		t.Errorf("[80,40] by information sets: %v", low)
	}
	byTheorem, total := must(CountWeights(t.Context(), c, Cheapest, Effort{Steps: 1e7})), new(big.Int)
	for _, count := range byTheorem.Counts {
		total.Add(total, count)
	}
	if !byTheorem.Gleason || !strings.HasPrefix(nonzero(byTheorem), "0:1 16:97565 ") || total.Int64() != 1<<40 {
		t.Errorf("[80,40] by Gleason's theorem: %s", nonzero(byTheorem))
	}
}

func TestWalshPowerSumsAndLowWeights(t *testing.T) {
	for _, v := range []struct {
		first, last  uint64
		sums, counts string
	}{
		{1, 7, "[42 301 2100 14707]", "[7 7 0 0]"},
		{1, 15, "[210 3165 47460 711915]", "[35 105 168 280]"},
		{16, 31, "[0 4096 0 1048576]", "[0 140 0 448]"},
		{4, 15, "[96 1344 15360 187392]", "[16 39 48 48]"},
	} {
		var columns []uint64
		for column := v.first; column <= v.last; column++ {
			columns = append(columns, column)
		}
		c := fromColumns(columns)
		sums, counts := must(walshPowerSums(t.Context(), c, ample)), must(CountWeights(t.Context(), c, Walsh, ample)).Counts
		if fmt.Sprint(sums[3:]) != v.sums || fmt.Sprint(counts[3:]) != v.counts {
			t.Errorf("columns %d to %d: sums %v, counts %v", v.first, v.last, sums, counts)
		}
	}
	if _, err := CountWeights(t.Context(), fromColumns([]uint64{1, 2, 3, 3}), Walsh, ample); err == nil {
		t.Error("a repeated column was accepted")
	}
}

func TestKanaiSugiyamaCode(t *testing.T) {
	const want = "0:1 6:168 8:210 10:1008 12:280 14:360 16:21"
	constructionX := func(tails ...uint64) *channel.Code {
		var columns []uint64
		for x := range uint64(16) {
			columns = append(columns, 1|x<<1|fieldTimes(x, fieldTimes(x, x, 0x13), 0x13)<<5)
		}
		for _, a := range tails {
			columns = append(columns, a<<5|1<<9)
		}
		return fromColumns(columns)
	}
	cyclic := fromPolynomial(21, 11, 0x559)
	for _, c := range []*channel.Code{cyclic, constructionX(1, alphaTo(3, 0x13), alphaTo(6, 0x13), alphaTo(9, 0x13), alphaTo(12, 0x13))} {
		if got := nonzero(must(CountWeights(t.Context(), c, Cheapest, ample))); got != want {
			t.Errorf("weights %s", got)
		}
		if got := nonzero(must(CountWeights(t.Context(), c.Dual(), Cheapest, ample))); !strings.HasPrefix(got, "0:1 5:21 ") {
			t.Errorf("dual weights %s", got)
		}
	}
	if sums := must(walshPowerSums(t.Context(), cyclic, ample)); fmt.Sprint(sums[3:]) != "[0 1281 0 246981]" {
		t.Errorf("power sums %v", sums)
	}
	if got := nonzero(must(CountWeights(t.Context(), constructionX(1, 2, 4, 8, 15), Walsh, ample))); got != "0:1 6:152" {
		t.Errorf("with other tails: %s", got)
	}
}

func TestMethodsAgreeOnRandomCodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		k := 1 + rng.IntN(12)
		c := randomCode(rng, k+rng.IntN(15), k)
		want := must(CountWeights(t.Context(), c, Enumeration, ample))
		d, _ := want.Distance()
		for method, steps := range map[Method]float64{MacWilliams: 1e6, Walsh: 1e6, InformationSets: twoTo(rng.IntN(k + 2))} {
			if method == Walsh && d < 3 {
				continue
			}
			got := must(CountWeights(t.Context(), c, method, Effort{Steps: steps})).Counts
			if !slices.EqualFunc(got, want.Counts[:len(got)], func(a, b *big.Int) bool { return a.Cmp(b) == 0 }) {
				t.Fatalf("%v by %s: %v, want %v", c, method, got, want.Counts)
			}
		}
		loose, tight := must(Distance(t.Context(), c, 1, Effort{Steps: 20})), must(Distance(t.Context(), c, 1, ample))
		if tight != exactly(d) || loose.Min > d || loose.Max < d {
			t.Fatalf("%v: distance %v or %v, want %d", c, loose, tight, d)
		}
	}
}

func TestDistanceOfLongCodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 10 {
		c := randomCode(rng, 100+rng.IntN(157), 14)
		want, _ := must(CountWeights(t.Context(), c, Enumeration, ample)).Distance()
		if got := must(Distance(t.Context(), c, 1, ample)); got != exactly(want) {
			t.Errorf("%v: distance %v, want %d", c, got, want)
		}
	}
}

func TestCostlyMethodsAreRefused(t *testing.T) {
	for _, method := range []Method{Enumeration, MacWilliams, Walsh} {
		if _, err := CountWeights(t.Context(), must(channel.DoubleCirculant(topRow80)), method, ample); !errors.Is(err, ErrTooCostly) {
			t.Errorf("%s: %v", method, err)
		}
	}
}

func TestLongCountsReportProgressAndStop(t *testing.T) {
	for _, method := range []Method{Enumeration, InformationSets} {
		ctx, cancel := context.WithCancel(t.Context())
		endless := Effort{Steps: 2e12, Progress: func(done float64) {
			if done > 0 {
				cancel()
			}
		}}
		if _, err := CountWeights(ctx, must(channel.DoubleCirculant(topRow80)), method, endless); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", method, err)
		}
		cancel()
	}
}

func TestChanceOfWrongWordAgainstEveryErrorPattern(t *testing.T) {
	const rate = 0.07
	c := must(channel.BCH(15, 5))
	weights, decoder := must(CountWeights(t.Context(), c, Cheapest, ample)), channel.NewBoundedDecoder(c)
	for limit := range 3 {
		var wrong, notRight, matched float64
		for bits := range uint64(1) << 15 {
			pattern := channel.Word{bits}
			word, ok := decoder.Decode(pattern, limit)
			if ok {
				matched += twoTo(-15)
			}
			if chance := patternChance(15, pattern.Weight(), rate); !ok {
				notRight += chance
			} else if word.Weight() > 0 {
				notRight, wrong = notRight+chance, wrong+chance
			}
		}
		got, exact := ChanceOfWrongWord(c, weights, 5, limit, rate)
		bound, boundExact := ChanceOfWrongWord(c, Weights{}, 5, limit, rate)
		if math.Abs(got/wrong-1) > 1e-9 || !exact || bound < wrong || boundExact {
			t.Errorf("t=%d: wrong word %g, bound %g, want %g", limit, got, bound, wrong)
		}
		if math.Abs(ChanceOfMoreErrors(15, limit, rate)-notRight) > 1e-9 || math.Abs(ChanceOfRandomMatch(c, limit)-matched) > 1e-9 {
			t.Errorf("t=%d: want %g not right and %g matched", limit, notRight, matched)
		}
	}
}
