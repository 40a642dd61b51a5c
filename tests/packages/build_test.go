package packages

import (
	"bytes"
	"debug/elf"
	"path/filepath"
	"strings"
	"testing"

	"fad/internal/testkit/long"
	"fad/tests/rig"
)

func TestBuildIsStaticStrippedAndReproducible(t *testing.T) {
	long.Only(t, "a cross-build is slow")
	first, second := rig.Build(t, "armv7"), rig.Build(t, "armv7")
	binary := rig.ReadFile(t, first, "fad-armv7")
	if !bytes.Equal(rig.ReadFile(t, first, "SHA256SUMS"), rig.ReadFile(t, second, "SHA256SUMS")) || !bytes.Contains(binary, []byte("1.2.3\x00")) {
		t.Error("two folders give different files, or the version is missing")
	}
	wantAtMost(t, binary, 9.5)
	file, err := elf.NewFile(bytes.NewReader(binary))
	rig.Check(t, err)
	if file.Machine != elf.EM_ARM || file.Section(".interp") != nil || file.Section(".symtab") != nil {
		t.Errorf("not a static, stripped ARM binary: %+v", file.FileHeader)
	}
}

func TestTheBuildWithoutVoiceIsSmallAndRefusesAudio(t *testing.T) {
	long.Only(t, "a cross-build is slow")
	wantAtMost(t, rig.ReadFile(t, rig.Build(t, "--binaries", "armv7-novoice"), "fad-armv7-novoice"), 7)
	native := filepath.Join(rig.TempDir(t), "fad")
	rig.Run(t, "env", "CGO_ENABLED=0", "go", "build", "-tags", "novoice", "-o", native, "fad/cmd/fad")
	if r := rig.Try(t, native, "check", "-c", "../../examples/usb-headset.toml"); r.Status != 78 || !strings.Contains(r.Stderr, "built without voice") {
		t.Errorf("%+v", r)
	}
}

func wantAtMost(t *testing.T, binary []byte, limitMiB float64) {
	t.Helper()
	mib := float64(len(binary)) / (1 << 20)
	t.Logf("the binary has %.2f MiB", mib)
	if mib > limitMiB {
		t.Errorf("that is over the limit of %v MiB", limitMiB)
	}
}
