// Package processes runs the built binary as radios and servers, on loopback and in network namespaces.
package processes

import (
	"flag"
	"runtime"
	"strconv"
	"testing"

	"fad/tests/rig"
)

// The tests mostly wait, so more run at once than there are cores. -parallel overrides this.
// Those that time sound do not call t.Parallel, and so run alone.
func TestMain(m *testing.M) {
	err := flag.Set("test.parallel", strconv.Itoa(3*runtime.GOMAXPROCS(0)))
	if err != nil {
		panic(err)
	}
	rig.Main(m)
}
