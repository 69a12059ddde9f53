package dotcode_test

import (
	"fmt"
	"log"

	"github.com/dotmark/dotmark/dotcode"
)

func Example() {
	mark, err := dotcode.Default().Encode(dotcode.NewID(1375211))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(mark)
	// Output:
	// ●●·●●·●·●
	// ·●······●
	// ●····●··●
	// ··●···●··
	// ●·●●●●●·●
	// ···●·····
	// ●··●●●·●●
	// ●··●··●·●
	// ●●·●●·●·●
}

func ExampleProfile_Decode() {
	profile := dotcode.Default()
	mark, err := profile.Encode(dotcode.NewID(1375211))
	if err != nil {
		log.Fatal(err)
	}
	seen := mark.Turn(1).Mirror()
	seen.Set(0, 0, false) // a dot is missing

	reading, err := profile.Decode(seen)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", reading)
	// Output: {ID:1375211 Turns:1 Mirrored:true Corrected:1}
}

// Issue only sturdy IDs: the others are near a shifted or mirrored mark.
func ExampleProfile_Sturdy() {
	profile, err := dotcode.Lookup("7x7")
	if err != nil {
		log.Fatal(err)
	}
	for n := range uint64(3) {
		fmt.Println(n, profile.Sturdy(dotcode.NewID(n)))
	}
	// Output:
	// 0 true
	// 1 false
	// 2 false
}

func ExampleSoftDecoder() {
	profile := dotcode.Default()
	mark, err := profile.Encode(dotcode.NewID(42))
	if err != nil {
		log.Fatal(err)
	}
	// Glare hides the first two rows, which stay 0.
	cells := make([]float32, 9*9)
	for i := 2 * 9; i < len(cells); i++ {
		cells[i] = -1
		if mark.At(i/9, i%9) {
			cells[i] = 1
		}
	}
	match := profile.NewSoftDecoder().Decode(cells, 2, dotcode.NoCeiling)
	fmt.Println("ID", match.ID, "cost", match.Cost, "lead", match.Lead)
	// Output: ID 42 cost 0 lead 5
}

// A 96-bit EPC fits in the 13x13 profile.
func ExampleParseID() {
	id, err := dotcode.ParseID("0x3074257BF7194E4000001A85")
	if err != nil {
		log.Fatal(err)
	}
	for _, profile := range dotcode.Profiles() {
		fmt.Println(profile, id.Cmp(profile.Capacity()) < 0)
	}
	// Output:
	// 7x7 false
	// 9x9 false
	// 13x13 true
}
