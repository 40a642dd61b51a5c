package radio_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/queue"
)

const groupID = "sip:ops@example.org"

var signalling = driver.Port{Link: driver.Signalling, Kind: keyed.Floor}

func withCalls(r *sim.Radio) {
	g := r.Group()
	g.Calls = call.DefaultGroupConfig()
	g.Calls.ID, g.Calls.User = groupID, g.Floor.User
}

// onOtherPorts stands for another maker's radio, whose calls are not on this group's configured ports.
func onOtherPorts(r *sim.Radio) { r.Group().MediaPort, r.Group().FloorPort = 6100, 6102 }

func (g *rig) callMessage(to *sim.Radio, m monp.Message) {
	datagram, err := monp.Encode(m)
	if err != nil {
		g.t.Fatal(err)
	}
	to.Deliver(signalling, datagram)
}

func announcement(media monp.Media) monp.Message {
	return monp.Message{
		Type: monp.Announcement, CallID: 7, CallType: monp.BasicCall, Refresh: 10 * time.Second, Group: groupID,
		Originator: "stranger", Changer: "stranger", SDP: media.SDP(netip.MustParseAddr("10.70.0.99")),
	}
}

func (g *rig) wantTalker(listener *sim.Radio, talker wire.UserID) {
	g.t.Helper()
	if s := listener.Status(); s.Talker != talker {
		g.t.Fatalf("at %v, %s hears %q, want %q: %+v", g.Now(), listener.Name, s.Talker, talker, s)
	}
}

func TestAPressSetsUpTheCallAndTheLeadInCoversTheWait(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a", withCalls, withLeadIn), g.radio("b", withCalls)
	g.wait(time.Second)
	g.hold(a, time.Second)
	g.wait(time.Second)
	g.wantPlayed(b, "a", 1020*ms, 2*time.Second)
	var sent []string
	for _, e := range g.events {
		if e.Radio == "a" && e.Kind == event.Sent && e.TimeMs >= 1000 {
			sent = append(sent, e.Type)
		}
	}
	probe, announce := monp.Probe.String(), monp.Announcement.String()
	if want := []string{probe, probe, probe, probe, announce, "Granted"}; !slices.Equal(sent[:len(want)], want) {
		t.Errorf("a sent %v, want %v", sent, want)
	}
	if own, joined := a.Status().GroupCall, b.Status().GroupCall; own == nil || joined == nil || *own != *joined {
		t.Errorf("a is in %+v, and b in %+v", own, joined)
	}
}

func TestRadiosWithAndWithoutCallControlShareTheFloor(t *testing.T) {
	g := newRig(t)
	plain, a := g.radio("plain"), g.radio("a", withCalls)
	g.wait(time.Second)
	g.talk(plain)
	g.wantTalker(a, "plain")
	a.SetButton("button", true)
	g.wait(time.Second)
	if s := a.Status(); s.State != arbiter.Queued || s.GroupCall == nil || !plain.Mic {
		t.Fatalf("%+v", s)
	}
	plain.SetButton("button", false)
	g.wait(100 * ms)
	g.wantTalker(plain, "a")
}

func TestLateEntryOnAnotherRadiosPortsTakesUnder200ms(t *testing.T) {
	g := newRig(t)
	other := g.radio("other", withCalls, onOtherPorts)
	g.wait(time.Second)
	g.talk(other)
	for range 20 {
		g.wait(137 * ms)
		booted, late := g.Now(), g.radio(fmt.Sprint("late", len(g.Radios)), withCalls)
		g.wait(300 * ms)
		if played := g.sentTo(driver.Player, late); len(played) == 0 || played[0].at-booted >= 200*ms {
			t.Fatalf("%s, booted at %v, has played %d packets: %+v", late.Name, booted, len(played), late.Status())
		}
		late.Crash()
	}
}

func TestAHeldButtonFollowsTheCallThatWins(t *testing.T) {
	g := newRig(t)
	first, second := g.radio("first", withCalls, onOtherPorts), g.radio("second", withCalls)
	g.Partition([]*sim.Radio{first}, []*sim.Radio{second})
	g.wait(time.Second)
	g.hold(first, time.Second)
	g.wait(3 * time.Second)
	g.talk(second)
	g.Partition()
	g.wait(15 * time.Second)
	g.wantMic(second, true)
	g.wantTalker(first, "second")
	if c := second.Status().GroupCall; c.Originator != "first" || c.MediaPort != 6100 || g.count(second, event.Kind(arbiter.Dropped)) > 0 {
		t.Errorf("%+v", c)
	}
}

func TestAnEmergencyTakesTheFloorWhicheverMessageIsFirst(t *testing.T) {
	for _, head := range []time.Duration{0, 5 * ms, 500 * ms} {
		g := newRig(t)
		routine, caller := g.radio("routine", withCalls), g.radio("caller", withCalls)
		g.wait(time.Second)
		g.talk(routine)
		g.wait(time.Second)
		caller.SetCall(queue.Emergency)
		g.wait(head)
		caller.SetButton("button", true)
		g.wait(50 * ms)
		g.wantMic(caller, true)
		g.wantMic(routine, false)
		if got := routine.Status().Call; got != "emergency" {
			t.Errorf("the other member's call is %s", got)
		}
		caller.SetCall(queue.Normal)
		g.wait(50 * ms)
		if got := routine.Status().Call; got != "normal" {
			t.Errorf("after its end, the other member's call is %s", got)
		}
	}
}

func TestAnSDPCannotAimVoiceElsewhere(t *testing.T) {
	group := netip.MustParseAddr("239.255.70.1")
	for want, media := range map[string]monp.Media{
		"not that of a multicast group": {Address: netip.MustParseAddr("10.70.0.99"), VoicePort: 6100, FloorPort: 6102},
		"own encoder or player":         {Address: group, VoicePort: 6000, FloorPort: 6102},
		"another service":               {Address: group, VoicePort: 6100, FloorPort: 53},
		"IP version":                    {Address: netip.MustParseAddr("ff15::1"), VoicePort: 6100, FloorPort: 6102},
	} {
		g := newRig(t)
		a := g.radio("a", withCalls)
		g.wait(time.Second)
		media.Codec = monp.Opus
		g.callMessage(a, announcement(media))
		g.wantProblems(a, want)
		g.talk(a)
		for _, p := range g.packets {
			if p.Kind == keyed.Voice && p.To != netip.AddrPortFrom(group, 5004) {
				t.Fatalf("voice went to %v", p.To)
			}
		}
	}
}

func TestACallsCodecIsFollowedOrNamed(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withCalls)
	media := monp.Media{Address: a.Group().Address, VoicePort: 5004, FloorPort: 6102, Codec: monp.Opus}
	media.Codec.PayloadType = 111
	g.callMessage(a, announcement(media))
	g.talk(a)
	if sent := g.sentTo(driver.CallMedia, a); len(sent) == 0 || sent[0].Bytes[1]&0x7f != 111 {
		t.Errorf("a has sent %v", sent)
	}

	g = newRig(t)
	b := g.radio("b", withCalls)
	media.Codec = monp.Codec{PayloadType: 97, Name: "AMR-WB", Rate: 16000}
	g.callMessage(b, announcement(media))
	g.wantProblems(b, "its call uses the codec AMR-WB/16000")
}

func TestAKeyedGroupIgnoresPlainAndReplayedCallControl(t *testing.T) {
	g := newRig(t)
	key := newKey(t)
	keys := func(r *sim.Radio) { r.Group().Keys = []keyed.Key{key} }
	b, a := g.radio("b", withCalls, keys), g.radio("a", withCalls, keys)
	g.wait(time.Second)
	g.talk(a)
	a.SetCall(queue.Emergency)
	g.wait(2 * time.Second)
	a.SetCall(queue.Normal)
	g.wait(6 * time.Second)
	a.SetCall(queue.Emergency)
	g.wait(time.Second)
	before := b.Status()
	if before.GroupCall == nil || before.Call != "emergency" {
		t.Fatalf("%+v", before)
	}

	for _, p := range slices.Clone(g.packets) {
		if p.From == a && p.Link == driver.Signalling {
			b.Deliver(signalling, p.Bytes)
		}
	}
	g.callMessage(b, monp.Message{Type: monp.EmergencyEnd, CallID: before.GroupCall.ID, ChangeTime: 1 << 33, Changer: "a", Originator: "a", Group: groupID})
	if after := b.Status(); *after.GroupCall != *before.GroupCall || after.Counters.CallReceived != before.Counters.CallReceived {
		t.Errorf("%+v", after)
	}
}

func TestABroadcastRefusesAPressButNotACallForHelp(t *testing.T) {
	g := newRig(t)
	chief, b := g.radio("chief", withCalls), g.radio("b", withCalls)
	g.command(chief, func(core *radio.Radio, now time.Duration) error { return core.SetBroadcast(now, true) })
	g.talk(chief)
	b.SetButton("button", true)
	g.wait(time.Second)
	if s := b.Status(); s.Want != press.Refused || s.Counters.FloorSent > 0 || s.Talker != "chief" {
		t.Fatalf("%+v", s)
	}
	b.SetCall(queue.Emergency)
	g.wait(200 * ms)
	g.wantMic(b, true)
	g.wantMic(chief, false)
}

func TestAnAlertIsHeardAcknowledgedAndRemembered(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a", withCalls), g.radio("b", withCalls)
	g.command(a, func(core *radio.Radio, now time.Duration) error {
		core.Locate(now, wire.Some(monp.Location{Latitude: 51.5, Longitude: -0.125}))
		return core.SetAlert(now, true)
	})
	g.wait(time.Minute)
	own, heard := a.Status(), b.Status().Alerts
	if fmt.Sprint(own.AcknowledgedBy, own.Call) != "[b]emergency" || len(heard) != 1 || heard[0].User != "a" || heard[0].Location == nil {
		t.Fatalf("%+v\n%+v", own, heard)
	}
	if reminders := g.count(b, event.AlertReminder); reminders != 3 {
		t.Errorf("in a minute, b was reminded %d times", reminders)
	}
	g.command(a, func(core *radio.Radio, now time.Duration) error {
		if !core.Memory().Alert {
			t.Error("the alert would not survive a crash")
		}
		return core.SetAlert(now, false)
	})
	g.wait(100 * ms)
	if heard := b.Status().Alerts; len(heard) > 0 {
		t.Errorf("%+v", heard)
	}
}

func TestALinkThatFailedAloneIsReportedAsMended(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withCalls)
	a.Do(func(core *radio.Radio, now time.Duration) { core.LinkLost(now, driver.Signalling, errors.New("lost")) })
	if faults, mends := g.count(a, event.Fault), g.count(a, event.Mended); faults != 1 || mends != 1 {
		t.Errorf("%d faults and %d mends", faults, mends)
	}
	a.SetLink(false)
	a.SetLink(true)
	if faults, mends := g.count(a, event.Fault), g.count(a, event.Mended); faults != 1 || mends != 1 {
		t.Errorf("after the interface's loss, %d faults and %d mends", faults, mends)
	}
}
