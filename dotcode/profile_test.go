package dotcode_test

import (
	"errors"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestMarkVectors(t *testing.T) {
	for _, v := range markVectors {
		p, id, want := must(dotcode.Lookup(v.profile)), must(dotcode.ParseID(v.id)), must(dotcode.ParseGrid(v.rows))
		if margin := must(p.Margin(id)); v.margin != unknown && margin != v.margin {
			t.Errorf("%v %v: margin %d, want %d", p, id, margin, v.margin)
		}
		got, err := p.Encode(id)
		if want.Dots() == 0 || want.Dots() == p.Code().N() {
			if _, decodeErr := p.Decode(want); !errors.Is(err, dotcode.ErrNoMark) || !errors.Is(decodeErr, dotcode.ErrNoMark) {
				t.Errorf("%v %v: errors %v and %v, want ErrNoMark", p, id, err, decodeErr)
			}
			continue
		}
		if err != nil || got != want {
			t.Errorf("%v %v: got %v\n%v\nwant\n%v", p, id, err, got, want)
		}
		for turns := range 4 {
			if r, _ := p.Decode(want.Turn(turns)); r.ID != id || want.Turn(r.Turns) != want.Turn(turns) {
				t.Errorf("%v %v turned %d times: read %+v", p, id, turns, r)
			}
		}
	}
}

func TestSturdyAmongTheFirstThousand(t *testing.T) {
	p, sturdy := must(dotcode.Lookup("7x7")), 0
	for n := range uint64(1000) {
		if p.Sturdy(dotcode.NewID(n)) {
			sturdy++
		}
	}
	if sturdy != 909 {
		t.Errorf("%d are sturdy, want 909", sturdy)
	}
}
