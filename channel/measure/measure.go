// Package measure computes what a binary code can survive: its weights, its
// generalized weights, its distance profile and its separation vector.
//
// Most of these take exponential time. A function that takes an [Effort] spends
// about that much and returns a [Range], exact where the effort sufficed. Results
// depend on the effort alone, never on the clock.
package measure

import (
	"context"
	"fmt"
	"math"
)

// Effort limits a computation and follows it.
type Effort struct {
	// Steps is how many words may be examined, at a nanosecond or two each.
	Steps float64
	// Progress, if not nil, is told the share done every few milliseconds.
	Progress func(done float64)
}

// part returns the effort for the i-th of n equal parts of the work.
func (e Effort) part(i, n int) Effort {
	part := Effort{Steps: e.Steps / float64(n)}
	if e.Progress != nil {
		part.Progress = func(done float64) { e.Progress((float64(i) + done) / float64(n)) }
	}
	return part
}

// A meter counts the steps of a computation, reports them and notices cancellation.
type meter struct {
	interrupted func() error
	progress    func(done float64)
	total, done float64
	next        float64
	err         error
}

func newMeter(ctx context.Context, progress func(float64), total float64) *meter {
	return &meter{interrupted: ctx.Err, progress: progress, total: max(total, 1)}
}

// add counts steps and reports whether to go on.
func (m *meter) add(steps int) bool {
	if m.done += float64(steps); m.done >= m.next {
		m.report()
	}
	return m.err == nil
}

func (m *meter) report() {
	const stepsBetweenReports = 1 << 21
	m.next = m.done + stepsBetweenReports
	m.err = m.interrupted()
	if m.progress != nil {
		m.progress(min(m.done/m.total, 1))
	}
}

// Range is what is known of a whole number: it is at least Min and at most Max.
type Range struct {
	Min int `json:"min"`
	Max int `json:"max"`
}

func exactly(n int) Range { return Range{n, n} }

// Exact reports whether the range is a single number.
func (r Range) Exact() bool { return r.Min == r.Max }

// String returns "12" or "12-14".
func (r Range) String() string {
	if r.Exact() {
		return fmt.Sprint(r.Min)
	}
	return fmt.Sprintf("%d-%d", r.Min, r.Max)
}

// choose returns the binomial coefficient, to about 15 digits.
func choose(n, k int) float64 {
	if k < 0 || k > n {
		return 0
	}
	c := 1.0
	for i := range min(k, n-k) {
		c = c * float64(n-i) / float64(i+1)
	}
	return c
}

// volume counts the words of length n and weight at most radius.
func volume(n, radius int) (words float64) {
	for w := 0; w <= min(radius, n); w++ {
		words += choose(n, w)
	}
	return words
}

func twoTo(n int) float64 { return math.Ldexp(1, n) }

func sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}
