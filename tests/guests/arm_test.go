package guests

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

// machine is a kind of ARM guest.
type machine struct{ debian, target, goarch, qemu string }

var (
	armhf = machine{"armhf", "armv7", "arm", "qemu-system-arm -M virt,highmem=off -cpu cortex-a15"}
	arm64 = machine{"arm64", "arm64", "arm64", "qemu-system-aarch64 -M virt -cpu cortex-a53"}
)

// guest is Debian's kernel, and a root with fad and the tests that have the tag "guest".
type guest struct {
	machine
	fetched, root string
}

// TestOnAnARMKernel boots Debian's kernel under QEMU, and runs the tests of the folder "inside" in it.
func TestOnAnARMKernel(t *testing.T) {
	long.Only(t, "an emulated machine is slow")
	for _, m := range []machine{armhf, arm64} {
		t.Run(m.debian, func(t *testing.T) {
			g := newGuest(t, m)
			t.Run("devices", func(t *testing.T) {
				rig.WantInOrder(t, g.boot(t, ""), "--- PASS: TestGuest ", "GUEST PASSED")
			})
			t.Run("voice", func(t *testing.T) {
				rig.WantInOrder(t, g.bootForVoice(t, "-test.run=TestCards"), "--- PASS: TestCards", "GUEST PASSED")
			})
		})
	}
}

// BenchmarkVoiceOnAnARMKernel prints the figures of BenchmarkCardToCard. Run it with -v.
// It also measures GStreamer, if the guest was fetched with --gstreamer.
func BenchmarkVoiceOnAnARMKernel(b *testing.B) {
	g := newGuest(b, armhf)
	benchmarks := "CardToCard/^(card|commands)"
	_, err := os.Stat(g.fetched + "/gstreamer")
	if err == nil {
		benchmarks = "CardToCard"
		rig.Run(b, "cp", "-a", g.fetched+"/gstreamer/.", g.root)
	}
	rig.WantInOrder(b, g.bootForVoice(b, "-test.run=^$ -test.benchtime=1x -test.bench="+benchmarks), "ms-mouth-to-ear", "GUEST PASSED")
	b.ReportMetric(0, "ns/op")
}

func newGuest(t testing.TB, m machine) guest {
	rig.NeedTools(t, strings.Fields(m.qemu)[0], "cpio", "espeak-ng")
	cache, err := os.UserCacheDir()
	rig.Check(t, err)
	g := guest{m, filepath.Join(cache, "fad", "guest-"+m.debian), rig.TempDir(t)}
	if maker, _ := os.ReadFile(g.fetched + "/made-by"); !bytes.Equal(maker, rig.ReadFile(t, "fetch.sh")) {
		rig.Lacks(t, "needs a current guest: run tests/guests/fetch.sh %s %s", m.debian, g.fetched)
	}
	dist := rig.Build(t, "--binaries", m.target)
	rig.Run(t, "cp", "-a", g.fetched+"/root/.", "root/.", g.root)
	rig.Run(t, "ln", "-s", "bin/busybox", g.root+"/init")
	rig.Run(t, "install", "-D", filepath.Join(dist, "fad-"+m.target), g.root+"/usr/bin/fad")
	rig.Run(t, "install", "-D", "../../packaging/fad-guard", g.root+"/usr/libexec/fad-guard")
	rig.Run(t, "install", "-D", "../../packaging/fad.sysv", g.root+"/etc/init.d/fad")
	rig.Run(t, "env", "CGO_ENABLED=0", "GOARCH="+m.goarch, "go", "test", "-c", "-ldflags=-s", "-tags=guest", "-o", g.root+"/opt/", "./inside", "fad/hw/alsa", "fad/hw/evdev", "fad/hw/gpio")
	for name, text := range map[string]string{
		"first":  "Warning", // neither word has a pause in it, which a talker might shorten
		"last":   "alarm",
		"speech": "Engine four to command we have heavy smoke on the second floor and we are moving along the north wall to the rear stairs",
	} {
		rig.Run(t, "espeak-ng", "-w", g.root+"/opt/"+name+".wav", text)
	}
	return g
}

// bootForVoice counts each instruction as a nanosecond of the guest's time, so the host's load changes no result.
func (g guest) bootForVoice(t testing.TB, testFlags string) (console string) {
	return g.boot(t, "rdinit=/etc/run-voice -- "+testFlags, "-icount", "shift=0,sleep=off")
}

func (g guest) boot(t testing.TB, kernelArguments string, qemuArguments ...string) (console string) {
	rig.Run(t, "sh", "-c", `cd "$0" && find . | cpio --quiet -o -H newc -R 0:0 >"$0.cpio"`, g.root)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	argv := slices.Concat(strings.Fields(g.qemu+" -m 512 -nic none -display none -monitor none -serial stdio -no-reboot"), qemuArguments,
		[]string{"-kernel", g.fetched + "/vmlinuz", "-initrd", g.root + ".cpio", "-append", "console=ttyAMA0 quiet panic=-1 cryptomgr.notests " + kernelArguments})
	output, err := exec.CommandContext(ctx, argv[0], argv[1:]...).CombinedOutput()
	t.Logf("%s", output)
	rig.Check(t, err)
	return string(output)
}
