// Package benchmarks measures the built binary. docs/performance.md has the targets, the figures and the methods.
package benchmarks

import (
	"flag"
	"testing"

	"fad/tests/rig"
)

// TestMain also serves as the yardsticks, which need processes of their own.
func TestMain(m *testing.M) {
	flag.Parse()
	switch {
	case *echoAt != "":
		panic(serveEcho(*echoAt))
	case *fanOutAt != "":
		panic(serveFanOut(*fanOutAt))
	case flag.Lookup("test.bench").Value.String() != "":
		rig.Main(m)
	default:
		m.Run() // no benchmark runs, so none needs the binary
	}
}
