package rig

import (
	"os"
	"path/filepath"
	"sync"
	"testing"

	"fad/internal/testkit/long"
)

// A fleet is upgraded one radio at a time, so the tests also judge the binary by the releases.

// Commit names a release.
type Commit string

// The releases.
const (
	FirstRelease Commit = "8072be1" // it has neither built-in voice nor call control
	LastRelease  Commit = "ebf1643"
)

// Release is a release's source tree, and the binary built from it.
type Release struct {
	Commit    Commit
	Tree, Fad string
}

// EachRelease runs a test for each release, in parallel.
func EachRelease(t *testing.T, test func(t *testing.T, old Release)) {
	for _, commit := range []Commit{FirstRelease, LastRelease} {
		t.Run(string(commit), func(t *testing.T) {
			t.Parallel()
			test(t, Released(t, commit))
		})
	}
}

var buildingRelease sync.Mutex

// Released is BuildRelease for a test, which it makes one of the long runs.
func Released(t testing.TB, commit Commit) Release {
	t.Helper()
	long.Only(t, "building a release is slow")
	return BuildRelease(t, commit)
}

// BuildRelease builds a release from the history, once for all tests.
func BuildRelease(t testing.TB, commit Commit) Release {
	t.Helper()
	buildingRelease.Lock()
	defer buildingRelease.Unlock()
	tree := filepath.Join(filepath.Dir(Fad), string(commit))
	r := Release{Commit: commit, Tree: tree, Fad: filepath.Join(tree, "fad")}
	_, err := os.Stat(r.Fad)
	if err == nil {
		return r
	}
	NeedTools(t, "git", "tar")
	archive := Try(t, "git", "-C", "../..", "archive", "--prefix="+string(commit)+"/", "-o", tree+".tar", string(commit))
	if archive.Status != 0 {
		Lacks(t, "needs commit %s, which a shallow clone or an archive lacks: %s", commit, archive.Stderr)
	}
	Run(t, "tar", "-x", "-f", tree+".tar", "-C", filepath.Dir(tree))
	Run(t, goBuild(tree, r.Fad)...)
	return r
}

// Files returns the release's files that match the patterns. Each pattern must match.
func (r Release) Files(t testing.TB, patterns ...string) (paths []string) {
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

// StartServer starts the release's server on lo.
func (r Release) StartServer(t testing.TB, call string) *Server {
	t.Helper()
	address := NewLoopback()
	return &Server{startDaemon(t, []string{r.Fad, "serve"}, ServerText(address, call)), address}
}
