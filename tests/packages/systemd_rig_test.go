package packages

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"fad/tests/rig"
)

// debian is a minimal Debian under its own systemd, in namespaces. Its only interface is its own lo.
type debian struct {
	t   *testing.T
	pid int // of a process in its namespaces
}

func bootDebian(t *testing.T) *debian {
	t.Helper()
	rig.NeedRoot(t)
	rig.NeedTools(t, "unshare", "nsenter", "findmnt", "pivot_root")
	cache, err := os.UserCacheDir()
	rig.Check(t, err)
	root := filepath.Join(cache, "fad", "debian", "root")
	if _, err := os.Stat(root); err != nil {
		rig.Lacks(t, "needs a Debian root: run tests/packages/systemd/fetch.sh %s", filepath.Dir(root))
	}
	boot := rig.Start(t, "systemd/boot.sh", newCgroup(t), root, rig.TempDir(t), packageFolder())
	boot.AwaitLog("left the host's root") // before that, a command would reach the host
	d := &debian{t, boot.Cmd.Process.Pid}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(d.try("journalctl --lines 80").Stdout)
		}
	})
	d.await("systemctl is-active multi-user.target")
	return d
}

// newCgroup makes a cgroup below the test's own, and removes it with all that is in it when the test ends.
func newCgroup(t *testing.T) string {
	t.Helper()
	mounts := strings.Fields(rig.Try(t, "findmnt", "--noheadings", "--list", "--types", "cgroup2", "--output", "TARGET").Stdout)
	_, own, found := strings.Cut(string(rig.ReadFile(t, "/proc/self/cgroup")), "0::")
	if len(mounts) == 0 || !found {
		rig.Lacks(t, "needs cgroups of version 2")
	}
	top, err := os.MkdirTemp(filepath.Join(mounts[0], strings.TrimSpace(own)), "fad-test")
	if err != nil {
		rig.Lacks(t, "needs a cgroup of its own: %v", err)
	}
	t.Cleanup(func() {
		rig.Eventually(t, "the cgroup to empty", func() (bool, string) {
			err := removeCgroup(top)
			return err == nil, fmt.Sprint(err)
		})
	})
	return top
}

// removeCgroup removes the folders from the bottom up. The kernel removes their files.
func removeCgroup(top string) error {
	var folders []string
	err := filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			folders = append(folders, path)
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, folder := range slices.Backward(folders) {
		if err := os.Remove(folder); err != nil {
			return err
		}
	}
	return nil
}

// shell is the command that runs a script inside, as root.
func (d *debian) shell(script string) []string {
	return []string{
		"nsenter", "--target", strconv.Itoa(d.pid), "--mount", "--net", "--uts", "--ipc", "--cgroup",
		fmt.Sprintf("--pid=/proc/%d/ns/pid_for_children", d.pid),
		"env", "-i", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", "sh", "-ec", script,
	}
}

func (d *debian) try(script string) rig.Result {
	d.t.Helper()
	return rig.Try(d.t, d.shell(script)...)
}

// want runs a script that must succeed, and print the parts in this order.
func (d *debian) want(script string, parts ...string) {
	d.t.Helper()
	rig.WantInOrder(d.t, rig.Run(d.t, d.shell(script)...), parts...)
}

func (d *debian) wantFailure(script string) {
	d.t.Helper()
	if r := d.try(script); r.Status == 0 {
		d.t.Fatalf("%q succeeds:\n%s%s", script, r.Stdout, r.Stderr)
	}
}

// await repeats a script until it succeeds.
func (d *debian) await(script string) {
	d.t.Helper()
	rig.Eventually(d.t, script, func() (bool, string) {
		r := d.try(script)
		return r.Status == 0, r.Stdout + r.Stderr
	})
}

// awaitJournal waits for a line that has the text, and at least the priority.
func (d *debian) awaitJournal(unit, priority, text string) {
	d.t.Helper()
	d.await(fmt.Sprintf("journalctl --identifier %s --priority %s | grep -F '%s'", unit, priority, text))
}

func (d *debian) awaitRadio(what string, holds func(rig.Status) bool) (s rig.Status) {
	d.t.Helper()
	rig.Eventually(d.t, what, func() (bool, string) {
		r := d.try("fad ctl --json status")
		s = rig.Status{}
		return r.Status == 0 && json.Unmarshal([]byte(r.Stdout), &s) == nil && holds(s), r.Stdout + r.Stderr
	})
	return s
}

// packageFolder is what each Debian sees as /mnt.
func packageFolder() string { return filepath.Dir(rig.Fad) }

var packing sync.Mutex

// pack makes /mnt/VERSION.deb of a binary with a source tree's own packaging, once for all tests. The binary's name
// says which program it is.
func pack(t *testing.T, tree, binary, version string) {
	t.Helper()
	rig.NeedRoot(t)
	packing.Lock()
	defer packing.Unlock()
	deb := filepath.Join(packageFolder(), version+".deb")
	if _, err := os.Stat(deb); err == nil {
		return
	}
	const script = `
		(cd "$1" && cp -R README.md docs examples packaging go.mod go.sum "$0")
		cd "$0"
		mkdir dist
		cp "$2" "dist/$5-$3"
		packaging/pack.sh "$3" "$4" "$5"`
	work, program := rig.TempDir(t), filepath.Base(binary)
	rig.Run(t, "sh", "-ec", script, work, tree, binary, runtime.GOARCH, version, program)
	made := filepath.Join(work, "dist", fmt.Sprintf("%s_%s_%s.deb", program, version, runtime.GOARCH))
	if os.Rename(made, deb) != nil {
		rig.Lacks(t, "needs nfpm, or a network to fetch it")
	}
}
