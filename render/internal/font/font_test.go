package font

import (
	"fmt"
	"testing"
)

func TestBothFacesCoverEuropeanLatin(t *testing.T) {
	letters := "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿĂăĄąĆćČčĎďĐđĒēĖėĘęĚěĞğİıĶķĽľŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŹźŻżŽžȘșȚț°µ€"
	for r := '!'; r <= '~'; r++ {
		letters += string(r)
	}
	shapes := map[string]rune{}
	for _, r := range letters {
		dots, ok := Dots(r)
		if !ok || len(dots) == 0 || Glyph(r) == 0 {
			t.Errorf("%#U: %d dots, glyph %d", r, len(dots), Glyph(r))
		}
		for _, p := range dots {
			if top := CapHeight - Ascent; p.X < 0 || p.X >= Advance-1 || p.Y < top || float64(p.Y-top) >= LineHeight {
				t.Errorf("%#U has a dot outside its cell, at %v", r, p)
			}
		}
		if other, taken := shapes[fmt.Sprint(dots)]; taken {
			t.Errorf("%#U looks like %#U", r, other)
		}
		shapes[fmt.Sprint(dots)] = r
	}
}

func TestMatrixRefusesWhatItCannotShow(t *testing.T) {
	for _, r := range "Жệ部\u0301" {
		if HasDots(r) {
			t.Errorf("%#U", r)
		}
	}
}

func TestColumns(t *testing.T) {
	for line, want := range map[string]int{"Größe": 5, "部品A": 5, "q\u0301": 1} {
		if got := Columns(line); got != want {
			t.Errorf("%q: %d", line, got)
		}
	}
}
