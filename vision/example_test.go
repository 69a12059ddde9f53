package vision_test

import (
	"context"
	"fmt"
	"log"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/internal/simulate"
	"github.com/dotmark/dotmark/vision"
	"github.com/dotmark/dotmark/vision/frame"
)

func ExampleRead() {
	file := simulate.Clean(nil, dotcode.NewID(1375211)).JPEG() // what a camera would send
	img, err := frame.Decode(file, frame.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := vision.Read(context.Background(), img, vision.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range result.Marks {
		fmt.Println(m.ID, m.Profile, m.Quality.Grade)
	}
	// Output: 1375211 9x9 A
}
