package sourcecode

import (
	"errors"
	"testing"
)

func TestSimpleWritesMarkerThenNumber(t *testing.T) {
	for shape, want := range map[Shape]string{{2, 0, 1}: "100000101", {0, 2, 1}: "10101", {0, 0, 4}: "0101"} {
		if got := must(must(NewSimple(shape)).Encode(NewID(5))); got != parseMessage(want) {
			t.Errorf("%v: got %b, want %s from the right", shape, got[0], want)
		}
	}
}

func TestSimpleReadsEveryIDInEveryTurn(t *testing.T) {
	for shape, period := range map[Shape]int{{3, 0, 0}: 4, {1, 2, 3}: 4, {0, 4, 1}: 2, {0, 0, 6}: 1} {
		code := must(NewSimple(shape))
		for n := range code.Capacity().lo {
			for turns := range 4 {
				id, got, err := code.Decode(shape.Turn(must(code.Encode(NewID(n))), turns))
				if err != nil || id != NewID(n) || got != turns%period {
					t.Fatalf("%v: ID %d turned %d times gave %v, %d, %v", shape, n, turns, id, got, err)
				}
			}
		}
		if _, err := code.Encode(code.Capacity()); !errors.Is(err, ErrOutOfRange) {
			t.Errorf("%v: Encode(capacity) gave %v", shape, err)
		}
	}
}

func TestSimpleAtItsLimits(t *testing.T) {
	code := must(NewSimple(Shape{32, 1, 0}))
	last, _ := code.Capacity().Sub(NewID(1))
	if id, turns, err := code.Decode(code.shape.Turn(must(code.Encode(last)), 3)); id != last || turns != 3 || err != nil {
		t.Errorf("%v came back as %v, %d, %v", last, id, turns, err)
	}
	if _, _, err := code.Decode(parseMessage("1010")); !errors.Is(err, ErrNoMarker) {
		t.Errorf("no marker gave %v", err)
	}
	if _, err := NewSimple(Shape{32, 1, 1}); err == nil {
		t.Error("a capacity of 2^128 was accepted")
	}
}
