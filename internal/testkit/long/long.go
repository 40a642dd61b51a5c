// Package long keeps `go test ./...` quick. The long runs need FAD_LONG=1, which .ci/run sets.
package long

import (
	"os"
	"testing"
)

// IsWanted says whether to do the long runs.
func IsWanted() bool { return os.Getenv("FAD_LONG") != "" }

// Only skips the test unless the long runs are wanted. The reason says what takes the time.
func Only(t testing.TB, reason string) {
	t.Helper()
	if !IsWanted() {
		t.Skipf("%s; set FAD_LONG=1 to run it, as .ci/run does", reason)
	}
}
