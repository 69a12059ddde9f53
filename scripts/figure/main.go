// Figure draws the README's picture: a simulated frame, and what the reader makes of it.
//
//	go run ./scripts/figure > docs/images/reading.jpg
package main

import (
	"context"
	"image/jpeg"
	"log"
	"os"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
)

func main() {
	peened, lasered := simulate.Dots{Style: simulate.Peened}, simulate.Dots{Style: simulate.LaserDark}
	frame := simulate.Scene{
		Seed: 4, Width: 1100, Height: 400, Surface: simulate.Brushed, Level: 140, Uneven: 0.3, Blur: 0.8, Noise: 3,
		Marks: []simulate.Mark{
			{ID: dotcode.NewID(1375211), Dots: peened, Pose: simulate.Pose{X: -360, Y: 10, Pitch: 24, Rotation: 17}},
			{ID: dotcode.NewID(1375212), Dots: lasered, Pose: simulate.Pose{X: 20, Y: 10, Pitch: 21, Rotation: 236}, Lost: 2, Dust: 4, Scratches: 2},
			{ID: dotcode.NewID(4017), Profile: dotcode.Profiles()[0], Dots: peened, Pose: simulate.Pose{X: 370, Y: -40, Pitch: 20, Rotation: 110}},
		},
		Clutter: []simulate.Clutter{{Kind: simulate.Text, Cells: 5, Dots: peened, Pose: simulate.Pose{X: 370, Y: 140, Pitch: 9}}},
	}.MustRender()
	result, err := vision.Read(context.Background(), frame.Image, vision.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := jpeg.Encode(os.Stdout, vision.Annotate(frame.Image, result), &jpeg.Options{Quality: 88}); err != nil {
		log.Fatal(err)
	}
}
