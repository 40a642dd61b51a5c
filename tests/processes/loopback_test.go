package processes

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/tests/rig"
)

func TestDemo(t *testing.T) {
	t.Parallel()
	rig.WantInOrder(t, rig.Run(t, rig.Fad, "demo"), "engine7  microphone OPEN", "ladder2  queued at position 1", "medic4   queued at position 2",
		"engine7  pre-empted", "ladder2  microphone OPEN", "medic4   microphone OPEN", "medic4   microphone closed")
}

func TestExitStatuses(t *testing.T) {
	t.Parallel()
	a, _ := rig.Pair(t)
	bad := rig.WriteFile(t, filepath.Join(rig.TempDir(t), "bad.toml"), "[radio]\nprioritty = 3\n")
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"version", 0, "fad dev"},
		{"ctl --help", 0, "select NAME"},
		{"", 2, "fad demo"},
		{"fly", 2, `unknown command "fly"`},
		{"run extra", 2, `unexpected argument "extra"`},
		{"check -c " + bad, 78, "bad.toml:2: radio.prioritty: unknown key: the nearest known one is priority"},
		{"run -c " + bad + ".gone", 78, "no such file"},
		{"run -c " + a.Config, 1, "another fad is running"},
		{"ctl -s " + a.Socket + ".gone status", 1, "is fad running"},
		{"ctl -s " + a.Socket + " emergency", 2, "usage: emergency on|off"},
		{"ctl -s " + a.Socket + " --json select fire", 1, `{"error":"no group \"fire\"; there are: ops"}`},
		{"ctl -s " + a.Socket + " position", 1, "not queued"},
	} {
		if r := rig.Try(t, append([]string{rig.Fad}, strings.Fields(c.args)...)...); r.Status != c.status || !strings.Contains(r.Stdout+r.Stderr, c.says) {
			t.Errorf("fad %s: %+v, want status %d and %q", c.args, r, c.status, c.says)
		}
	}
}

func TestCtlReadsWell(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	watch := a.Watch()
	a.Talk()
	b.Queue()
	rig.WantInOrder(t, a.Ctl("status").Stdout, "group       ops", "state       has-permission", "microphone  OPEN", "queue       sip:b@example.org", "floor_sent")
	rig.WantInOrder(t, b.Ctl("position").Stdout, "queued at position 1")
	watch.AwaitLog("QueuePositionRequest")
	rig.WantInOrder(t, watch.Log(), "state silence", "button pressed", "sends Request user=sip:a@", "microphone OPEN", ": Request user=sip:b@", "sends QueuePositionInfo")
}

func TestHoldEndsWithItsConnection(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	hold := rig.Start(t, rig.Fad, "ctl", "-s", a.Socket, "hold")
	b.AwaitTalker(a)
	hold.Stop(syscall.SIGKILL)
	a.AwaitMic(false)
	b.AwaitSilence()
}

func TestSigtermMutesAndHandsTheFloorOn(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	a.Talk()
	b.Queue()
	watch := a.Watch()
	if status := a.Stop(syscall.SIGTERM); status != 0 {
		t.Errorf("exit status %d", status)
	}
	b.AwaitMic(true)
	watch.AwaitLog("closed the connection")
	rig.WantInOrder(t, watch.Log(), "microphone closed", "sends Granted user=sip:b@")
	if _, err := os.Stat(a.Socket); err == nil {
		t.Error("the socket is left behind")
	}
}

func TestSighup(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	a.Talk()
	b.Queue()
	rig.WriteFile(t, b.Config, "radio = 3")
	b.Signal(syscall.SIGHUP)
	b.AwaitLog("the running config stays")
	if s := b.Status(); s.State != arbiter.Queued {
		t.Fatalf("after a bad file: %+v", s)
	}
	b.AwaitProblem("the last reload failed", true)

	b.Priority = 9
	rig.WriteFile(t, b.Config, b.Text(b.Socket))
	b.Signal(syscall.SIGHUP)
	b.AwaitLog("the new config waits")
	b.Do("release")
	b.AwaitLog("config reloaded")
	b.AwaitProblem("reload", false)
	b.Talk()
	a.AwaitTalker(b)
}

func TestSelectLeavesOneGroupForAnotherOnTheSamePorts(t *testing.T) {
	t.Parallel()
	ops, fire := rig.NewGroup(), rig.NewGroup()
	a := rig.StartRadio(t, rig.Setup{Name: "a", Address: ops, Group: fmt.Sprintf("[[group]]\nname = 'fire'\naddress = %q", fire)})
	inOps, inFire := rig.StartRadio(t, rig.Setup{Name: "b", Address: ops}), rig.StartRadio(t, rig.Setup{Name: "c", Address: fire})
	a.Talk()
	inOps.Queue()
	if s := inFire.Status(); s.Counters != (rig.Counters{}) {
		t.Errorf("heard another group: %+v", s)
	}
	a.Do("select fire")
	inOps.AwaitMic(true)
	if s := a.Status(); s.Group != "fire" || s.Mic || s.State != arbiter.Silence {
		t.Errorf("a button that was down keys the new group: %+v", s)
	}
	inFire.Talk()
	a.AwaitTalker(inFire)
}

func TestATalkerSurvivesAnSSRCCollision(t *testing.T) {
	t.Parallel()
	a, b := rig.Pair(t)
	a.Talk()
	b.AwaitTalker(a)
	old := a.Status().SSRC
	rig.Check(t, rig.JoinOnLo(t, a.Address, 5006).Write(rig.Encode(t, wire.Message{Type: wire.QueuePositionRequest, Sender: old, User: "sip:twin@example.org"})))
	a.Await("to talk under a new SSRC", func(s rig.Status) bool { return s.SSRC != old && s.Mic && s.Counters.SSRCCollisions == 1 })
	b.Queue()
	b.AwaitTalker(a)
}

func TestBadDatagramsAreCounted(t *testing.T) {
	t.Parallel()
	a, _ := rig.Pair(t)
	floor, taken := rig.JoinOnLo(t, a.Address, 5006), rig.Encode(t, wire.Message{Type: wire.Taken, Sender: 7, GrantedParty: "sip:x@example.org"})
	rig.Check(t, floor.Write(taken[:len(taken)-4]))
	rig.Check(t, floor.Write(make([]byte, 3000)))
	rig.Check(t, rig.JoinOnLo(t, a.Address, 5004).Write([]byte("not RTP at all")))
	a.Await("to count them", func(s rig.Status) bool {
		return s.State == arbiter.Silence && s.Counters == rig.Counters{FloorMalformed: 1, TooLong: 1, VoiceMalformed: 1}
	})
}
