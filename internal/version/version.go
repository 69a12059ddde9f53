// Package version tells which build of Dotmark is running.
package version

import (
	"runtime/debug"
	"strings"
)

// stamped is set by the Makefile through the linker's -X flag.
var stamped string

// String returns the version without a leading "v": the one stamped by make,
// else the module version that "go install" recorded, else "devel".
func String() string {
	info, _ := debug.ReadBuildInfo()
	return choose(stamped, info)
}

func choose(stamp string, info *debug.BuildInfo) string {
	if stamp != "" {
		return strings.TrimPrefix(stamp, "v")
	}
	if info != nil && strings.HasPrefix(info.Main.Version, "v") {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return "devel"
}
