//go:build matprofile

package frame_test

import (
	"testing"

	"gocv.io/x/gocv"

	"github.com/dotmark/dotmark/vision/frame"
)

func TestNoMatLeaks(t *testing.T) {
	img := grey(0, 255)
	before := gocv.MatProfile.Count()
	mustDecode(t, pngFile(t, img))
	mustDecode(t, convert(t, pngFile(t, img), "bmp2"))
	if _, err := frame.DecodeRaw(img.Pix, frame.Raw{Width: width, Height: height, Format: "BayerRG8"}, frame.Limits{}); err != nil {
		t.Fatal(err)
	}
	if _, err := frame.EncodeJPEG(img, 50); err != nil {
		t.Fatal(err)
	}
	if open := gocv.MatProfile.Count() - before; open != 0 {
		t.Errorf("%d matrices are left open", open)
	}
}
