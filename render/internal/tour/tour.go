// Package tour orders the dots of a mark for short travel.
package tour

import (
	"slices"

	"github.com/dotmark/dotmark/render/internal/plan"
)

// leastGain, in mm, keeps rounding errors from swapping equal paths for ever.
const leastGain = 1e-9

// Order rearranges points into a short path for a tool that is now at from: it
// goes to the nearest point each time, then reverses any stretch that is
// shorter the other way round (2-opt).
func Order(points []plan.Point, from plan.Point) {
	nearestFirst(points, from)
	for improved := true; improved; {
		improved = reverseStretches(points, from)
	}
}

func nearestFirst(points []plan.Point, at plan.Point) {
	for i := range points {
		best, shortest := i, at.Distance(points[i])
		for j := i + 1; j < len(points); j++ {
			if d := at.Distance(points[j]); d < shortest-leastGain {
				best, shortest = j, d
			}
		}
		points[i], points[best] = points[best], points[i]
		at = points[i]
	}
}

func reverseStretches(points []plan.Point, before plan.Point) (improved bool) {
	for i := range points {
		for j := i + 1; j < len(points); j++ {
			gain := before.Distance(points[i]) - before.Distance(points[j])
			if j+1 < len(points) {
				gain += points[j].Distance(points[j+1]) - points[i].Distance(points[j+1])
			}
			if gain > leastGain {
				slices.Reverse(points[i : j+1])
				improved = true
			}
		}
		before = points[i]
	}
	return improved
}
