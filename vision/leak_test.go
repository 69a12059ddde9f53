//go:build matprofile

package vision_test

import (
	"testing"

	"gocv.io/x/gocv"

	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

func TestNoMatLeaks(t *testing.T) {
	before := gocv.MatProfile.Count()
	r := vision.NewReader()
	for i, family := range simulate.Families() {
		scene := family.Scene(nil, 1)
		scene.Width, scene.Height = 640+300*(i%3), 480+300*(i%2)
		img := scene.MustRender().Image
		vision.Annotate(img, read(t, r, img, vision.Options{Trace: i%2 == 0}))
	}
	if gocv.MatProfile.Count() == before {
		t.Error("an open reader holds no Mat, so the count cannot be trusted")
	}
	r.Close()
	if left := gocv.MatProfile.Count() - before; left != 0 {
		t.Errorf("%d Mats are still open", left)
	}
}
