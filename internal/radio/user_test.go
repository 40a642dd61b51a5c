package radio_test

import (
	"testing"
	"time"

	"fad/arbiter"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/queue"
)

func TestAPressStandsThroughALostLink(t *testing.T) {
	g := newRig(t)
	caller, listener := g.radio("caller"), g.radio("listener")
	caller.SetCall(queue.Emergency)
	g.talk(caller)
	caller.SetLink(false)
	g.wantMic(caller, false)
	g.wait(7 * time.Second)
	if reminders, want := g.count(caller, event.Waiting), caller.Status().Want; reminders != 3 || want != press.Waiting {
		t.Fatalf("in 7 s the user was reminded %d times, and is %s", reminders, want)
	}
	caller.SetLink(true)
	g.wait(200 * ms)
	g.wantMic(caller, true)
	if talker := listener.Status().Talker; talker != "caller" {
		t.Errorf("the listener hears %q", talker)
	}
}

func TestAPressThatEndsWhileItWaitsIsForgotten(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	a.SetLink(false)
	a.SetButton("button", true)
	a.SetButton("button", false)
	a.SetLink(true)
	g.wait(time.Second)
	if sent := a.Status().Counters.FloorSent; sent != 0 {
		t.Errorf("it sent %d messages", sent)
	}
}

func TestAFlappingLinkDoesNotRenewTalkTime(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	g.talk(a)
	for range 4 {
		g.wait(10 * time.Second)
		a.SetLink(false)
		a.SetLink(true)
	}
	g.wait(time.Second)
	g.wantMic(a, false)
	if want := a.Status().Want; want != press.Spent {
		t.Errorf("the user is %s", want)
	}
}

func TestAFreshPressCountsBesideAStuckButton(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	a.SetButton("the chest button", true)
	g.wait(31 * time.Second)
	g.wantMic(a, false)
	g.wantProblems(a, "the chest button is still down")

	g.talk(a)
	a.SetButton("button", false)
	g.wantMic(a, false) // the stuck one does not keep the new press going
	a.SetButton("the chest button", false)
	g.wantProblems(a)
}

func TestAnEmergencyAsksAgainForARefusedUser(t *testing.T) {
	g := newRig(t)
	noQueue := func(r *sim.Radio) { r.Group().Floor.QueueUsage = false }
	a, b := g.radio("a", noQueue), g.radio("b", noQueue)
	g.talk(a)
	b.SetButton("button", true)
	g.wait(200 * ms)
	if g.count(b, event.Kind(arbiter.Denied)) != 1 {
		t.Fatal("b was not denied")
	}
	b.SetCall(queue.Emergency)
	g.wait(100 * ms)
	g.wantMic(b, true)
	g.wantMic(a, false)
}

func TestAPressStandsThroughABrokenMicrophone(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a"), g.radio("b")
	g.talk(a)
	a.Do(func(core *radio.Radio, now time.Duration) { core.MicFailed(now, "the card is gone") })
	g.wantMic(a, false)
	g.talk(b) // the floor is free meanwhile
	b.SetButton("button", false)
	g.wait(5 * time.Second)
	g.wantMic(a, false)
	a.Do((*radio.Radio).MicWorks)
	g.wait(200 * ms)
	g.wantMic(a, true)
}
