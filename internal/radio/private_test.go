package radio_test

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/channel/private"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/queue"
)

func withPrivateCalls(r *sim.Radio) {
	withCalls(r)
	r.Config.Private = private.Config{Enabled: true, Calls: call.DefaultPrivateConfig(), MediaPort: 5010, FloorPort: 5012}
	r.Config.Private.Calls.User = r.Group().Floor.User
}

func (g *rig) callPrivately(caller, callee *sim.Radio, isManual bool) {
	g.command(caller, func(core *radio.Radio, now time.Duration) error {
		return core.CallPrivately(now, wire.UserID(callee.Name), isManual)
	})
	g.wait(200 * ms)
}

// privateTrio is three radios of one group, of which a has b's address.
func privateTrio(t *testing.T) (g *rig, a, b, mate *sim.Radio) {
	g = newRig(t)
	b, mate = g.radio("b", withPrivateCalls), g.radio("mate", withPrivateCalls)
	a = g.radio("a", withPrivateCalls, func(r *sim.Radio) { r.Config.Private.Peers = map[wire.UserID]netip.Addr{"b": b.Address} })
	g.wait(time.Second)
	return g, a, b, mate
}

func TestAPrivateCallIsHeardByItsPeerAloneAfterOneRoundTrip(t *testing.T) {
	g, a, b, mate := privateTrio(t)
	g.callPrivately(a, b, true)
	if s := b.Status().Private; s == nil || s.State != call.PrivateStateRinging {
		t.Fatalf("%+v", s)
	}
	g.command(b, (*radio.Radio).Answer)
	g.wait(200 * ms)
	for _, turn := range [][2]*sim.Radio{{a, b}, {b, a}} {
		turn[0].SetButton("button", true)
		g.wait(21 * ms)
		g.wantMic(turn[0], true)
		g.wait(time.Second)
		if len(g.sentTo(driver.Player, turn[1])) == 0 || g.played(mate) != "[]" {
			t.Fatalf("%s is not heard by its peer alone", turn[0].Name)
		}
		turn[0].SetButton("button", false)
		g.wait(time.Second)
	}
}

func TestAPrivatePressNeverGoesOnInTheGroup(t *testing.T) {
	g, a, b, mate := privateTrio(t)
	g.callPrivately(a, b, false)
	g.talk(a)
	g.command(b, (*radio.Radio).HangUp)
	g.wait(2 * time.Second)
	if s := a.Status(); s.Mic || s.Want != press.Refused || s.Private != nil || g.played(mate) != "[]" {
		t.Errorf("%+v", s)
	}
}

func TestAnEmergencyInAPrivateCallGoesToTheGroup(t *testing.T) {
	g, a, b, mate := privateTrio(t)
	g.callPrivately(a, b, false)
	g.talk(a)
	a.SetCall(queue.Emergency)
	g.wait(300 * ms)
	g.wantTalker(mate, "a")
}

func TestAnAddressIsLearntFromWhatIsHeard(t *testing.T) {
	g, a, _, mate := privateTrio(t)
	a.Do(func(core *radio.Radio, now time.Duration) {
		if err := core.CallPrivately(now, "mate", false); err == nil || !strings.Contains(err.Error(), "has not been heard") {
			t.Errorf("got %v", err)
		}
	})
	g.hold(mate, time.Second)
	g.wait(time.Second)
	g.callPrivately(a, mate, false)
	if s := mate.Status().Private; s == nil || s.State != call.PrivateStateConnected {
		t.Errorf("%+v", s)
	}
}

func TestAPrivateCallGoesOnOnceItsPortsAreBack(t *testing.T) {
	g, a, b, _ := privateTrio(t)
	g.callPrivately(a, b, false)
	a.Do(func(core *radio.Radio, now time.Duration) {
		core.LinkLost(now, driver.PrivateMedia, errors.New("lost"))
	})
	g.wait(5 * time.Second)
	g.talk(b)
	g.wantTalker(a, "b")
	b.SetButton("button", false)
	g.wait(time.Second)
	g.talk(a)
	g.wantTalker(b, "a")
}

func TestAPressAnswersACallForHelpOnTheServerDuringAPrivateCall(t *testing.T) {
	s := newOtherServer(t)
	b := s.radio("b", withPrivateCalls)
	a := s.member("a", withPrivateCalls, func(r *sim.Radio) { r.Config.Private.Peers = map[wire.UserID]netip.Addr{"b": b.Address} })
	s.callPrivately(a, b, false)
	s.say(a, emergencyTaken)
	if status := a.Status(); status.Hearing != "sim" || status.TalkGroup != "sim" {
		t.Errorf("%+v", status)
	}
}

func TestAnEndedPrivateCallLeavesNoProblem(t *testing.T) {
	g, a, b, _ := privateTrio(t)
	g.callPrivately(a, b, false)
	g.talk(a)
	a.SetLink(false)
	g.wait(100 * ms)
	a.SetButton("button", false)
	a.SetLink(true)
	g.command(b, (*radio.Radio).HangUp)
	g.wait(time.Second)
	g.wantProblems(a)
}

func TestAPressBeforeThePrivateCallConnectsIsNotHeardByTheGroup(t *testing.T) {
	g, a, b, mate := privateTrio(t)
	g.callPrivately(a, b, true)
	a.SetButton("button", true)
	g.wait(time.Second)
	if s := a.Status(); s.Want != press.Refused || g.played(mate) != "[]" {
		t.Fatalf("%+v", s)
	}
	g.talk(b) // a call that only rings keeps nobody from the group
	a.SetCall(queue.Emergency)
	g.wait(300 * ms)
	g.wantTalker(mate, "a")
}

func TestAPeerCannotKeepACallForHelpFromTheGroup(t *testing.T) {
	g, a, b, mate := privateTrio(t)
	a.SetCall(queue.Emergency)
	g.callPrivately(a, b, false)
	g.talk(a)
	g.wantTalker(b, "a")
	g.wantTalker(mate, "") // a has chosen to call b for help
	a.SetButton("button", false)
	b.SetCall(queue.Emergency)
	g.talk(b)
	g.wantTalker(mate, "b")
}

func TestUrgencyThatCannotReviveAPressSaysSo(t *testing.T) {
	g, a, b, _ := privateTrio(t)
	g.callPrivately(a, b, false)
	g.talk(a)
	g.command(b, (*radio.Radio).HangUp)
	g.wait(2 * time.Second)
	g.callPrivately(a, b, false)
	g.command(a, func(r *radio.Radio, now time.Duration) error { return r.SetPrivateEmergency(now, true) })
	before := g.count(a, event.Kind(arbiter.Dropped))
	a.SetCall(queue.Emergency)
	g.wait(time.Second)
	g.wantMic(a, false)
	if told := g.count(a, event.Kind(arbiter.Dropped)) - before; told != 1 {
		t.Errorf("the user is told %d times", told)
	}
}
