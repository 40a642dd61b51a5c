package packages

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// routerTargets are the builds for processors without an FPU, each with such a processor in qemu-user.
var routerTargets = []struct {
	name, goarch string
	qemu, cpu    string
	compiler     string // for the tests that read the kernel's headers
	deb, ipk     string
}{
	{"armv5", "arm", "qemu-arm", "pxa255", "arm-linux-gnueabi-gcc", "armel", "arm_arm926ej-s"},
	{"mips", "mips", "qemu-mips", "24Kc", "mips-linux-gnu-gcc", "mips", "mips_24kc"},
	{"mipsle", "mipsle", "qemu-mipsel", "24Kc", "mipsel-linux-gnu-gcc", "mipsel", "mipsel_24kc"},
}

func TestRouterBuildsRunWithoutAnFPU(t *testing.T) {
	long.Only(t, "a cross-build is slow")
	for _, target := range routerTargets {
		t.Run(target.name, func(t *testing.T) {
			rig.NeedTools(t, target.qemu, target.compiler, "dpkg-deb")
			dist := rig.Build(t, target.name)
			binary := filepath.Join(dist, "fad-"+target.name)

			// `fad demo` finds no link under qemu-user, which translates only a part of netlink.
			const scenario = "../../examples/scenarios/queue.toml"
			if got, want := rig.Run(t, target.qemu, "-cpu", target.cpu, binary, "sim", scenario), rig.Run(t, rig.Fad, "sim", scenario); got != want {
				t.Errorf("the simulator prints:\n%s\nbut on this machine:\n%s", got, want)
			}
			refusal := rig.Try(t, target.qemu, "-cpu", target.cpu, binary, "check", "-c", "../../examples/usb-headset.toml")
			rig.WantInOrder(t, refusal.Stderr, "built without voice")

			rig.WantInOrder(t, rig.Run(t, target.qemu, "-cpu", target.cpu, filepath.Join(dist, "fad-console-"+target.name), "--version"), "fad-console 1.2.3")

			// The flags are those of build.sh, so that its compiled packages serve again.
			rig.Run(t, "env", "CGO_ENABLED=0", "GOARCH="+target.goarch, "GOARM=5", "GOMIPS=softfloat",
				"go", "test", "-vet=off", "-trimpath", "-tags=novoice", "-exec", target.qemu+" -cpu "+target.cpu, "fad/hw/...")

			name := filepath.Join(dist, "fad_1.2.3_"+target.name)
			if _, err := os.Stat(name + ".deb"); err != nil {
				rig.Lacks(t, "needs nfpm, or a network to fetch it")
			}
			rig.WantInOrder(t, rig.Run(t, "dpkg-deb", "--field", name+".deb"), "Architecture: "+target.deb+"\n")
			rig.WantInOrder(t, fileInIPK(t, name+".ipk", "control", "control"), "Architecture: "+target.ipk+"\n")
			rig.WantInOrder(t, fileInIPK(t, name+".ipk", "data", "lib/upgrade/keep.d/fad"), "\n/etc/fad/\n")
			if files := rig.Run(t, "tar", "-tf", name+".tar.gz"); !strings.Contains(files, "/fad.keep\n") {
				t.Errorf("the tarball lacks fad.keep:\n%s", files)
			}
		})
	}
}

// fileInIPK reads a file from one of the package's two archives, "control" or "data".
func fileInIPK(t *testing.T, ipk, archive, path string) string {
	t.Helper()
	return rig.Run(t, "sh", "-c", `tar -xOf "$0" "./$1.tar.gz" | tar -xzO --no-anchored "$2"`, ipk, archive, path)
}
