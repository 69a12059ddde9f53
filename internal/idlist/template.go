package idlist

import (
	"regexp"
	"strings"

	"github.com/dotmark/dotmark/dotcode"
)

type partKind int

const (
	literal partKind = iota
	theID
	column
)

// part is literal text, or the name of a column and, once found, its index.
type part struct {
	text  string
	kind  partKind
	index int
}

// template makes captions. What it takes from a cell is never expanded again.
type template []part

var templateToken = regexp.MustCompile(`(?s)\{\{|\}\}|\{[^{}]+\}|[^{}]+|.`)

func parseTemplate(text string) template {
	var t template
	for _, token := range templateToken.FindAllString(text, -1) {
		switch {
		case token == "{{", token == "}}":
			t = append(t, part{text: token[:1]})
		case token == "{id}":
			t = append(t, part{kind: theID})
		case len(token) > 1 && token[0] == '{':
			t = append(t, part{text: token[1 : len(token)-1], kind: column})
		default:
			t = append(t, part{text: token})
		}
	}
	return t
}

func (t template) expand(id dotcode.ID, cells []string) string {
	var b strings.Builder
	for _, p := range t {
		switch p.kind {
		case literal:
			b.WriteString(p.text)
		case theID:
			b.WriteString(id.String())
		case column:
			b.WriteString(cell(cells, p.index))
		}
	}
	return b.String()
}
