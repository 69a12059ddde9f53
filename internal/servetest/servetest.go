// Package servetest has what the service's tests share: real databases and a client.
package servetest

import (
	"slices"
	"testing"
	"time"
)

// Patience is how long a test waits for anything, on however busy a machine.
const Patience = 2 * time.Minute

// Check ends the test if err is not nil.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits until done is true.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Median returns the middle one of a benchmark's figures.
func Median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
