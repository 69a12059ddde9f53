// Package encode writes laid-out marks in each file format, a file per format.
package encode

import (
	"io"

	"github.com/dotmark/dotmark/render/internal/plan"
	"github.com/dotmark/dotmark/render/internal/units"
)

// Job is what all the files of a run share.
type Job struct {
	*plan.Layout
	Tool Tool
	// Points asks for a point in place of each dot's circle.
	Points bool
	// Captioned is set if any mark has a caption.
	Captioned bool
	// Stream is set if a file holds a whole batch.
	Stream bool
}

// Encoder writes one file at a time, and may be used again for the next. A
// format without pages gets one call of Page for each file.
type Encoder interface {
	Begin(out *Output)
	Page(out *Output, marks []plan.Placed)
	End(out *Output)
}

// onePage is embedded by the encoders that write a whole file in Page.
type onePage struct{}

func (onePage) Begin(*Output) {}
func (onePage) End(*Output)   {}

const (
	// spillAt is how many bytes an Output gathers before it writes them.
	spillAt = 32 << 10
	// Drawings are exact to a tenth of a micrometre; machines take micrometres.
	drawingDecimals, machineDecimals = 4, 3
)

// Output is a buffered writer that keeps its first error, so that encoders need not check each step.
type Output struct {
	w       io.Writer
	buffer  []byte
	written int
	err     error
}

// Reset starts a new file on w.
func (o *Output) Reset(w io.Writer) { *o = Output{w: w, buffer: o.buffer[:0]} }

// Flush writes what has gathered, and returns the first error.
func (o *Output) Flush() error {
	if o.err == nil && len(o.buffer) > 0 {
		_, o.err = o.w.Write(o.buffer)
	}
	o.written += len(o.buffer)
	o.buffer = o.buffer[:0]
	return o.err
}

// Err returns the first error so far.
func (o *Output) Err() error { return o.err }

// Write lets the encoders of other packages write here.
func (o *Output) Write(p []byte) (int, error) {
	o.buffer = append(o.buffer, p...)
	o.text()
	return len(p), o.err
}

func (o *Output) fail(err error) {
	if o.err == nil {
		o.err = err
	}
}

func (o *Output) offset() int { return o.written + len(o.buffer) }

func (o *Output) text(parts ...string) *Output {
	for _, part := range parts {
		o.buffer = append(o.buffer, part...)
	}
	if len(o.buffer) >= spillAt {
		o.fail(o.Flush())
	}
	return o
}

// number writes a label and a drawing's number after it.
func (o *Output) number(label string, v float64) *Output {
	o.buffer = units.Append(append(o.buffer, label...), v, drawingDecimals)
	return o
}

// word writes a label and a machine's number after it.
func (o *Output) word(label string, v float64) *Output {
	o.buffer = units.Append(append(o.buffer, label...), v, machineDecimals)
	return o
}

func (o *Output) whole(label string, n int) *Output { return o.word(label, float64(n)) }

// pair writes a label and the two numbers of p, with a space between them.
func (o *Output) pair(label string, p plan.Point) *Output {
	return o.number(label, p.X).number(" ", p.Y)
}
