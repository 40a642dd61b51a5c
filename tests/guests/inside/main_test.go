//go:build guest

// Package inside runs in the guests, where drivers stand in for buttons, lamps and sound cards.
package inside

import (
	"testing"

	"fad/tests/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
