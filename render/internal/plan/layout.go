package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/dotmark/dotmark/render/internal/units"
)

const (
	// MaxPlaces bounds the marks of one page or fixture, which are held in memory together.
	MaxPlaces = 10_000
	// gap separates marks that have neither a label nor a step, in mm.
	gap = 2
	// paperMargin is what office printers cannot reach, with some to spare, in mm.
	paperMargin = 10
)

// Arrangement is how marks were asked to be placed. Zero values take their defaults.
type Arrangement struct {
	CaptionSize float64
	CaptionSide string // "below" or "right"
	// Label is the size of one label, Paper that of a sheet of them, Step their distance.
	Label, Paper, Step Point
	Margin             *Point
	Columns, Rows      int
	// Start counts the places from 1, row by row.
	Start int
	// Machine is set for formats in a machine's coordinates, where At is the
	// position of Origin. Elsewhere it is the drawing's position on its label.
	Machine bool
	Origin  string
	At      *Point
}

// Layout is a page or a fixture: rows and columns of places for one piece each.
type Layout struct {
	Piece
	Size          Point
	Columns, Rows int
	Step          Point
	// Labelled is set if Size is that of real stock, and not only of the drawing.
	Labelled bool
	// Skip is the number of places that stay empty on the first page.
	Skip int
	// Count is the number of marks in the whole run.
	Count int
	first Point // the centre of the first mark
	zero  Point // the machine's zero
}

// Lay arranges count marks whose captions fit in text.
func (a Arrangement) Lay(g Geometry, text TextSize, count int) (*Layout, error) {
	if err := a.checkCaptionSize(g.Device); err != nil {
		return nil, err
	}
	l := &Layout{Labelled: a.Label != Point{}, Skip: max(a.Start-1, 0), Count: count}
	cell, err := l.placePiece(a, g, text)
	if err != nil {
		return nil, err
	}
	if err := l.makeGrid(a, cell); err != nil {
		return nil, err
	}
	if err := l.makePage(a, cell); err != nil {
		return nil, err
	}
	l.setZero(a)
	return l, nil
}

// placePiece sizes the piece and puts it in its cell, whose size it returns.
func (l *Layout) placePiece(a Arrangement, g Geometry, text TextSize) (cell Point, err error) {
	var at Point
	placed := a.At != nil && !a.Machine
	if placed {
		if at = *a.At; at.X < 0 || at.Y < 0 {
			return cell, errors.New("at counts right and down from the label's corner, so it cannot be negative")
		}
	}
	name, room := a.room()
	var fits bool
	if l.Piece, fits = a.fitPiece(g, text, room.Sub(at)); !fits {
		l.Bounds.Max = l.Bounds.Max.Add(at)
		return cell, misfit(l.Piece, name, cmp.Or(a.Label, a.Step, room))
	}
	size := l.Bounds.Size()
	if cell = size.Add(at); l.Labelled {
		if cell = a.Label; !placed {
			at = cell.Sub(size).Scale(0.5)
		}
	}
	l.first = at.Sub(l.Bounds.Min)
	return cell, nil
}

// room returns the setting that limits a piece's size, and the limit.
func (a Arrangement) room() (name string, room Point) {
	room = Point{math.Inf(1), math.Inf(1)}
	switch {
	case a.Label != Point{}:
		return "label", a.Label
	case a.Step != Point{}:
		if a.Columns != 1 {
			room.X = a.Step.X
		}
		if a.Rows != 1 {
			room.Y = a.Step.Y
		}
		return "step", room
	}
	return "", room
}

func (l *Layout) makeGrid(a Arrangement, cell Point) error {
	l.Columns, l.Rows, l.Step = a.Columns, a.Rows, cmp.Or(a.Step, a.Label, cell.Add(Point{gap, gap}))
	switch {
	case a.Paper != Point{}:
		margin := Point{paperMargin, paperMargin}
		if a.Margin != nil {
			margin = *a.Margin
		}
		spare := a.Paper.Sub(margin.Scale(2)).Sub(cell)
		l.Columns = cmp.Or(a.Columns, 1+max(0, int(spare.X/l.Step.X+slack)))
		l.Rows = cmp.Or(a.Rows, 1+max(0, min(int(spare.Y/l.Step.Y+slack), MaxPlaces/l.Columns-1)))
	case a.Columns == 0 && a.Rows == 0:
		if a.Step != (Point{}) || a.Margin != nil || a.Start > 1 {
			return errors.New("step, margin and start need columns, rows or a sheet")
		}
		l.Columns, l.Rows = 1, 1
	case a.Rows == 0:
		l.Rows = divideUp(l.Count+l.Skip, a.Columns)
	case a.Columns == 0:
		l.Columns = divideUp(l.Count+l.Skip, a.Rows)
	}
	switch {
	case l.Places() > MaxPlaces:
		return fmt.Errorf("%d columns by %d rows is over the limit of %d places; give both columns and rows, and further marks go on further pages or files",
			l.Columns, l.Rows, MaxPlaces)
	case l.Skip >= l.Places():
		return fmt.Errorf("start %d is past the last place; the nearest that works is %d", a.Start, l.Places())
	case l.Columns > 1 && l.Step.X < cell.X-slack, l.Rows > 1 && l.Step.Y < cell.Y-slack:
		return fmt.Errorf("labels overlap at a step of %s; the nearest that works is %s", units.Size(l.Step.X, l.Step.Y),
			units.Size(units.Up(max(l.Step.X, cell.X)), units.Up(max(l.Step.Y, cell.Y))))
	}
	return nil
}

func divideUp(n, d int) int { return (n + d - 1) / d }

// makePage sets the size, and moves the first mark to its place on the page.
func (l *Layout) makePage(a Arrangement, cell Point) error {
	used := cell.Add(Point{float64(l.Columns-1) * l.Step.X, float64(l.Rows-1) * l.Step.Y})
	var margin Point
	if a.Margin != nil {
		margin = *a.Margin
	}
	l.Size = used.Add(margin.Scale(2))
	if a.Paper != (Point{}) {
		if need := used.Add(margin); !need.within(a.Paper) {
			return fmt.Errorf("%d columns by %d rows run off the sheet of %s; the nearest that works is %s", l.Columns, l.Rows,
				units.Size(a.Paper.X, a.Paper.Y), units.Size(units.Up(max(need.X, a.Paper.X)), units.Up(max(need.Y, a.Paper.Y))))
		}
		if l.Size = a.Paper; a.Margin == nil {
			margin = a.Paper.Sub(used).Scale(0.5)
		}
	}
	l.first = l.first.Add(margin)
	return nil
}

func (l *Layout) setZero(a Arrangement) {
	l.zero = map[string]Point{
		"": {0, l.Size.Y}, "bottom-left": {0, l.Size.Y}, "bottom-right": l.Size,
		"top-left": {}, "top-right": {l.Size.X, 0}, "center": l.Centre(0),
	}[a.Origin]
	if a.At != nil {
		l.zero = l.zero.Add(Point{-a.At.X, a.At.Y})
	}
}

// Places returns the number of marks that a page holds.
func (l *Layout) Places() int { return l.Columns * l.Rows }

// Pages returns the number of pages or fixture loads that the run takes.
func (l *Layout) Pages() int { return divideUp(l.Count+l.Skip, l.Places()) }

// Centre returns the centre of the mark in a place, counted from 0 row by row.
func (l *Layout) Centre(place int) Point {
	centre := l.first.Add(Point{float64(place%l.Columns) * l.Step.X, float64(place/l.Columns) * l.Step.Y})
	if !l.Device.Raster {
		return centre
	}
	half := l.Square() / 2 // cells start on whole pixels
	return Point{l.Device.nearest(centre.X-half) + half, l.Device.nearest(centre.Y-half) + half}
}

// Machine returns p in a machine's coordinates, where Y runs up.
func (l *Layout) Machine(p Point) Point { return Point{p.X - l.zero.X, l.zero.Y - p.Y} }

// Placed is a mark on a page.
type Placed struct {
	Mark
	Place  int
	Centre Point
}
