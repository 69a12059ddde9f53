package progress

import (
	"strings"
	"testing"
	"time"
)

func TestProgressAppearsAfterASecond(t *testing.T) {
	for terminal, want := range map[bool]string{
		false: "counting: 50 % (Ctrl-C stops)\n",
		true:  "\rcounting: 50 % (Ctrl-C stops)\rcounting: 75 % (Ctrl-C stops)\r" + strings.Repeat(" ", 29) + "\r",
	} {
		var out strings.Builder
		l := Start(&out)
		l.terminal = terminal
		start := l.next.Add(-time.Second)
		for step := range 4 {
			l.now = func() time.Time { return start.Add(time.Duration(step) * 600 * time.Millisecond) }
			l.Show("counting", float64(step)/4)
		}
		l.Clear()
		if out.String() != want {
			t.Errorf("got %q, want %q", out.String(), want)
		}
	}
}
