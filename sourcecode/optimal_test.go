package sourcecode

import (
	"errors"
	"math/rand/v2"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parseMessage(text string) Message {
	var m Message
	for i, c := range text {
		m[i/64] |= uint64(c-'0') << (i % 64)
	}
	return m
}

func TestOptimalVectors(t *testing.T) {
	for shape, want := range capacityVectors {
		if got := must(NewOptimal(shape)).Capacity().String(); got != want {
			t.Errorf("%v: capacity %s, want %s", shape, got, want)
		}
	}
	for _, v := range messageVectors {
		code, id, want := must(NewOptimal(v.shape)), must(ParseID(v.id)), parseMessage(v.message)
		if got := must(code.Encode(id)); got != want {
			t.Errorf("%v: Encode(%v) = %x, want %x", v.shape, id, got, want)
		}
		checkEveryTurn(t, code, id)
	}
}

func checkEveryTurn(t *testing.T, code *Optimal, id ID) {
	upright, period := must(code.Encode(id)), 4
	for turns := range 4 {
		m := code.shape.Turn(upright, turns)
		if turns > 0 && m == upright {
			period = min(period, turns)
		}
		if gotID, gotTurns := code.Decode(m); gotID != id || gotTurns != turns%period {
			t.Fatalf("%v: ID %v turned %d times decodes to %v, %d turns", code.shape, id, turns, gotID, gotTurns)
		}
	}
}

func TestEveryIDOfSixBlocksInEveryTurn(t *testing.T) {
	code := must(NewOptimal(Shape{P: 6}))
	for n := range uint64(4_195_360) {
		checkEveryTurn(t, code, NewID(n))
	}
}

func TestSmallShapesAreBijections(t *testing.T) {
	for i := 1; i < 4*4*3; i++ {
		shape := Shape{i / 12, i / 3 % 4, i % 3}
		if shape.Bits() > 16 {
			continue
		}
		code, reached := must(NewOptimal(shape)), map[ID]bool{}
		for bits := range uint64(1) << shape.Bits() {
			id, turns := code.Decode(Message{bits})
			if back := shape.Turn(must(code.Encode(id)), turns); back != (Message{bits}) {
				t.Fatalf("%v: message %b decodes to %v, which encodes to %b", shape, bits, id, back[0])
			}
			reached[id] = true
		}
		if NewID(uint64(len(reached))) != code.Capacity() {
			t.Errorf("%v: %d IDs reached of %v", shape, len(reached), code.Capacity())
		}
		for id := range reached {
			checkEveryTurn(t, code, id)
		}
	}
}

func TestWidestShapes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, shape := range []Shape{{32, 0, 1}, {1, 62, 1}, {0, 64, 0}, {0, 0, 127}, {24, 2, 0}, {15, 3, 2}} {
		code := must(NewOptimal(shape))
		last, _ := code.Capacity().Sub(NewID(1))
		checkEveryTurn(t, code, last)
		for range 500 {
			if id := (ID{rng.Uint64() >> rng.IntN(64), rng.Uint64()}); id.Cmp(last) < 0 {
				checkEveryTurn(t, code, id)
			}
		}
		if _, err := code.Encode(code.Capacity()); !errors.Is(err, ErrOutOfRange) {
			t.Errorf("%v: Encode(capacity) gave %v", shape, err)
		}
	}
}

func TestBadShapesAreRefused(t *testing.T) {
	for _, shape := range []Shape{{}, {-1, 4, 0}, {32, 1, 0}, {0, 64, 1}, {0, 0, 128}, {1 << 30, 0, 0}} {
		if _, err := NewOptimal(shape); err == nil {
			t.Errorf("%v was accepted", shape)
		}
	}
}

func TestTurnShiftsBlocksRight(t *testing.T) {
	got := Shape{2, 3, 3}.Turn(parseMessage("10000011"+"100011"+"010"), 1)
	if want := parseMessage("01001001" + "010011" + "010"); got != want {
		t.Errorf("got %b, want %b", got[0], want[0])
	}
}

func BenchmarkOptimal(b *testing.B) {
	code, id := must(NewOptimal(Shape{P: 10})), NewID(253_807_355_921)
	turned := code.shape.Turn(must(code.Encode(id)), 2)
	b.Run("Encode", func(b *testing.B) {
		for b.Loop() {
			must(code.Encode(id))
		}
	})
	b.Run("Decode", func(b *testing.B) {
		for b.Loop() {
			code.Decode(turned)
		}
	})
}
