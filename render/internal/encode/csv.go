package encode

import (
	"strings"

	"github.com/dotmark/dotmark/render/internal/plan"
)

type csv struct{ toolpath }

// CSV writes a row for each dot, in the order of travel. A caption is a column
// of text, for the controller's own font.
func CSV(job Job) Encoder { return &csv{toolpath{Job: job}} }

func (e *csv) Begin(out *Output) {
	out.text("x_mm,y_mm,id")
	if e.Captioned {
		out.text(",caption")
	}
	out.text("\r\n")
}

func (e *csv) End(*Output) {}

func (e *csv) Page(out *Output, marks []plan.Placed) {
	for _, m := range e.start(marks) {
		rest := "," + m.ID.String()
		if e.Captioned {
			rest += "," + csvText(strings.Join(m.Caption, " "))
		}
		for _, p := range e.markDots(m) {
			out.word("", p.X).word(",", p.Y).text(rest, "\r\n")
		}
	}
}

// csvText quotes text, after an apostrophe if a spreadsheet would run it as a formula.
func csvText(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.Contains("=+-@", start[:1]) {
		text = "'" + text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}
