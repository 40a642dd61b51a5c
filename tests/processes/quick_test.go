package processes

import (
	"testing"
	"time"

	"fad/tests/rig"
)

// With these timers a press that gets no answers takes 1.5 s, so that a busy machine cannot blur the difference.
const (
	longWaitTimers = `timers = {t201 = "500ms", t204 = "1s", t205 = "1s", t203 = "20s"}`
	longWait       = 1500 * time.Millisecond
)

// timePress makes a short talk burst that all listeners follow, and returns how long the floor took.
func timePress(talker *rig.Radio, listeners ...*rig.Radio) time.Duration {
	pressed := time.Now()
	talker.Talk()
	took := time.Since(pressed)
	for _, r := range listeners {
		r.AwaitTalker(talker)
	}
	talker.Do("release")
	for _, r := range listeners {
		r.AwaitSilence()
	}
	return took
}

// A release with presence off stands for any radio that has sent nothing so far. The first release is always one.
func TestAQuickFloorBesideASilentRelease(t *testing.T) {
	t.Parallel()
	rig.EachRelease(t, func(t *testing.T, release rig.Release) {
		l := rig.NewLab(t)
		finishCapture := l.Capture()
		start := func(name, binary, group string) *rig.Radio {
			r := rig.StartRadio(t, rig.Setup{Name: name, Address: rig.LabGroup4, Host: l.Plugged(), Top: longWaitTimers, Binary: binary, Group: group})
			r.AwaitSilence()
			return r
		}
		silent := map[rig.Commit]string{rig.LastRelease: "presence = false"}[release.Commit]
		a, b, old := start("a", "", ""), start("b", "", ""), start("old", release.Fad, silent)
		awaitQuickFloor(t, a, b, old)

		a.Talk()
		old.Queue()
		a.Do("release")
		b.AwaitTalker(old)
		old.Do("release")
		a.AwaitSilence()
		if took := timePress(a, b, old); took < longWait {
			t.Errorf("beside a radio that is known not to answer, the floor is taken after %v", took)
		}
		if c := old.Status().Counters; c.FloorMalformed+c.FloorUnknown+c.SameUserID+c.SSRCCollisions > 0 {
			t.Errorf("the release objects: %+v", c)
		}

		pcap := finishCapture()
		rig.WantWellFormed(t, pcap)
		rig.WantInOrder(t, rig.Dissect(t, pcap, "rtcp.mcptt.participant_type", "rtcp.app.subtype", "rtcp.mcptt.participant_type"), "0 polling", "5 clear")
	})
}

func TestAReleaseThatReportsKeepsTheTimersInAKeyedGroup(t *testing.T) {
	t.Parallel()
	release := rig.Released(t, rig.LastRelease)
	s := rig.Setup{Address: rig.NewGroup(), Top: longWaitTimers, Group: rig.KeyedWith(rig.NewKey(t))}
	start := func(name, binary string) *rig.Radio {
		s.Name, s.Binary = name, binary
		r := rig.StartRadio(t, s)
		r.AwaitSilence()
		return r
	}
	a, b := start("a", ""), start("b", "")
	awaitQuickFloor(t, a, b)
	old := start("old", release.Fad)
	timePress(old, a, b)
	if took := timePress(a, b, old); took < longWait {
		t.Errorf("the floor is taken after %v, without the release's answer", took)
	}
}

// awaitQuickFloor presses until the radios have come to know each other.
func awaitQuickFloor(t *testing.T, talker *rig.Radio, listeners ...*rig.Radio) {
	t.Helper()
	const tries = 10
	for range tries {
		if timePress(talker, listeners...) < longWait/2 {
			return
		}
	}
	t.Fatal("no press was granted before the timers ran out")
}
