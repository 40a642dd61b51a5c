package processes

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

func TestNearMissesAreGuided(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"status", 2, "fad ctl status"},
		{"emergency on", 2, "fad ctl emergency on"},
		{"run -c ../../examples/on-network/server.toml", 78, "fad serve -c ../../examples/on-network/server.toml"},
		{"serve -c ../../examples/loopback-a.toml", 78, "fad run -c ../../examples/loopback-a.toml"},
		{"keygen -", 2, "give a file"},
	} {
		if r := rig.Try(t, append([]string{rig.Fad}, strings.Fields(c.args)...)...); r.Status != c.status || !strings.Contains(r.Stderr, c.says) {
			t.Errorf("fad %s: %+v, want status %d and %q", c.args, r, c.status, c.says)
		}
	}
}

func TestASocketThatNeedsRootIsExplained(t *testing.T) {
	t.Parallel()
	dir := rig.SharedDir(t)
	config := rig.WriteFile(t, filepath.Join(dir, "fad.toml"), rig.Setup{Name: "a", Address: rig.NewGroup()}.Text(dir+"/run/sock"))
	rig.Run(t, "install", "-m", "755", rig.Fad, dir+"/fad")
	rig.Run(t, "chmod", "555", dir, config)
	defer rig.Run(t, "chmod", "700", dir)
	cmd := exec.Command(dir+"/fad", "run", "-c", config)
	if os.Geteuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	}
	out, _ := cmd.CombinedOutput()
	rig.WantInOrder(t, string(out), "permission denied", "sudo", "socket =")
}

func TestHoldSaysWhenTalkTimeEnds(t *testing.T) {
	t.Parallel()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.NewGroup(), Top: "timers = {t206 = '200ms', t207 = '100ms'}"})
	rig.Start(t, rig.Fad, "ctl", "-s", a.Socket, "hold").AwaitLog("talk time is up; the microphone is closed")
}

func TestStatusAndTheLogSayWhoAndWhere(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	a.Talk()
	b.AwaitTalker(a)
	a.Do("release")
	for _, r := range []*rig.Radio{a, b} {
		r.AwaitLog("msg=talked user=sip:a@example.org for=")
	}
	s := a.Status()
	if got := fmt.Sprint(s.Version, " ", s.Interface, " ", s.Address); got != "dev lo 127.0.0.1" || s.UptimeMs < 100 {
		t.Errorf("%s, up for %d ms", got, s.UptimeMs)
	}
	rig.WantInOrder(t, a.Ctl("status").Stdout, "fad dev, up ", "lo, 127.0.0.1")
}
