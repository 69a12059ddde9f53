// Package vision finds and reads marks in camera frames, at any rotation and
// size, dark or light, without being told where they are.
//
// A frame passes through these stages, a file each: pyramid and response find
// blobs at every scale; sites ranks the places where they gather; basis and grow
// fit a lattice to them; window places a square on it; sample straightens that;
// learn and weigh turn each cell into evidence; decode lets all readings compete;
// accept decides; describe, grade and diagnose say what was found, or why nothing was.
package vision

import (
	"cmp"
	"context"
	"image"
	"runtime"
	"slices"
	"time"
)

// Reader reads frames, reusing its buffers from one to the next. It is not safe
// for concurrent use: give each worker of a fixed pool its own.
type Reader struct{ workspace workspace }

// NewReader returns a reader, which must be closed. The first call turns off
// OpenCV's own threads for the whole process.
func NewReader() *Reader {
	singleThreaded()
	return &Reader{}
}

// Close frees the reader's OpenCV buffers.
func (r *Reader) Close() { r.workspace.pyramid.close() }

// Read finds the marks in img. When ctx ends, or after [DefaultDeadline] if ctx
// has no deadline, it returns what it has found. Only bad options are an error.
// Positions count from the top left pixel of img.
func (r *Reader) Read(ctx context.Context, img *image.Gray, o Options) (Result, error) {
	if err := o.Validate(); err != nil {
		return Result{}, err
	}
	if img == nil {
		img = &image.Gray{}
	}
	region := img.Rect
	if !o.Region.Empty() {
		region = region.Intersect(o.Region.Add(region.Min))
	}
	switch {
	case region.Empty() && !img.Rect.Empty():
		return Result{Marks: []Mark{}, NoRead: &NoRead{Reason: NoDots, Advice: regionAdvice}}, nil
	case min(region.Dx(), region.Dy()) < minLevelSide:
		return Result{Marks: []Mark{}, NoRead: &NoRead{Reason: TooSmall, Advice: tinyFrameAdvice}}, nil
	}

	s := search{workspace: &r.workspace, ctx: ctx, options: o, rule: newRule(o), marks: []Mark{}}
	s.origin = cellVec(region.Min.Sub(img.Rect.Min))
	var bounded bool
	if s.deadline, bounded = ctx.Deadline(); !bounded {
		s.deadline = time.Now().Add(DefaultDeadline)
	}
	searched := img.SubImage(region).(*image.Gray)
	if o.Trace {
		s.trace = newTrace(searched)
	}
	s.run(searched)
	result := s.result()
	runtime.KeepAlive(img) // OpenCV held its pixels
	return result, nil
}

func (s *search) result() Result {
	slices.SortFunc(s.marks, func(a, b Mark) int {
		height := func(m Mark) float64 { return m.Corners[0][1] + m.Corners[2][1] }
		return cmp.Compare(height(a), height(b))
	})
	result := Result{Marks: s.marks, TimedOut: s.timedOut}
	if len(s.marks) == 0 {
		result.NoRead = s.diagnose()
	}
	result.Stages = s.trace.finish(&s.pyramid)
	return result
}

// Read is [Reader.Read] for a single frame.
func Read(ctx context.Context, img *image.Gray, o Options) (Result, error) {
	r := NewReader()
	defer r.Close()
	return r.Read(ctx, img, o)
}
