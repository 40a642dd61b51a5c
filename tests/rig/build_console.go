package rig

import (
	"os"
	"sync"
	"testing"
)

var buildingConsole sync.Mutex

// BuildConsole builds fad-console, once for all tests.
func BuildConsole(t testing.TB) (path string) {
	t.Helper()
	buildingConsole.Lock()
	defer buildingConsole.Unlock()
	path = Fad + "-console"
	if _, err := os.Stat(path); err != nil {
		Run(t, "env", "CGO_ENABLED=0", "go", "build", "-trimpath", "-buildvcs=false", "-o", path, "fad/cmd/fad-console")
	}
	return path
}
