// Package api checks that a program that was written for a release's Go packages still builds.
package api

import (
	"testing"

	"fad/tests/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
