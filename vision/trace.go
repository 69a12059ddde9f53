package vision

import (
	"image"
	"image/color"
	"slices"
	"time"
)

// A stage is one of the steps that a trace times.
type stage int

const (
	scaling stage = iota
	responding
	ranking
	fitting
	sampling
	decoding
	stages
)

var stageNames = [stages]string{"scale", "blobs", "sites", "lattices", "cells", "decode"}

// A trace records what each stage took and found. A nil trace records nothing.
type trace struct {
	frame *image.Gray
	last  time.Time
	times [stages]time.Duration

	sites    []site
	nodes    []node
	fields   []*field
	accepted []*field
}

// maxTracedFields keeps the picture of the sampled fields readable.
const maxTracedFields = 24

func newTrace(frame *image.Gray) *trace { return &trace{frame: frame, last: time.Now()} }

// lap charges the time since the last lap to a stage.
func (t *trace) lap(s stage) {
	if t != nil {
		now := time.Now()
		t.times[s], t.last = t.times[s]+now.Sub(t.last), now
	}
}

func (t *trace) site(s site) {
	if t != nil {
		t.sites = append(t.sites, s)
	}
}

func (t *trace) lattice(nodes []node) {
	if t != nil {
		t.nodes = append(t.nodes, nodes...)
	}
}

func (t *trace) field(f *field) {
	if t != nil && len(t.fields) < maxTracedFields {
		t.fields = append(t.fields, f.clone())
	}
}

func (t *trace) accept(f *field) {
	if t != nil && len(t.accepted) < maxTracedFields {
		t.accepted = append(t.accepted, f.clone())
	}
	t.lap(decoding)
}

func (f *field) clone() *field {
	c := *f
	c.cells, c.samples = slices.Clone(f.cells), slices.Clone(f.samples)
	return &c
}

// finish draws the stages' pictures. It must run before the pyramid is reused.
func (t *trace) finish(p *pyramid) []Stage {
	if t == nil {
		return nil
	}
	pictures := [stages]image.Image{
		scaling:    drawOctaves(p),
		responding: t.drawResponse(),
		ranking: paintOver(t.frame, func(c *canvas) {
			for _, s := range t.sites {
				c.outline(s.outline(), [2]color.RGBA{blue, amber}[s.shade])
			}
		}),
		fitting: paintOver(t.frame, func(c *canvas) {
			for _, n := range t.nodes {
				c.ring(n.at, float64(c.pen)*(1+n.weight), -1, green)
			}
		}),
		sampling: drawFields(t.fields),
		decoding: drawFields(t.accepted),
	}
	all := make([]Stage, stages)
	for s := range stages {
		all[s] = Stage{stageNames[s], t.times[s], pictures[s]}
	}
	return all
}
