package vision

import (
	"cmp"
	"math"
	"slices"
)

const (
	// hunchSites is how many of the most salient sites have their spectrum taken.
	// The faintest marks that can be read are among them. The better half is folded.
	hunchSites = 48

	// A square lattice is scored by the power of its waves above that of grain.
	grainPower = 1.5
	// Rings and craters put much of theirs into the diagonals and the second harmonics.
	diagonalPowerShare, harmonicPowerShare = 0.7, 0.5
)

// A hunch is a lattice that a site's spectrum hints at, too weakly to place it.
type hunch struct {
	at      site
	basis   basis // in the frame
	promise float64
}

// followHunches folds the picture on the most promising lattices of some sites.
func (s *search) followHunches(sites []site) {
	defer s.trace.lap(fitting)
	s.effort, s.hunches = fold, s.hunches[:0]
	for _, at := range sites {
		if s.done() {
			return
		}
		if from := s.spectrum.ofSquareCells(at); from.significance > 0 && s.wantsSeed(at, from) {
			s.hunches = append(s.hunches, hunch{at, from.times(at.level.scale), from.significance * at.salience})
		}
	}
	slices.SortFunc(s.hunches, func(a, b hunch) int { return cmp.Compare(b.promise, a.promise) })
	for _, h := range s.hunches[:min(len(s.hunches), len(sites)/2)] {
		if !s.done() && !s.isClaimed(h.at.at) {
			s.suspect.noteSeed(h.at, seed{})
			s.folder.fold(&s.pyramid, h.at.at, h.basis, &s.grower)
			s.readLattice(false)
		}
	}
}

// ofSquareCells returns the square lattice whose waves have most power around a site, without
// an origin. One wave fixes such a lattice, so it is found where a second would drown in grain.
func (s *spectrum) ofSquareCells(at site) (best seed) {
	s.cut(at, at.level.brightness)
	s.analyse()
	s.findPeaks()
	for _, peak := range s.peaks {
		u, v := peak.step, s.across(peak.step)
		// The peak is of the rows, of the diagonals, or the rows' second harmonic.
		for _, k := range [...]basis{{u, v}, basis{u.plus(v), v.minus(u)}.times(0.5), basis{u, v}.times(0.5)} {
			if pitch := 1 / k.pitch(); pitch < minLevelPitch || pitch > maxLevelPitch {
				continue
			}
			power := s.power(k) + diagonalPowerShare*s.power(basis{k.u.plus(k.v), k.v.minus(k.u)}) + harmonicPowerShare*s.power(k.times(2))
			if height := math.Sqrt(power); height > best.significance {
				best = seed{basis: k.reciprocal(), significance: height}
			}
		}
	}
	return best
}

// across returns the wave at a right angle to one. A peak near it shows a slight tilt.
func (s *spectrum) across(wave vec) vec {
	const (
		reach = 1.0 / spectrumSide // cycles per pixel: one bin
		trust = 0.7                // in the peak, which grain moves too
	)
	turned := vec{-wave.y, wave.x}
	for _, peak := range s.peaks {
		if off := peak.step.times(math.Copysign(1, peak.step.dot(turned))).minus(turned); off.square() < reach*reach {
			return turned.plus(off.times(trust))
		}
	}
	return turned
}

// power returns that of two waves beyond grain's, or zero if they are too short for the pixels.
func (s *spectrum) power(waves basis) float64 {
	const shortest = 2 // pixels
	if waves.u.length() > 1.0/shortest {
		return 0
	}
	return max(square(s.height(waves.u))+square(s.height(waves.v))-2*grainPower, 0)
}
