package version

import (
	"runtime/debug"
	"testing"
)

func TestChoose(t *testing.T) {
	module := func(v string) *debug.BuildInfo { return &debug.BuildInfo{Main: debug.Module{Version: v}} }
	for _, c := range []struct {
		name, stamp string
		info        *debug.BuildInfo
		want        string
	}{
		{"the stamp wins", "1.2.0", module("v1.1.0"), "1.2.0"},
		{"go install", "", module("v1.1.0"), "1.1.0"},
		{"go build in a checkout", "", module("(devel)"), "devel"},
		{"no build information", "", nil, "devel"},
	} {
		if got := choose(c.stamp, c.info); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
