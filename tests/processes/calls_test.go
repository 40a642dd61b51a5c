package processes

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/press"
	"fad/tests/rig"
)

func TestAPressSetsUpACallAndALateRadioJoinsIt(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := startCaller(l, rig.Setup{Name: "a"}), startCaller(l, rig.Setup{Name: "b"})
	finish := l.Capture()
	if c := a.Status().GroupCall; c != nil {
		t.Fatalf("a call before any press: %+v", c)
	}
	a.Talk()
	a.Tell(b, "cold start")
	awaitOneCall(a, b)
	rig.WantInOrder(t, b.Ctl("status").Stdout, "group call", "set up by "+string(rig.UserOf("a")), "opus/48000")

	late := startCaller(l, rig.Setup{Name: "late"})
	awaitOneCall(a, late)
	rig.Eventually(t, "the late radio to play", func() (bool, string) {
		a.Say("late entry")
		s := late.Status()
		return s.Counters.VoicePlayed > 0, fmt.Sprintf("%+v", s)
	})
	late.WantPlayed("late entry")
	wantTTL255(t, finish(), rig.LabGroup4)
}

// wantTTL255 is TS 24.379 clauses 10.2.1.1.1 and 11.2.1.1.1.
func wantTTL255(t *testing.T, pcap, to string) {
	t.Helper()
	ttls := strings.Fields(rig.Dissect(t, pcap, fmt.Sprintf("!icmp && udp.dstport == %d && ip.dst == %s", monpUDP, to), "ip.ttl"))
	if !slices.Equal(slices.Compact(ttls), []string{"255"}) {
		t.Errorf("call control to %s has the TTLs %v", to, ttls)
	}
}

func TestTwoHalvesMergeIntoOneCallWithOneTalker(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := startCaller(l, rig.Setup{Name: "a", Priority: 5}), startCaller(l, rig.Setup{Name: "b"})
	l.IP("link set " + b.Host.Port() + " nomaster")
	for _, half := range []*rig.Speaker{a, b} {
		half.Talk()
		half.Await("to have its own call", func(s rig.Status) bool { return s.GroupCall != nil && s.GroupCall.Originator == s.User })
	}
	l.IP("link set " + b.Host.Port() + " master air")
	awaitOneCall(a, b)
	// The talker's grant was sent before the halves met, so b may know it by its SSRC alone.
	b.Await("to yield to a talker", func(s rig.Status) bool { return s.Talker != "" && s.Talker != s.User && !s.Mic })
	a.AwaitMic(true)
	a.Say("merged")
	b.WantPlayed("merged")
}

func TestAnAlertIsAcknowledgedAndCancelled(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := startCaller(l, rig.Setup{Name: "a", Top: `radio.organisation = "Station 7"`}), startCaller(l, rig.Setup{Name: "b"})
	events := b.Watch()
	a.Do("location 48.25 -11.5", "alert on")
	a.Await("to learn who has heard", func(s rig.Status) bool { return slices.Equal(s.AcknowledgedBy, []wire.UserID{rig.UserOf("b")}) })
	late := startCaller(l, rig.Setup{Name: "late"})
	for _, r := range []*rig.Speaker{b, late} {
		r.Await("to list the alert", func(s rig.Status) bool { return len(s.Alerts) == 1 && s.Alerts[0].Organisation == "Station 7" })
		rig.WantInOrder(t, r.Ctl("status").Stdout, "ALERT", "sip:a@example.org in ops, at 48.25000, -11.50000")
	}
	events.AwaitLog("ALERT")
	a.Turn(b, "mayday")
	b.AwaitCall("emergency")
	a.Do("alert off")
	b.Await("to drop the alert", func(s rig.Status) bool { return len(s.Alerts) == 0 })
	b.AwaitCall("normal")
}

func TestAPrivateCallIsHeardByItsPeerAlone(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, address string
		isManual      bool
		isKeyed       bool
	}{
		{name: "automatic", address: rig.LabGroup4},
		{name: "manual", address: rig.LabGroup4, isManual: true},
		{name: "keyed", address: rig.LabGroup4, isKeyed: true},
		{name: "IPv6 link-local", address: "ff12::70:1"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			l := rig.NewLab(t)
			var key string
			if c.isKeyed {
				key = rig.KeyedWith(rig.NewKey(t))
			}
			start := func(name string) *rig.Speaker {
				return startCaller(l, rig.Setup{Name: name, Address: c.address, Group: key})
			}
			a, b, other := start("a"), start("b"), start("other")
			if r := a.Ctl("call", string(rig.UserOf("nobody"))); r.Status != 1 || !strings.Contains(r.Stderr, "address is unknown") {
				t.Errorf("a call to a stranger: %+v", r)
			}
			b.Turn(a, "so that a learns the address")
			other.WantPlayed("so that a learns the address")
			if netip.MustParseAddr(c.address).Is6() {
				a.Host.AwaitUsableAddresses()
				b.Host.AwaitUsableAddresses()
			}

			if c.isManual {
				finish := l.Capture()
				defer func() { wantTTL255(t, finish(), b.Host.Address()) }()
				a.Do("call " + string(rig.UserOf("b")) + " manual")
				b.AwaitPrivate(call.PrivateStateRinging)
				b.Do("answer")
			} else {
				a.Do("call " + string(rig.UserOf("b")))
			}
			a.AwaitPrivate(call.PrivateStateConnected)
			b.AwaitPrivate(call.PrivateStateConnected)
			a.Turn(b, "between us")
			b.Turn(a, "understood")
			if got := other.Status().Counters.VoiceReceived; got != 1 {
				t.Errorf("a third radio got %d packets of the private call", got-1)
			}
			b.Do("hang-up")
			a.AwaitPrivate(call.PrivateStateIdle)
			a.Turn(other, "in the group again")
		})
	}
}

func TestAScannedEmergencyIsHeardAndAnswered(t *testing.T) {
	t.Parallel()
	const rescueGroup, rescueID = "239.255.70.2", "group_id = \"sip:rescue@example.org\"\n"
	l := rig.NewLab(t)
	chief := startCaller(l, rig.Setup{Name: "chief", Group: fmt.Sprintf("[[group]]\nname = \"rescue\"\nscan = true\naddress = %q\n%s", rescueGroup, rescueID)})
	routine := startCaller(l, rig.Setup{Name: "routine"})
	trapped := l.Speaker(rig.Setup{Name: "trapped", Top: rig.PatientTimers, Address: rescueGroup, Group: rescueID})
	routine.Talk()
	routine.Tell(chief, "routine")

	trapped.Do("emergency on")
	trapped.Talk()
	chief.Await("to hear the scanned group", func(s rig.Status) bool { return s.Hearing == "rescue" && s.TalkGroup == "rescue" })
	routine.Say("not to be played")
	trapped.Say("mayday")
	chief.WantPlayed("mayday")
	trapped.Do("release")
	chief.Talk()
	chief.Tell(trapped, "on our way")
}

func TestPlainCallControlChangesNothingInAKeyedGroup(t *testing.T) {
	t.Parallel()
	l, key := rig.NewLab(t), rig.KeyedWith(rig.NewKey(t))
	a, b := startCaller(l, rig.Setup{Name: "a", Group: key}), startCaller(l, rig.Setup{Name: "b", Group: key})
	a.Turn(b, "sealed")
	awaitOneCall(a, b)
	before, peer := b.Status(), newStandardRadio(l)
	peer.send(monpUDP, rig.LabGroup4, announcement(emergencyGroupCall, otherPortsSDP))
	b.Await("to refuse it", func(s rig.Status) bool { return s.Counters.KeyMissing > before.Counters.KeyMissing })
	if after := b.Status().GroupCall; *after != *before.GroupCall {
		t.Errorf("the call went from %+v to %+v", before.GroupCall, after)
	}
	a.Do("alert on")
	b.Await("to list a member's alert", func(s rig.Status) bool { return len(s.Alerts) == 1 })
}

func TestAHeldButtonOutlastsALinkThatBlipsInACall(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := startCaller(l, rig.Setup{Name: "a"}), startCaller(l, rig.Setup{Name: "b"})
	a.Talk()
	a.Tell(b, "before")
	a.Host.IP("link set air down")
	a.Await("to lose the link", func(s rig.Status) bool { return !s.Link && !s.Mic })
	a.Host.IP("link set air up")
	a.AwaitMic(true)
	awaitOneCall(a, b)
	a.Tell(b, "after")
	a.Do("release", "alert on")
	b.Await("to get call control again", func(s rig.Status) bool { return len(s.Alerts) == 1 })
	b.Do("call " + string(rig.UserOf("a")))
	a.AwaitPrivate(call.PrivateStateConnected)
}

func TestPrivateCallsWorkAfterTheInterfaceIsMadeAnew(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := startCaller(l, rig.Setup{Name: "a"}), startCaller(l, rig.Setup{Name: "b"})
	a.Turn(b, "so that b learns the address")
	b.Host.IP("link delete air")
	b.Await("to lose the link", func(s rig.Status) bool { return !s.Link })
	b.Host.Plug()
	b.Await("to have the link again", func(s rig.Status) bool { return s.Link })
	b.Do("call " + string(rig.UserOf("a")))
	b.AwaitPrivate(call.PrivateStateConnected)
	b.Turn(a, "replugged")
}

func TestAPressInAPrivateCallWaitsWhileTheLinkIsDown(t *testing.T) {
	t.Parallel()
	l := rig.NewLab(t)
	a, b := startCaller(l, rig.Setup{Name: "a"}), startCaller(l, rig.Setup{Name: "b"})
	b.Turn(a, "so that a learns the address")
	a.Do("call " + string(rig.UserOf("b")))
	a.AwaitPrivate(call.PrivateStateConnected)
	a.Talk()
	a.Host.IP("link set air down")
	a.Await("to mute and wait", func(s rig.Status) bool { return !s.Link && !s.Mic && s.Want == press.Waiting })
	a.Host.IP("link set air up")
	a.AwaitMic(true)
	a.Tell(b, "after")
	a.AwaitPrivate(call.PrivateStateConnected)
}
