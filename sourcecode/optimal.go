// Package sourcecode numbers messages so that turning a mark does not change its
// ID, after W. J. van Gils, "Two-dimensional dot codes for product
// identification", IEEE Trans. Inf. Theory 33(5), 1987.
//
// [Optimal] gives every class of messages under the quarter turn an ID of its
// own. [Simple] spends three bits on a marker instead.
package sourcecode

import (
	"errors"
	"fmt"
	"slices"
)

// ErrOutOfRange reports an ID that is not below the capacity.
var ErrOutOfRange = errors.New("ID out of range")

// A choice is a value that the next block may take, and how many of the four
// turns of the message still cannot be told apart after it.
type choice struct {
	value     uint8
	undecided int
}

// The order of the choices is part of the mark format.
var (
	fourBitsAnyTurn = []choice{
		{0b1000, 1}, {0b1100, 1}, {0b1110, 1}, {0b0000, 4}, {0b1111, 4}, {0b1010, 2},
	}
	fourBitsHalfTurn = []choice{
		{0b1000, 1}, {0b0100, 1}, {0b1100, 1}, {0b0110, 1}, {0b1110, 1}, {0b0111, 1},
		{0b1010, 2}, {0b0101, 2}, {0b0000, 2}, {0b1111, 2},
	}
	twoBitsAnyTurn = []choice{{0b10, 1}, {0b00, 4}, {0b11, 4}}
)

// Optimal is the source code that wastes no message. It is safe for concurrent use.
type Optimal struct {
	shape    Shape
	capacity ID
}

// NewOptimal returns the optimal source code of a shape whose capacity is below 2^128.
func NewOptimal(s Shape) (*Optimal, error) {
	maxBits := 127
	if s.P > 0 {
		maxBits = 129
	} else if s.Q > 0 {
		maxBits = 128
	}
	if err := s.check(maxBits); err != nil {
		return nil, err
	}
	return &Optimal{shape: s, capacity: s.classes(4)}, nil
}

// Shape returns the shape of the code's messages.
func (c *Optimal) Shape() Shape { return c.shape }

// Capacity returns the number of IDs, which run from 0.
func (c *Optimal) Capacity() ID { return c.capacity }

// Encode returns the upright message of id.
func (c *Optimal) Encode(id ID) (Message, error) {
	if id.Cmp(c.capacity) >= 0 {
		return Message{}, outOfRange(id, c.capacity)
	}
	var m Message
	for rest, undecided := c.shape, 4; ; {
		at := c.shape.Bits() - rest.Bits()
		choices, width := rest.takeBlock(undecided)
		if choices == nil {
			break
		}
		for _, ch := range choices {
			left, passed := id.Sub(rest.classes(ch.undecided))
			if !passed {
				m.setBlock(at, width, ch.value)
				undecided = ch.undecided
				break
			}
			id = left
		}
	}
	m.setNumber(c.shape.Bits(), id)
	return m, nil
}

// Decode returns the ID of m, and the least number of quarter turns, as in
// [Shape.Turn], that takes the ID's upright message to m. Every message has an
// ID. Bits beyond the shape's length are ignored.
func (c *Optimal) Decode(m Message) (id ID, turns int) {
	for ; ; turns++ {
		if id, upright := c.rank(c.shape.Turn(m, -turns)); upright {
			return id, turns
		}
	}
}

// rank returns the ID of m if m is upright.
func (c *Optimal) rank(m Message) (id ID, upright bool) {
	end := c.shape.Bits()
	for rest, undecided := c.shape, 4; ; {
		at := end - rest.Bits()
		choices, width := rest.takeBlock(undecided)
		if choices == nil {
			return id.plus(m.number(at, end)), true
		}
		value := m.block(at, width)
		taken := slices.IndexFunc(choices, func(ch choice) bool { return ch.value == value })
		if taken < 0 {
			return ID{}, false
		}
		for _, passed := range choices[:taken] {
			id = id.plus(rest.classes(passed.undecided))
		}
		undecided = choices[taken].undecided
	}
}

// takeBlock removes the first block from s and returns its choices, or nil once
// the remaining bits are free. A half turn leaves two-bit blocks alone, so they
// are restricted only while all four turns are undecided.
func (s *Shape) takeBlock(undecided int) (choices []choice, width int) {
	switch {
	case s.P > 0 && undecided == 4:
		s.P--
		return fourBitsAnyTurn, 4
	case s.P > 0 && undecided == 2:
		s.P--
		return fourBitsHalfTurn, 4
	case s.Q > 0 && undecided == 4:
		s.Q--
		return twoBitsAnyTurn, 2
	}
	return nil, 0
}

// classes counts the messages of shape s that differ under the undecided turns,
// by Burnside's lemma. The cases keep every exponent within 0..127.
func (s Shape) classes(undecided int) ID {
	all, halfTurnFixed, fixed := s.Bits(), 2*s.P+2*s.Q+s.R, s.P+s.Q+s.R
	switch {
	case undecided == 4 && s.P > 0:
		return powerOfTwo(all - 2).plus(powerOfTwo(halfTurnFixed - 2)).plus(powerOfTwo(fixed - 1))
	case undecided == 4 && s.Q > 0:
		return powerOfTwo(all - 1).plus(powerOfTwo(fixed - 1))
	case undecided == 2 && s.P > 0:
		return powerOfTwo(all - 1).plus(powerOfTwo(halfTurnFixed - 1))
	}
	return powerOfTwo(all)
}

func outOfRange(id, capacity ID) error {
	last, _ := capacity.Sub(NewID(1))
	return fmt.Errorf("%w: %v is above the highest, %v", ErrOutOfRange, id, last)
}
