package dotcode

import (
	"strconv"
	"strings"
	"sync"

	"github.com/dotmark/dotmark/channel"
	"github.com/dotmark/dotmark/internal/layout"
)

// Parts carry these marks for decades: no value in this file may change.
// docs/format.md explains them.

const quadraticResidue = "extended quadratic residue code in double-circulant form"

var profile7x7 = sync.OnceValue(func() *Profile {
	def := Definition{Name: "7x7", Construction: quadraticResidue, Side: 7, Distance: 12, P: 6, Base: NewGrid(7)}
	return layOut(def, circulantGenerators("110101011110100101111001"),
		"u1 u2 u3 u4 u5 u6 c1 c2 c3 c4 c5 c6")
})

var profile9x9 = sync.OnceValue(func() *Profile {
	def := Definition{Name: "9x9", Construction: quadraticResidue, Side: 9, Distance: 16, P: 10, Base: NewGrid(9)}
	def.Base.Set(4, 4, true)
	return layOut(def, circulantGenerators("0101000010010100011000010110010000110110"),
		"~u2 c1 u10 ~c2 ~u3 c3 u9 ~c4 u1 c5 ~u8 ~c6 u4 c7 ~u7 c8 ~u5 ~c9 u6 c10")
})

var profile13x13 = sync.OnceValue(func() *Profile {
	def := Definition{
		Name: "13x13", Side: 13, Distance: 20, P: 24, Q: 2, Base: NewGrid(13),
		Construction: "BCH code of length 255 and designed distance 19, shortened, with overall parity",
	}
	return layOut(def, tabulatedGenerators(def.P, checks13x13), `
		~u2 ~u19 ~c11 u12 c2 ~u24 ~u1 u22 c4 ~u13 c6 u21
		u16 ~u8 ~u5 c8 ~c7 ~c18 u15 ~u23 c9 c14 ~c5 c15 u14 ~u9 u17 c12 ~u11 u4
		u20 c1 ~u18 ~c10 c16 ~u6 c13 u7 ~c17 u10 ~c3 ~u3`)
})

// checks13x13 holds blocks c1 to c18, a hexadecimal digit each with bit 0 the
// most significant, for bit 0 of message blocks u1 to u24, v1 and v2.
const checks13x13 = `
	3A4DE8455B10D1311D 66D127B51DE05418A1 7CD6C65FBB863160F9 ACD165ACA084644ECB
	8979E1754BB36FCFB8 DEF3763CFBDFB2D635 6F561B3E9108CC7B10 C4E767C5FE6AACB33F
	47D883977F7B1AA359 E9038DE0E979D66452 E969CBD266DD0BC733 2C57DA4C6C0CA6AAEA
	F1D800CD6F4DFAEAC4 D7B69B08FB14404398 61C3D13F60E5B2FB09 3095ADA38DA2175DC0
	0017E300DE0553E3AA 1D9D760284956BEA99 2FD234E493E899D203 BC83F7049CCC5A16F3
	ED871E35D223DD48E8 86E73261399629565C 06B59F665D6E82D435 60AC93E0C9B131B520
	AF50A0A00AA55F50AA 0F0A0FFF5FAF5F5AFA`

// circulantGenerators returns the word of bit 0 of each message block.
func circulantGenerators(topRow string) []channel.Word {
	var generators []channel.Word
	for i, row := range must(channel.SquareDoubleCirculant(topRow)).Generator() {
		if i%4 == 0 {
			generators = append(generators, row)
		}
	}
	return generators
}

// tabulatedGenerators completes a table of check blocks with the p message
// blocks before them and the overall parity after them.
func tabulatedGenerators(p int, table string) []channel.Word {
	var generators []channel.Word
	for j, digits := range strings.Fields(table) {
		var w channel.Word
		w.Set(4*j, j < p)
		for c := range digits {
			value := must(strconv.ParseUint(digits[c:c+1], 16, 4))
			for b := range 4 {
				w.Set(4*(p+c)+b, value<<b&8 != 0)
			}
		}
		w.Set(4*(p+len(digits)), w.Weight()%2 == 1)
		generators = append(generators, w)
	}
	return generators
}

// layOut draws generators, which hold message blocks (u), check blocks (c) and
// then the centre, into def. blocks names the block at each place of
// layout.Cells; ~ inverts it.
func layOut(def Definition, generators []channel.Word, blocks string) *Profile {
	cells := layout.Cells(def.Side)
	positions := make([]int, len(cells))
	positions[len(cells)-1] = len(cells) - 1
	for place, name := range strings.Fields(blocks) {
		name, inverted := strings.CutPrefix(name, "~")
		block := must(strconv.Atoi(name[1:])) - 1
		if name[0] == 'c' {
			block += def.P
		}
		for b, cell := range cells[4*place : 4*place+4] {
			positions[4*place+b] = 4*block + b
			def.Base.Set(cell.Row, cell.Col, inverted)
		}
	}
	for _, w := range generators {
		g := NewGrid(def.Side)
		for i, cell := range cells {
			g.Set(cell.Row, cell.Col, w.Bit(positions[i]))
		}
		def.Generators = append(def.Generators, g)
	}
	return must(build(def))
}
