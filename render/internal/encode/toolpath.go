package encode

import (
	"cmp"
	"math"
	"slices"

	"github.com/dotmark/dotmark/render/internal/font"
	"github.com/dotmark/dotmark/render/internal/plan"
	"github.com/dotmark/dotmark/render/internal/tour"
)

// ToolKind is what makes the dots.
type ToolKind string

// The kinds of tool.
const (
	Laser  ToolKind = "laser"
	Stylus ToolKind = "stylus"
	Drill  ToolKind = "drill"
)

// Tool is how a machine makes a dot. Lengths are millimetres.
type Tool struct {
	Kind ToolKind
	// Power and Spindle are S words, Dwell is in seconds and Feed in mm a minute.
	Power, Spindle, Dwell, Feed float64
	Depth, SafeHeight           float64
	// Spot is the width of the beam or pen. If set, dots are filled with rings.
	Spot float64
}

// ringStep is the distance between rings as a share of the spot, so that they overlap.
const ringStep = 0.8

// rings returns the radii that fill a dot, largest first; none if the spot alone covers it.
func (t Tool) rings(dot float64) []float64 {
	outer := (dot - t.Spot) / 2
	if t.Spot == 0 || outer < t.Spot/10 {
		return nil
	}
	inner := min(outer, t.Spot*ringStep/2)
	steps := math.Ceil((outer - inner) / (t.Spot * ringStep))
	radii := []float64{outer}
	for i := 1.0; i <= steps; i++ {
		radii = append(radii, outer-(outer-inner)*i/steps)
	}
	return radii
}

// toolpath puts dots in the order in which a tool visits them, in the machine's coordinates.
type toolpath struct {
	Job
	at   plan.Point
	dots []plan.Point
}

// start puts the tool at zero and returns the marks so that every other row runs backwards.
func (t *toolpath) start(marks []plan.Placed) []plan.Placed {
	t.at = plan.Point{}
	order := func(m plan.Placed) int {
		row, col := m.Place/t.Columns, m.Place%t.Columns
		if row%2 == 1 {
			col = t.Columns - 1 - col
		}
		return row*t.Columns + col
	}
	return slices.SortedFunc(slices.Values(marks), func(a, b plan.Placed) int { return cmp.Compare(order(a), order(b)) })
}

// markDots is valid until the next call of markDots or captionDots.
func (t *toolpath) markDots(m plan.Placed) []plan.Point {
	t.dots = t.Dots(t.dots[:0], m.Grid, m.Centre)
	t.visit(t.dots)
	return t.dots
}

// captionDots writes the caption in dot-matrix letters, finishing each before the next.
func (t *toolpath) captionDots(m plan.Placed) []plan.Point {
	t.dots = t.dots[:0]
	for i, line := range m.Caption {
		pen, _ := t.Line(m.Caption, i)
		for _, r := range line {
			first := len(t.dots)
			cells, _ := font.Dots(r)
			for _, cell := range cells {
				offset := plan.Point{X: float64(cell.X) + 1, Y: float64(cell.Y-font.CapHeight) + 0.5}
				t.dots = append(t.dots, m.Centre.Add(t.Turn.Apply(pen.Add(offset.Scale(t.Unit)))))
			}
			t.visit(t.dots[first:])
			pen.X += font.Advance * t.Unit
		}
	}
	return t.dots
}

// captionDot returns the size of a caption's dots.
func (t *toolpath) captionDot() float64 { return min(t.Dot, t.Unit) }

func (t *toolpath) visit(dots []plan.Point) {
	for i, p := range dots {
		dots[i] = t.Machine(p)
	}
	if len(dots) > 0 {
		tour.Order(dots, t.at)
		t.at = dots[len(dots)-1]
	}
}
