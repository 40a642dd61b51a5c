// Package guests boots Debian's ARM kernels under QEMU, with fad and the tests of the folder "inside".
package guests

import (
	"testing"

	"fad/tests/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }
