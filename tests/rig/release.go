package rig

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// A fleet is upgraded one radio at a time, so these tests judge the binary by the last release.

const releasedCommit = "8072be1"

// release is the last release's source tree, and the binary built from it.
type release struct{ Tree, Fad string }

// Released builds the last release from the history, once for all tests.
func Released(t testing.TB) release {
	t.Helper()
	NeedTools(t, "git", "tar")
	if r := Try(t, inRepository("cat-file", "-e", releasedCommit+"^{commit}")...); r.Status != 0 {
		Lacks(t, "needs commit %s, which a shallow clone or an archive lacks: %s", releasedCommit, r.Stderr)
	}
	r, err := buildRelease()
	Check(t, err)
	return r
}

// inRepository is a git command for the whole repository.
func inRepository(args ...string) []string { return append([]string{"git", "-C", "../.."}, args...) }

var buildRelease = sync.OnceValues(func() (release, error) {
	tree := filepath.Join(filepath.Dir(Fad), "released")
	r := release{Tree: tree, Fad: filepath.Join(tree, "fad")}
	for _, argv := range [][]string{
		inRepository("archive", "--prefix=released/", "-o", tree+".tar", releasedCommit),
		{"tar", "-x", "-f", tree + ".tar", "-C", filepath.Dir(tree)},
		// With -trimpath, Go's cache serves the next run too, although that has another directory.
		{"go", "build", "-C", tree, "-trimpath", "-buildvcs=false", "-o", r.Fad, "./cmd/fad"},
	} {
		step := exec.Command(argv[0], argv[1:]...)
		step.Env = append(os.Environ(), "CGO_ENABLED=0")
		if out, err := step.CombinedOutput(); err != nil {
			return release{}, fmt.Errorf("%q: %w\n%s", argv, err, out)
		}
	}
	return r, nil
})

// Files returns the release's files that match the patterns. Each pattern must match.
func (r release) Files(t testing.TB, patterns ...string) (paths []string) {
	t.Helper()
	for _, pattern := range patterns {
		matches, err := filepath.Glob(filepath.Join(r.Tree, pattern))
		Check(t, err)
		if len(matches) == 0 {
			t.Fatalf("the release has no %s", pattern)
		}
		paths = append(paths, matches...)
	}
	return paths
}

// StartReleasedRadio is startRadio with the last release's binary.
func StartReleasedRadio(t testing.TB, s Setup) *Radio {
	t.Helper()
	dir := TempDir(t)
	d := Daemon{Socket: filepath.Join(dir, "sock"), Config: filepath.Join(dir, "fad.toml")}
	WriteFile(t, d.Config, s.Text(d.Socket))
	d.Process = Start(t, s.Host.Command(Released(t).Fad, "run", "-c", d.Config)...)
	d.AwaitLog("msg=started")
	return &Radio{d, s}
}

// StartReleasedVoiced is startVoiced with the last release's binary.
func StartReleasedVoiced(t testing.TB, s Setup) Voiced {
	t.Helper()
	capture, playback := FreeEndpoint(), FreeEndpoint()
	s.Top += fmt.Sprintf("\nmedia = {capture = %q, playback = %q}", capture, playback)
	return Voiced{StartReleasedRadio(t, s), capture, NewProbe(t, playback)}
}
