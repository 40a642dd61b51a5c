package rig

import (
	"path/filepath"
	"slices"
	"testing"
)

// Build runs build.sh in a copy of the sources, and returns its dist folder. Only a long run should call it.
func Build(t testing.TB, arguments ...string) string {
	t.Helper()
	dir := TempDir(t)
	Run(t, "sh", "-c", `tar -C ../.. --exclude=./dist --exclude=./.git -cf - . | tar -C "$0" -xf -`, dir)
	Run(t, slices.Concat([]string{"env", "VERSION=1.2.3", filepath.Join(dir, "build.sh")}, arguments)...)
	return filepath.Join(dir, "dist")
}
