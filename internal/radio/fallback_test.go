package radio_test

import (
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/queue"
)

func TestAnUrgentPressIsOnTheMeshWithinASecondAndLosesNoSpeech(t *testing.T) {
	for name, held := range map[string]time.Duration{"held": 2 * time.Second, "let go before the change": 400 * ms} {
		t.Run(name, func(t *testing.T) {
			s := newOtherServer(t)
			a := s.member("a", withLeadIn)
			s.dead = true
			a.SetCall(queue.Emergency)
			pressedAt := s.Now()
			a.SetButton("button", true)
			s.wait(held)
			a.SetButton("button", false)
			s.wait(2 * time.Second)
			sent, spoken := s.sentTo(driver.Mesh, a), int(held/(20*ms))
			if len(sent) < spoken-2 { // a frame at each end is partly outside the press
				t.Fatalf("%d of %d frames were sent", len(sent), spoken)
			}
			if first := sent[0].at - pressedAt; first > time.Second {
				t.Errorf("the first voice took %v", first)
			}
		})
	}
}

func TestAnUrgentPressUsesAServerThatIsBack(t *testing.T) {
	for name, backFor := range map[string]time.Duration{"not yet noticed": 0, "noticed": 6 * time.Second} {
		t.Run(name, func(t *testing.T) {
			s := newOtherServer(t)
			a := s.member("a")
			s.dead = true
			s.wait(10 * time.Second)
			s.dead = false
			s.wait(backFor)
			s.wantMode(a, "off-network")
			a.SetCall(queue.Emergency)
			s.talk(a)
			if onServer, onMesh := len(s.sentTo(driver.ToServer, a)), len(s.sentTo(driver.Mesh, a)); onServer == 0 || onMesh > 0 {
				t.Errorf("%d frames went to the server, and %d to the mesh", onServer, onMesh)
			}
		})
	}
}

func TestAnUrgentPressEndsUpWithASlowServer(t *testing.T) {
	s := newOtherServer(t)
	s.roundTrip = 900 * ms
	a := s.member("a")
	a.SetCall(queue.Emergency)
	a.SetButton("button", true)
	s.wait(10 * time.Second)
	s.wantMic(a, true)
	s.wantMode(a, "on-network")
	if changes := s.count(a, "off-network"); changes != 1 {
		t.Errorf("it left the server %d times", changes)
	}
}

func TestAHeldEmergencyOutlastsAServerThatStops(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a")
	a.SetCall(queue.Emergency)
	s.talk(a)
	s.wait(5 * time.Second)
	s.dead = true
	s.say(a, wire.Message{Type: wire.Revoke, Reject: wire.Some(wire.Reject{Cause: wire.RevokeNoResources})})
	s.wantMic(a, false)
	s.wait(time.Second)
	s.wantMic(a, true)
	s.wantMode(a, "off-network")
}

func TestAnAnswerReachesACallerWhoHasFallenBack(t *testing.T) {
	s := newOtherServer(t)
	caller, helper := s.member("caller"), s.member("helper")
	s.deafTo = caller
	caller.SetCall(queue.Emergency)
	caller.SetButton("button", true)
	s.wait(3 * time.Second)
	caller.SetButton("button", false)
	s.wait(15 * time.Second)
	s.wantMode(helper, "on-network")

	s.talk(helper)
	if len(s.sentTo(driver.Player, caller)) == 0 {
		t.Error("the caller has played nothing")
	}
	helper.SetButton("button", false)
	s.wait(20 * time.Second)
	s.wantMode(helper, "on-network")
}

func TestAServerThatNeverAcksIsReturnedTo(t *testing.T) {
	s := newOtherServer(t)
	s.neverAcks = true
	a := s.member("a")
	s.dead = true
	s.wait(10 * time.Second)
	s.wantMode(a, "off-network")
	s.dead = false
	s.wait(16 * time.Second)
	s.wantMode(a, "on-network")
}

func TestWithTheHeartbeatOffOnlyTheUserCausesMessages(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a", func(r *sim.Radio) { r.Group().Server.Participant.Timers.Heartbeat = 0 })
	s.wait(time.Minute)
	s.talk(a)
	s.wait(5 * time.Second)
	a.SetButton("button", false)
	s.wait(time.Minute)
	if !slices.Equal(s.received, []wire.Type{wire.Request, wire.Release}) {
		t.Fatalf("the server got %v", s.received)
	}

	s.dead = true
	a.SetButton("button", true)
	s.wait(4 * time.Second)
	s.wantMode(a, "off-network")
	a.SetButton("button", false)
	s.wait(15 * time.Second)
	s.wantMode(a, "on-network")
}

func TestAPressThatMeetsALostServerAndNoMeshWaitsAtOnce(t *testing.T) {
	s := newOtherServer(t)
	a := s.member("a", withoutMesh)
	s.dead = true
	s.wait(10 * time.Second)
	a.SetButton("button", true)
	if told, want := s.count(a, event.Waiting), a.Status().Want; told != 1 || want != press.Waiting {
		t.Fatalf("the user was told %d times, and is %s", told, want)
	}
	s.dead = false
	s.wait(1200 * ms)
	s.wantMic(a, true)
}

func TestAPressDuringAReleaseKeepsItsSpeechUnlessItIsWithdrawn(t *testing.T) {
	s := newOtherServer(t)
	s.roundTrip = 150 * ms
	a := s.member("a", withLeadIn)
	pressDuringRelease := func() {
		s.talk(a)
		a.Do((*radio.Radio).Withdraw)
		a.SetButton("button", false)
		s.packets = nil
		a.SetButton("button", true)
		s.wait(100 * ms)
		a.SetButton("button", false)
	}
	pressDuringRelease()
	s.wait(time.Second)
	if sent := len(s.sentTo(driver.ToServer, a)); sent < 4 || s.count(a, event.Waiting) > 0 {
		t.Errorf("%d of 5 frames were sent, or the user was told to wait", sent)
	}
	pressDuringRelease()
	a.Do((*radio.Radio).Withdraw)
	s.wait(time.Second)
	if sent := len(s.sentTo(driver.ToServer, a)); sent > 0 {
		t.Errorf("%d frames were sent after the withdrawal", sent)
	}
}

func TestAPressNeverGoesToAServerThatStandsBy(t *testing.T) {
	s := newOtherServer(t)
	a, mate := s.member("a"), s.radio("mate")
	s.dead = true
	s.wait(time.Minute)
	s.wantMode(a, "off-network")
	s.say(a, emergencyTaken)
	s.talk(a)
	s.wantTalker(mate, "a")
}
