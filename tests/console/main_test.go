// Package console runs fad-console in front of real radios, and its page in Chromium.
package console

import (
	"flag"
	"runtime"
	"strconv"
	"testing"

	"fad/tests/rig"
)

// The tests mostly wait, so more run at once than there are cores. -parallel overrides this.
// Those with a browser run alone, since a press on a starved machine is meant to end.
func TestMain(m *testing.M) {
	err := flag.Set("test.parallel", strconv.Itoa(2*runtime.GOMAXPROCS(0)))
	if err != nil {
		panic(err)
	}
	rig.Main(m)
}
