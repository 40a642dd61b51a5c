// Package packages checks what build.sh makes: the binaries, the packages and their services.
package packages

import (
	"testing"

	"fad/tests/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
