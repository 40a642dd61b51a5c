// Package processes runs the built binary as radios and servers, on loopback and in network namespaces.
package processes

import (
	"testing"

	"fad/tests/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
