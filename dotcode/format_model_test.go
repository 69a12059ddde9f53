package dotcode_test

// A second implementation of the format, made only of what docs/format.md says.
// Bits are strings of 0 and 1.

import (
	"fmt"
	"math/big"
	"os"
	"slices"
	"strconv"
	"strings"
)

var formatPage = string(must(os.ReadFile("../docs/format.md")))

func section(heading string) string {
	_, text, _ := strings.Cut(formatPage, "# "+heading+"\n")
	text, _, _ = strings.Cut(text, "\n#")
	return text
}

// tableUnder returns the cells of a section's table, without its head.
func tableUnder(heading string) (rows [][]string) {
	for line := range strings.Lines(section(heading)) {
		if strings.HasPrefix(line, "|") {
			rows = append(rows, strings.Split(strings.Trim(strings.ReplaceAll(line, "`", ""), "| \n"), " | "))
		}
	}
	return rows[2:]
}

func rowOf(heading, profile string) []string {
	rows := tableUnder(heading)
	return rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == profile })]
}

func blockUnder(heading string) string {
	_, text, _ := strings.Cut(strings.Split(section(heading), "```")[1], "\n")
	return text
}

func number(text string) int { return must(strconv.Atoi(text)) }

func rotate(bits string, places int) string {
	cut := len(bits) - places%len(bits)
	return bits[cut:] + bits[:cut]
}

func xor(a, b string) string {
	sum := []byte(a)
	for i := range sum {
		sum[i] ^= b[i] & 1
	}
	return string(sum)
}

func blockSizes(p, q, r int) []int {
	return slices.Concat(slices.Repeat([]int{4}, p), slices.Repeat([]int{2}, q), slices.Repeat([]int{1}, r))
}

func classes(t string, sizes []int) *big.Int {
	power := func(mostPerBlock int) *big.Int {
		n := big.NewInt(1)
		for _, size := range sizes {
			n.Lsh(n, uint(min(size, mostPerBlock)))
		}
		return n
	}
	w, h, f := power(4), power(2), power(1)
	switch t {
	case "4":
		return w.Rsh(w.Add(w.Add(w, h), f.Lsh(f, 1)), 2)
	case "2":
		return w.Rsh(w.Add(w, h), 1)
	}
	return w
}

var choiceTable = tableUnder("Source code")

func choices(sizes []int, t string) []string {
	for _, row := range choiceTable {
		if len(sizes) > 0 && number(row[0]) == sizes[0] && row[1] == t {
			return strings.Split(row[2], ", ")
		}
	}
	return nil
}

func messageOf(id *big.Int, sizes []int) (blocks []string) {
	x := new(big.Int).Set(id)
	for t := "4"; choices(sizes, t) != nil; sizes = sizes[1:] {
		for _, choice := range choices(sizes, t) {
			value, next, _ := strings.Cut(choice, "→")
			n := classes(next, sizes[1:])
			if x.Cmp(n) < 0 {
				blocks, t = append(blocks, value), next
				break
			}
			x.Sub(x, n)
		}
	}
	rest := fmt.Sprintf("%0*b", classes("1", sizes).BitLen()-1, x)
	for _, size := range sizes {
		blocks, rest = append(blocks, rest[:size]), rest[size:]
	}
	return blocks
}

// idOf returns nil unless the message is upright.
func idOf(blocks []string, sizes []int) *big.Int {
	sum := new(big.Int)
	for t := "4"; choices(sizes, t) != nil; blocks, sizes = blocks[1:], sizes[1:] {
		row := choices(sizes, t)
		at := slices.IndexFunc(row, func(choice string) bool { return strings.HasPrefix(choice, blocks[0]) })
		if at < 0 {
			return nil
		}
		for _, passed := range row[:at] {
			sum.Add(sum, classes(passed[len(passed)-1:], sizes[1:]))
		}
		_, t, _ = strings.Cut(row[at], "→")
	}
	rest, _ := new(big.Int).SetString("0"+strings.Join(blocks, ""), 2)
	return sum.Add(sum, rest)
}

// A model is a shipped profile as the page describes it.
type model struct {
	name, centre string
	side, p      int
	sizes        []int
	order        []string
	// adds[j][b] is what bit b of message block j adds to the check blocks, all in a row.
	adds [][]string
}

func newModel(name string) model {
	row, layout := rowOf("Profiles", name), rowOf("Layout", name)
	m := model{name: name, centre: layout[1], order: strings.Fields(layout[2]), side: number(row[1]), p: number(row[5])}
	m.sizes = blockSizes(m.p, number(row[6]), number(row[7]))
	for j, size := range m.sizes {
		m.adds = append(m.adds, make([]string, size))
		for b := range size {
			m.adds[j][b] = m.checksOfBit(j, b)
		}
	}
	return m
}

func (m model) checksOfBit(j, b int) (checks string) {
	if m.name == "13x13" {
		for _, digit := range strings.Fields(blockUnder("13x13"))[2*j+1] {
			checks += rotate(fmt.Sprintf("%04b", must(strconv.ParseUint(string(digit), 16, 4))), b)
		}
		return checks
	}
	row := rotate(rowOf("7x7 and 9x9", m.name)[1], j+m.p*b)
	for i := range row {
		checks += string(row[i/4+m.p*(i%4)])
	}
	return checks
}

func (m model) checks(blocks []string) string {
	sum := strings.Repeat("0", len(m.adds[0][0]))
	for j, block := range blocks {
		for b := range block {
			if block[b] == '1' {
				sum = xor(sum, m.adds[j][b])
			}
		}
	}
	return sum
}

// eachCell visits the cells, by their index in the rows, with the position of their bit in the word.
func (m model) eachCell(visit func(cell, position int, inverted byte)) {
	order := m.order
	for ring := range m.side / 2 {
		for start := ring; start <= m.side-2-ring; start, order = start+1, order[1:] {
			name := strings.TrimPrefix(order[0], "~")
			block := number(name[1:]) - 1
			if name[0] == 'c' {
				block += m.p
			}
			for b, row, col := 0, start, ring; b < 4; b, row, col = b+1, m.side-1-col, row {
				visit(row*m.side+col, 4*block+b, byte(len(order[0])-len(name)))
			}
		}
	}
}

func (m model) draw(id *big.Int) string {
	blocks := messageOf(id, m.sizes)
	word := strings.Join(blocks[:m.p], "") + m.checks(blocks)
	cells := make([]byte, m.side*m.side)
	m.eachCell(func(cell, position int, inverted byte) { cells[cell] = word[position] ^ inverted })
	cells[len(cells)/2] = map[string]byte{"bare": '0', "dot": '1', "parity": '0' + byte(strings.Count(word, "1")%2)}[m.centre]
	return string(cells)
}

// read takes an undamaged mark in any turn.
func (m model) read(cells string) *big.Int {
	word := make([]byte, len(cells)-1)
	m.eachCell(func(cell, position int, inverted byte) { word[position] = cells[cell] ^ inverted })
	var blocks []string
	for block := range slices.Chunk(word[:4*m.p], 4) {
		blocks = append(blocks, string(block))
	}
	if m.name == "13x13" {
		left := xor(string(word[4*m.p:]), m.checks(blocks))
		blocks = append(blocks, left[0:2], left[12:14])
	}
	for range 4 {
		if id := idOf(blocks, m.sizes); id != nil {
			return id
		}
		for j := range blocks {
			blocks[j] = rotate(blocks[j], 1)
		}
	}
	return nil
}
