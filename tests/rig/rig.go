// Package rig runs the built binary as its users do. Its users are the folders beside it, whose TestMain calls Main.
//
// StartRadio and StartServer start a process, on lo or on a Host of a Lab. StartVoiced gives a radio probes in place
// of an encoder and a player, and StartHandset gives it built-in voice and a user who speaks and listens.
// Setup.Binary runs a Release in place of this version. All that a test starts ends with it.
package rig

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Fad is the binary: built for this machine, or the one at the absolute path in $FAD.
var Fad string

// Main builds the binary, and runs the tests.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "fad-tests")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	Fad = filepath.Join(dir, "fad")
	argv := goBuild("../..", Fad)
	given := os.Getenv("FAD")
	if given != "" {
		argv = []string{"ln", "-s", given, Fad}
	}
	out, err := exec.Command(argv[0], argv[1:]...).CombinedOutput()
	if err != nil {
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	m.Run()
}

// goBuild is the command that builds a source tree. With -trimpath, Go's cache serves it in any folder.
func goBuild(tree, binary string) []string {
	return []string{"env", "CGO_ENABLED=0", "go", "build", "-C", tree, "-trimpath", "-buildvcs=false", "-o", binary, "./cmd/fad"}
}

// Lacks skips a test on a laptop. CI must run every test.
func Lacks(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// NeedTools is Lacks for programs on the PATH.
func NeedTools(t testing.TB, tools ...string) {
	t.Helper()
	for _, tool := range tools {
		if _, err := exec.LookPath(tool); err != nil {
			Lacks(t, "needs %s", tool)
		}
	}
}

// NeedRoot is Lacks for root.
func NeedRoot(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		Lacks(t, "needs root")
	}
}

// Check ends the test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Patience is generous because no test here measures speed.
const Patience = 20 * time.Second

// Eventually polls until holds is true. The text that it returns says what it saw instead.
func Eventually(t testing.TB, what string, holds func() (bool, string)) {
	t.Helper()
	for deadline := time.Now().Add(Patience); ; time.Sleep(10 * time.Millisecond) {
		ok, saw := holds()
		if ok {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s; last saw:\n%s", what, saw)
		}
	}
}

// WantInOrder checks that the text has each of the parts, one after another.
func WantInOrder(t testing.TB, text string, parts ...string) {
	t.Helper()
	rest := text
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of order in:\n%s", part, text)
		}
	}
}

// TempDir is short, unlike t.TempDir, since a socket's path has a limit.
func TempDir(t testing.TB) string {
	dir, err := os.MkdirTemp(filepath.Dir(Fad), "")
	Check(t, err)
	return dir
}

// SharedDir is a folder that other users can be let into, unlike TempDir.
func SharedDir(t testing.TB) string {
	dir, err := os.MkdirTemp("/tmp", "fad-shared")
	Check(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// WriteFile returns the path.
func WriteFile(t testing.TB, path, text string) string {
	t.Helper()
	Check(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// WriteScript makes a shell script that can be run at once, and returns its path.
// Another program writes it: a file that this one had open might still be open in another test's fork.
func WriteScript(t testing.TB, path, commands string) string {
	t.Helper()
	Run(t, "install", WriteFile(t, TempDir(t)+"/script", "#!/bin/sh\n"+commands), path)
	return path
}

// ReadFile reads the file whose path has these parts.
func ReadFile(t testing.TB, path ...string) []byte {
	t.Helper()
	contents, err := os.ReadFile(filepath.Join(path...))
	Check(t, err)
	return contents
}
