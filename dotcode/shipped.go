package dotcode

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/internal/layout"
)

// ErrUnknownProfile reports a name that no shipped profile has.
var ErrUnknownProfile = errors.New("unknown profile")

// Parts carry these marks for decades: nothing here may change.
var (
	profile7x7 = sync.OnceValue(circulantProfile{
		name: "7x7", side: 7, distance: 12,
		topRow: "110101011110100101111001",
		blocks: "u1 u2 u3 u4 u5 u6 c1 c2 c3 c4 c5 c6",
	}.build)
	profile9x9 = sync.OnceValue(circulantProfile{
		name: "9x9", side: 9, distance: 16, centreDotted: true,
		topRow: "0101000010010100011000010110010000110110",
		blocks: "~u2 c1 u10 ~c2 ~u3 c3 u9 ~c4 u1 c5 ~u8 ~c6 u4 c7 ~u7 c8 ~u5 ~c9 u6 c10",
	}.build)
)

var shipped = []struct {
	name    string
	profile func() *Profile
}{
	{"7x7", profile7x7},
	{"9x9", profile9x9},
}

// Default returns the 9x9 profile, which suits everything unless space forbids.
func Default() *Profile { return profile9x9() }

// Profiles returns the shipped profiles, smallest first.
func Profiles() []*Profile {
	all := make([]*Profile, len(shipped))
	for i, s := range shipped {
		all[i] = s.profile()
	}
	return all
}

// Lookup returns the shipped profile of that name. It never opens a file.
func Lookup(name string) (*Profile, error) {
	var names []string
	for _, s := range shipped {
		if s.name == name {
			return s.profile(), nil
		}
		names = append(names, s.name)
	}
	return nil, fmt.Errorf("%w %.100q: the shipped profiles are %s", ErrUnknownProfile, name, strings.Join(names, ", "))
}

// Load returns the shipped profile of that name.
func Load(nameOrPath string) (*Profile, error) { return Lookup(nameOrPath) }

// A circulantProfile is a double-circulant code laid out in a square of odd side.
type circulantProfile struct {
	name           string
	side, distance int
	topRow         string
	// blocks names the message (u) or check (c) block at each place of
	// layout.Cells; ~ inverts it.
	blocks       string
	centreDotted bool
}

func (c circulantProfile) build() *Profile {
	code := must(channel.SquareDoubleCirculant(c.topRow))
	def := Definition{
		Name: c.name, Side: c.side, Distance: c.distance, P: code.K() / 4, Base: NewGrid(c.side),
		Construction: "extended quadratic residue code in double-circulant form",
	}
	def.Base.Set(c.side/2, c.side/2, c.centreDotted)
	for range def.P {
		def.Generators = append(def.Generators, NewGrid(c.side))
	}
	cells, rows := layout.Cells(c.side), code.Generator()
	for place, name := range strings.Fields(c.blocks) {
		name, inverted := strings.CutPrefix(name, "~")
		block := must(strconv.Atoi(name[1:])) - 1
		if name[0] == 'c' {
			block += def.P
		}
		for b, cell := range cells[4*place : 4*place+4] {
			def.Base.Set(cell.Row, cell.Col, inverted)
			for j := range def.Generators {
				def.Generators[j].Set(cell.Row, cell.Col, rows[4*j].Bit(4*block+b))
			}
		}
	}
	return must(build(def))
}
