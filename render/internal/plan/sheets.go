package plan

import "github.com/dotmark/dotmark/render/internal/units"

// Sheet is a kind of paper, plain or with labels. The labels are centred on it.
type Sheet struct {
	Name               string
	Paper, Label, Step Point
	Columns, Rows      int
}

// A4 is the paper of a batch that names none.
var A4 = Point{210, 297}

var letter = inches(8.5, 11)

func inches(x, y float64) Point { return Point{x, y}.Scale(units.Inch) }

// Sheets lists plain papers, a roll with a label on each page, and Avery's common layouts.
var Sheets = []Sheet{
	{Name: "a4", Paper: A4},
	{Name: "letter", Paper: letter},
	{Name: "roll"},
	{"l7159", A4, Point{63.5, 33.9}, Point{66.04, 33.9}, 3, 8},
	{"l7160", A4, Point{63.5, 38.1}, Point{66.04, 38.1}, 3, 7},
	{"l7163", A4, Point{99.1, 38.1}, Point{101.6, 38.1}, 2, 7},
	{"l7651", A4, Point{38.1, 21.2}, Point{40.64, 21.2}, 5, 13},
	{"5160", letter, inches(2.625, 1), inches(2.75, 1), 3, 10},
	{"5163", letter, inches(4, 2), inches(4.1875, 2), 2, 5},
	{"5167", letter, inches(1.75, 0.5), inches(2.05, 0.5), 4, 20},
}
