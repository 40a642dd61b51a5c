package processes

import (
	"fmt"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"fad/tests/rig"
)

func TestAPartitionHealsToOneTalker(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := rig.StartRadio(t, rig.Setup{Name: "a", Address: rig.LabGroup4, Host: l.Plugged()}), rig.StartRadio(t, rig.Setup{Name: "b", Address: rig.LabGroup4, Host: l.Plugged()})
	a.Host.Ignore(b.Host)
	b.Host.Ignore(a.Host)
	for _, r := range []*rig.Radio{a, b} {
		r.AwaitSilence()
		r.Talk()
	}
	if !a.Status().Mic {
		t.Fatal("the partition does not hold")
	}
	a.Host.Nft("flush ruleset")
	b.Host.Nft("flush ruleset")
	rig.Eventually(t, "one to talk and the other to wait", func() (bool, string) {
		x, y := a.Status(), b.Status()
		return x.Mic != y.Mic && x.Position+y.Position == 1, fmt.Sprintf("%+v\n%+v", x, y)
	})
}

func TestTheQueuesHeadTakesOverFromAKilledTalker(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	var radios []*rig.Radio
	for _, name := range []string{"talker", "first", "second"} {
		// With T203 so long, only the recovery rules can end the wait.
		r := rig.StartRadio(t, rig.Setup{Name: name, Address: rig.LabGroup4, Host: l.Plugged(), Top: `timers = {t201 = "100ms", t203 = "5m"}`})
		r.AwaitSilence()
		radios = append(radios, r)
	}
	radios[0].Talk()
	radios[1].Queue()
	radios[2].Queue()
	radios[0].Stop(syscall.SIGKILL)
	radios[1].Await("to talk, with the rest of the queue", func(s rig.Status) bool { return s.Mic && len(s.Queue) == 1 && s.Queue[0] == rig.UserOf("second") })
	radios[2].AwaitTalker(radios[1])
}

func TestAWitnessKeepsOneTalkerInAChain(t *testing.T) {
	t.Parallel()
	for name, group := range map[string]string{"plain": "", "keyed": rig.KeyedWith(rig.NewKey(t))} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			start := func(name string) *rig.Radio {
				// The long T201 leaves the witness time on a loaded machine.
				r := rig.StartRadio(t, rig.Setup{Name: name, Address: rig.LabGroup4, Host: l.Plugged(), Top: `timers = {t201 = "200ms"}`, Group: group})
				r.AwaitSilence()
				return r
			}
			left, middle, right := start("left"), start("middle"), start("right")
			left.Host.Ignore(right.Host)
			right.Host.Ignore(left.Host)
			left.Talk()
			middle.AwaitTalker(left)

			right.Ctl("press")
			right.AwaitLog("is out of range")
			if s := right.Status(); s.Mic || !left.Status().Mic {
				t.Fatalf("the far end does not wait: %+v", s)
			}
			left.Ctl("release")
			middle.AwaitTalker(right)

			left.Ctl("emergency", "on")
			left.Talk()
			right.Await("to be pre-empted", func(s rig.Status) bool { return !s.Mic })
			middle.AwaitTalker(left)
			for _, r := range []*rig.Radio{left, middle, right} {
				if c := r.Status().Counters; c.SameUserID+c.SSRCCollisions > 0 {
					t.Errorf("%s takes the witness for a twin: %+v", r.Name, c)
				}
			}
		})
	}
}

func TestSim(t *testing.T) {
	t.Parallel()
	pcap := filepath.Join(rig.TempDir(t), "sim.pcap")
	rig.WantInOrder(t, rig.Run(t, rig.Fad, "sim", "--pcap", pcap, "../../examples/scenarios/queue.toml"),
		"rescue sends Request user=rescue priority=1 flags=emergency", "engine pre-empted", "ladder |  ", "---###",
		"rescue  held 0.900 s, waited 0.020 s, talked 0.880 s", "pre-emption", "median 20 ms")
	rig.NeedTools(t, "tshark")
	rig.WantWellFormed(t, pcap)
	if got := rig.Dissect(t, pcap, "rtcp.app.subtype == 1", "ip.src", "rtcp.app_data.mcptt.user_id"); !strings.HasPrefix(got, "10.70.0.1 rescue\n10.70.0.4 ladder\n") {
		t.Errorf("the Granteds are:\n%s", got)
	}
}
