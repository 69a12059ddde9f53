package encode

import (
	"math"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/dotmark/dotmark/render/internal/plan"
)

const (
	// spinUp is how long a drill gets to reach its speed, in seconds.
	spinUp = 3
	// maxComment keeps a line within GRBL's buffer of 80 characters.
	maxComment = 64
)

type gcode struct {
	onePage
	toolpath
}

// GCode writes a program for GRBL or LinuxCNC. The tool is off or up on every travel and at the end.
func GCode(job Job) Encoder { return &gcode{toolpath: toolpath{Job: job}} }

func (e *gcode) Page(out *Output, marks []plan.Placed) {
	out.text("(Dotmark, for a ", string(e.Tool.Kind), ")\nG21 G90 G17 G94\nM5\n")
	if e.Tool.Kind != Laser {
		out.word("G0 Z", e.Tool.SafeHeight).text("\n")
	}
	if e.Tool.Kind == Drill {
		out.word("M3 S", e.Tool.Spindle).whole("\nG4 P", spinUp).text("\n")
	}
	for _, m := range e.start(marks) {
		out.text("(ID ", m.ID.String(), ")\n")
		e.makeDots(out, e.markDots(m), e.Dot)
		for _, line := range m.Caption {
			// The first word keeps LinuxCNC from taking the comment for MSG, LOG or the like.
			out.text("(caption ", comment(line), ")\n")
		}
		e.makeDots(out, e.captionDots(m), e.captionDot())
	}
	out.text("M5\nM2\n")
}

func (e *gcode) makeDots(out *Output, dots []plan.Point, size float64) {
	rings := e.Tool.rings(size)
	for _, p := range dots {
		switch {
		case e.Tool.Kind != Laser:
			e.plunge(out, p)
		case len(rings) == 0:
			e.pulse(out, p)
		default:
			e.burnRings(out, p, rings)
		}
	}
}

func move(out *Output, code string, x, y float64) *Output {
	return out.text(code).word(" X", x).word(" Y", y)
}

func (e *gcode) plunge(out *Output, p plan.Point) {
	move(out, "G0", p.X, p.Y).word("\nG1 Z", -e.Tool.Depth).word(" F", e.Tool.Feed)
	if e.Tool.Dwell > 0 {
		out.word("\nG4 P", e.Tool.Dwell)
	}
	out.word("\nG0 Z", e.Tool.SafeHeight).text("\n")
}

// pulse fires at rest. In laser mode GRBL does that only under M3, and only in
// the G1 state, hence the move that goes nowhere.
func (e *gcode) pulse(out *Output, p plan.Point) {
	move(out, "G0", p.X, p.Y)
	move(out, "\nG1", p.X, p.Y).word(" F", e.Tool.Feed).word("\nM3 S", e.Tool.Power).word("\nG4 P", e.Tool.Dwell).text("\nM5\n")
}

// burnRings draws half circles on whole micrometres, since controllers refuse
// an arc whose two radii differ and disagree about whole circles.
func (e *gcode) burnRings(out *Output, p plan.Point, radii []float64) {
	micrometres := func(v float64) float64 { return math.Round(v*1000) / 1000 }
	x := micrometres(p.X)
	for i, r := range radii {
		r = micrometres(r)
		if i == 0 {
			move(out, "G0", x+r, p.Y).word("\nM3 S", e.Tool.Power)
		} else {
			move(out, "\nG1", x+r, p.Y)
		}
		move(out, "\nG2", x-r, p.Y).word(" I", -r).word(" J0 F", e.Tool.Feed)
		move(out, "\nG2", x+r, p.Y).word(" I", r).text(" J0")
	}
	out.text("\nM5\n")
}

// comment keeps only characters that mean nothing to a controller or a sender.
// GRBL obeys ! ~ ? and every byte above 127 at once, even within a comment.
func comment(line string) string {
	safe := strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r):
			return -1
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)), strings.ContainsRune(" +,-./:=_", r):
			return r
		}
		return '_'
	}, norm.NFD.String(line))
	return safe[:min(len(safe), maxComment)]
}
