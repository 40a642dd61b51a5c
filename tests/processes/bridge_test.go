package processes

import (
	"strings"
	"testing"

	"fad/tests/rig"
)

func TestThreeRadiosOnABridge(t *testing.T) {
	t.Parallel()
	for _, family := range []struct{ address, marks string }{
		{rig.LabGroup4, "ip.dsfield.dscp == 46 && ip.ttl == 3"},
		{rig.LabGroup6, "ipv6.tclass.dscp == 46 && ipv6.hlim == 3"},
	} {
		t.Run(family.address, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			finish := l.Capture()
			radios := map[string]*rig.Radio{}
			for name, priority := range map[string]int{"a": 1, "b": 1, "chief": 9} {
				radios[name] = rig.StartRadio(t, rig.Setup{Name: name, Priority: priority, Address: family.address, Host: l.Plugged(), Top: "network.ttl = 3"})
			}
			a, b, chief := radios["a"], radios["b"], radios["chief"]
			for _, r := range radios {
				r.AwaitSilence()
			}

			a.Talk()
			b.Queue()
			chief.Talk()
			a.AwaitTalker(chief)
			chief.Do("release")
			b.AwaitMic(true)
			chief.AwaitTalker(b)
			b.Do("release")
			chief.AwaitSilence()

			pcap := finish()
			rig.WantWellFormed(t, pcap)
			const mcpt = "rtcp.app_data.mcptt."
			rig.WantInOrder(t, rig.Dissect(t, pcap, "rtcp", "rtcp.app.name", "rtcp.app.subtype", mcpt+"user_id", mcpt+"priority", mcpt+"queue_pos_inf", "rtcp.mcptt.queued_user_id", mcpt+"floor_ind"),
				"MCPT 0 sip:a@example.org 1 33792\n",
				"MCPT 2 sip:a@example.org 33792\n",
				"MCPT 0 sip:b@example.org 1 33792\n",
				"MCPT 9 sip:b@example.org 1 sip:b@example.org 33792\n",
				"MCPT 0 sip:chief@example.org 9 33792\n",
				"MCPT 1 sip:chief@example.org 9 1 sip:b@example.org 33792\n",
				"MCPT 1 sip:b@example.org 1 33792\n",
				"MCPT 4 sip:b@example.org 33792\n")
			const isCloneHello = "ipv6.dst == ff12:fad::/32" // it goes to the reports' port, and never leaves the link
			unmarked := rig.Dissect(t, pcap, "(rtp || rtcp) && !("+isCloneHello+") && !("+family.marks+")", "frame.number")
			if unmarked != "" || rig.Dissect(t, pcap, "rtp", "rtp.ssrc") == "" {
				t.Errorf("there is no RTP, or frames lack their DSCP and TTL: %s", unmarked)
			}
		})
	}
}

func TestTheLinkComesAndGoes(t *testing.T) {
	t.Parallel()
	for _, address := range []string{rig.LabGroup4, rig.LabGroup6} {
		t.Run(address, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			const quick = `timers = {t203 = "500ms", t233 = "100ms"}`
			listener := rig.StartRadio(t, rig.Setup{Name: "listener", Address: address, Host: l.Plugged(), Top: quick})
			h := l.Unplugged()
			a := rig.StartRadio(t, rig.Setup{Name: "a", Address: address, Host: h, Top: quick})
			if s := a.Status(); s.Link || !strings.Contains(strings.Join(s.Problems, ""), "there is no interface air") {
				t.Errorf("without an interface: %+v", s)
			}
			h.Plug()
			for _, outage := range []struct{ cut, mend func() }{
				{func() { h.IP("link set air down") }, func() { h.IP("link set air up") }},
				{func() { l.IP("link set " + h.Port() + " down") }, func() { l.IP("link set " + h.Port() + " up") }},
				{func() { h.IP("link delete air") }, h.Plug},
				{func() {}, nil},
			} {
				a.AwaitSilence()
				listener.AwaitSilence()
				a.Talk()
				listener.AwaitTalker(a)
				listener.Queue() // so both ways work
				listener.Do("release")
				if outage.cut(); outage.mend == nil {
					break
				}
				a.Await("to mute without its link", func(s rig.Status) bool { return !s.Mic && !s.Link && s.Button })
				outage.mend()
				a.Await("to rejoin, and talk again", func(s rig.Status) bool { return s.Link && s.Mic })
				a.Do("release")
			}
		})
	}
}
