//go:build guest

package inside

import (
	"path/filepath"
	"testing"

	"fad/tests/rig"
)

func TestGuestSetupRelaysOnlyOnAnAdHocInterface(t *testing.T) {
	h := &rig.Host{T: t, Namespace: "a"}
	rig.Run(t, h.Command("iw", "dev", "air", "interface", "add", "client", "type", "managed")...)
	defer rig.Run(t, h.Command("iw", "dev", "client", "del")...)
	h.IP("address add 10.71.0.1/24 dev client")
	for link, want := range map[string]string{"air": "relay = true", "client": "relay = false"} {
		path := filepath.Join(rig.TempDir(t), "fad.toml")
		withoutIw := "PATH=/bin"
		rig.Run(t, h.Command("env", withoutIw, rig.Fad, "setup", "-c", path, "--yes", "--interface", link, "--card", "none")...)
		rig.WantInOrder(t, rig.Run(t, rig.Fad, "check", "-c", path), want)
	}
}
