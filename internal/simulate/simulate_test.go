package simulate_test

import (
	"bytes"
	"errors"
	"image"
	"math"
	"testing"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
)

// sample reads the cells of an untilted ink mark at the places that its corners imply.
func sample(img *image.Gray, corners [4][2]float64, side int) dotcode.Grid {
	const threshold = 130 // between the default surface and its ink
	g := dotcode.NewGrid(side)
	for row := range side {
		for col := range side {
			var at [2]int
			for i := range at {
				across, down := corners[1][i]-corners[0][i], corners[3][i]-corners[0][i]
				at[i] = int(math.Round(corners[0][i] + (across*float64(col)+down*float64(row))/float64(side-1)))
			}
			g.Set(row, col, img.GrayAt(at[0], at[1]).Y < threshold)
		}
	}
	return g
}

func TestTruthLeadsToTheUprightGrid(t *testing.T) {
	for _, p := range dotcode.Profiles() {
		for seed := range uint64(8) {
			m := simulate.Named("clean").Scene(p, seed).Marks[0]
			m.Mirrored = seed%2 == 1
			f := simulate.Scene{Marks: []simulate.Mark{m}}.MustRender()
			truth := f.Truth[0]
			want, _ := p.Encode(truth.ID)
			if got := sample(f.Image, truth.Corners, p.Side()); got != want {
				t.Fatalf("%v, seed %d: sampled\n%v\nwant\n%v", p, seed, got, want)
			}
			c := truth.Corners
			clockwise := (c[1][0]-c[0][0])*(c[3][1]-c[0][1]) > (c[1][1]-c[0][1])*(c[3][0]-c[0][0])
			if truth.Mirrored != m.Mirrored || clockwise == m.Mirrored {
				t.Errorf("%v, seed %d: corners %v do not suit mirrored = %v", p, seed, c, m.Mirrored)
			}
		}
	}
}

func TestCleanHoldsEveryID(t *testing.T) {
	var ids []dotcode.ID
	for n := range uint64(11) {
		ids = append(ids, dotcode.NewID(1000+n))
	}
	for _, p := range dotcode.Profiles() {
		f := simulate.Clean(p, ids...)
		for i, id := range ids {
			if r, err := p.Decode(sample(f.Image, f.Truth[i].Corners, p.Side())); err != nil || r != (dotcode.Reading{ID: id}) {
				t.Errorf("%v: mark of %v reads as %+v, %v", p, id, r, err)
			}
		}
	}
}

func TestCornersFollowThePose(t *testing.T) {
	corners := func(p simulate.Pose) [4][2]float64 {
		return simulate.Scene{Width: 201, Height: 101, Marks: []simulate.Mark{{Pose: p}}}.MustRender().Truth[0].Corners
	}
	for name, c := range map[string]struct {
		pose simulate.Pose
		want [2]float64
	}{
		"upright":  {simulate.Pose{Pitch: 10, X: 5}, [2]float64{65, 10}},
		"turned":   {simulate.Pose{Pitch: 10, Rotation: 90}, [2]float64{140, 10}},
		"mirrored": {simulate.Pose{Pitch: 10, Mirrored: true}, [2]float64{140, 10}},
		"tilted":   {simulate.Pose{Pitch: 10, Tilt: 60}, [2]float64{57.71, 28.86}},
		"wrapped":  {simulate.Pose{Pitch: 10, Wrap: 90}, [2]float64{64.81, 10.91}},
	} {
		if got := corners(c.pose)[0]; math.Hypot(got[0]-c.want[0], got[1]-c.want[1]) > 0.02 {
			t.Errorf("%s: the first corner is at %v, want %v", name, got, c.want)
		}
	}
}

func TestDamageChangesSoManyCells(t *testing.T) {
	id := dotcode.NewID(1375211)
	whole, _ := dotcode.Default().Encode(id)
	dots := func(m simulate.Mark) int {
		m.ID = id
		f := simulate.Scene{Marks: []simulate.Mark{m}}.MustRender()
		return sample(f.Image, f.Truth[0].Corners, whole.Side()).Dots()
	}
	if got := dots(simulate.Mark{Lost: 5, Extra: 2}); got != whole.Dots()-3 {
		t.Errorf("5 lost and 2 extra leave %d of %d dots", got, whole.Dots())
	}
	if got := dots(simulate.Mark{Covered: 0.5, Flush: true}); got < whole.Dots()/3 || got > 2*whole.Dots()/3 {
		t.Errorf("half a cover leaves %d of %d dots", got, whole.Dots())
	}
	if got := dots(simulate.Mark{Covered: 1, Flush: true}); got != 0 {
		t.Errorf("a whole cover leaves %d dots", got)
	}
}

func TestFamiliesRepeatAndKeepTheirPromise(t *testing.T) {
	for _, family := range simulate.Families() {
		for _, p := range dotcode.Profiles() {
			f := family.Frame(p, 1)
			if (len(f.Truth) == 0) != (family.Expect == simulate.Decoy) {
				t.Errorf("%s, %v: %d marks", family.Name, p, len(f.Truth))
			}
			for _, truth := range f.Truth {
				for _, c := range truth.Corners {
					if family.Expect == simulate.Readable && !image.Pt(int(c[0]), int(c[1])).In(f.Image.Rect.Inset(10)) {
						t.Errorf("%s, %v: corner %v is out of the frame", family.Name, p, c)
					}
				}
			}
		}
		first, other, again := family.Frame(nil, 1), family.Frame(nil, 2), family.Frame(nil, 1)
		if !bytes.Equal(first.Image.Pix, again.Image.Pix) || bytes.Equal(first.Image.Pix, other.Image.Pix) {
			t.Errorf("%s: the seed does not decide the picture", family.Name)
		}
	}
}

func TestImpossibleScenesAreRefused(t *testing.T) {
	if _, err := (simulate.Scene{Width: -1}).Render(); err == nil {
		t.Error("a negative width was rendered")
	}
	_, err := simulate.Scene{Marks: []simulate.Mark{{ID: dotcode.Default().Capacity()}}}.Render()
	if !errors.Is(err, dotcode.ErrOutOfRange) {
		t.Errorf("an ID beyond the profile gave %v", err)
	}
}

func BenchmarkRender(b *testing.B) {
	for _, name := range []string{"clean", "peened"} {
		scene := simulate.Named(name).Scene(nil, 1)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				scene.MustRender()
			}
		})
	}
}
