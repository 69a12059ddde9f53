package vision

import "math"

// A system is symmetric positive definite equations, small enough that a
// library's allocations would cost more than solving them.
type system struct {
	n int
	a []float64 // the lower triangle, in rows of n; after factor, its Cholesky factor
}

func (s *system) reset(n int) { s.n, s.a = n, zeroed(s.a, n*n) }

// add adds weight times the outer product of x with itself.
func (s *system) add(x []float64, weight float64) {
	for i, xi := range x {
		row := s.a[i*s.n:][:i+1]
		xi *= weight
		for j, xj := range x[:i+1] {
			row[j] += xi * xj
		}
	}
}

func (s *system) addDiagonal(i int, v float64) { s.a[i*s.n+i] += v }

// factor reports whether the equations have a solution, and prepares for solve.
func (s *system) factor() bool {
	const singular = 1e-9
	for i := range s.n {
		row := s.a[i*s.n:][:i+1]
		s.forward(row[:i], 0)
		rest := row[i] - dotProduct(row[:i], row[:i])
		if !(rest > singular) {
			return false
		}
		row[i] = 1 / math.Sqrt(rest) // kept inverted, to multiply by
	}
	return true
}

// forward divides x, which starts with so many zeros, by the factor.
func (s *system) forward(x []float64, zeros int) {
	for i := zeros; i < len(x); i++ {
		row := s.a[i*s.n:][:i+1]
		x[i] = (x[i] - dotProduct(row[zeros:i], x[zeros:])) * row[i]
	}
}

// solve replaces a right-hand side with its solution.
func (s *system) solve(x []float64) {
	s.forward(x, 0)
	for i := s.n - 1; i >= 0; i-- {
		row := s.a[i*s.n:][:i+1]
		x[i] *= row[i]
		for j, factor := range row[:i] {
			x[j] -= factor * x[i]
		}
	}
}

// dotProduct runs over the length of a.
func dotProduct(a, b []float64) float64 {
	var even, odd float64 // two sums, so that one addition need not wait for the last
	b = b[:len(a)]
	i := 1
	for ; i < len(a); i += 2 {
		even += a[i-1] * b[i-1]
		odd += a[i] * b[i]
	}
	if i == len(a) {
		even += a[i-1] * b[i-1]
	}
	return even + odd
}

// quantile returns the value that a share of values lie below. It reorders them.
func quantile[T int16 | float64](values []T, share float64) T {
	if len(values) == 0 {
		return 0
	}
	k := min(int(share*float64(len(values))), len(values)-1)
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[k], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for pivot < values[j] {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			low = i
		}
		if k < i {
			high = j
		}
	}
	return values[k]
}

func median(values []float64) float64 { return quantile(values, 0.5) }
