package render_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/url"
	"os"

	"github.com/dotmark/dotmark/dotcode"
	"github.com/dotmark/dotmark/render"
)

func Example() {
	r, err := render.New(render.Bits, dotcode.Default(), nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := r.Write(os.Stdout, render.Mark{ID: dotcode.NewID(1375211)}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 110110101
	// 010000001
	// 100001001
	// 001000100
	// 101111101
	// 000100000
	// 100111011
	// 100100101
	// 110110101
}

func ExampleNew_impossibleGeometry() {
	_, err := render.New(render.ZPL, nil, url.Values{"dpi": {"203"}, "pitch": {"0.2mm"}})
	fmt.Println(err)
	// Output: pitch 0.2mm is under 3 printer dots at 203 dpi; the nearest that works is 0.375mm
}

func ExampleRenderer_Batch() {
	ctx := context.Background()
	r, err := render.New(render.PDF, nil, url.Values{"sheet": {"l7651"}, "caption": {"No. {id}"}})
	if err != nil {
		log.Fatal(err)
	}
	batch, err := r.Batch(ctx, render.Range(dotcode.Range{First: dotcode.NewID(1000), Last: dotcode.NewID(1999)}))
	if err != nil {
		log.Fatal(err)
	}
	if err := batch.Write(ctx, io.Discard); err != nil {
		log.Fatal(err)
	}
	fmt.Println(batch.Len(), "labels on", batch.Pages(), "sheets of", batch.ContentType())
	// Output: 1000 labels on 16 sheets of application/pdf
}
