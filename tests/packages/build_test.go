package packages

import (
	"bytes"
	"debug/elf"
	"path/filepath"
	"strings"
	"testing"

	"fad/tests/rig"
)

func TestBuildIsStaticStrippedAndReproducible(t *testing.T) {
	first, second := rig.Build(t, "armv7"), rig.Build(t, "armv7")
	binary := rig.ReadFile(t, first, "fad-armv7")
	if !bytes.Equal(rig.ReadFile(t, first, "SHA256SUMS"), rig.ReadFile(t, second, "SHA256SUMS")) || !bytes.Contains(binary, []byte("1.2.3\x00")) {
		t.Error("two folders give different files, or the version is missing")
	}
	if mib := float64(len(binary)) / (1 << 20); mib > 7.5 {
		t.Errorf("the binary has %.2f MiB, over the limit of 7.5", mib)
	}
	file, err := elf.NewFile(bytes.NewReader(binary))
	rig.Check(t, err)
	if file.Machine != elf.EM_ARM || file.Section(".interp") != nil || file.Section(".symtab") != nil {
		t.Errorf("not a static, stripped ARM binary: %+v", file.FileHeader)
	}
}

func TestTheBuildWithoutVoiceIsSmallAndRefusesAudio(t *testing.T) {
	if mib := float64(len(rig.ReadFile(t, rig.Build(t, "--binaries", "armv7-novoice"), "fad-armv7-novoice"))) / (1 << 20); mib > 5.5 {
		t.Errorf("the binary has %.2f MiB, over the limit of 5.5", mib)
	}
	native := filepath.Join(rig.TempDir(t), "fad")
	rig.Run(t, "env", "CGO_ENABLED=0", "go", "build", "-tags", "novoice", "-o", native, "fad/cmd/fad")
	if r := rig.Try(t, native, "check", "-c", "../../examples/usb-headset.toml"); r.Status != 78 || !strings.Contains(r.Stderr, "built without voice") {
		t.Errorf("%+v", r)
	}
}
