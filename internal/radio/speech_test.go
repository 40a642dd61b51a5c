package radio_test

import (
	"testing"
	"time"

	"fad/arbiter"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/queue"
)

func withLeadIn(r *sim.Radio) { r.Config.Voice.LeadIn = true }

// wantPlayed checks that a radio has played every frame that ends in a span of time, in order, and no other.
func (g *rig) wantPlayed(by *sim.Radio, talker string, from, to time.Duration) {
	g.t.Helper()
	next := from
	for _, p := range g.sentTo(driver.Player, by) {
		if spoken, _ := p.SpokenAt(); spoken != next {
			g.t.Fatalf("of %s, %s played the frame of %v, want that of %v", talker, by.Name, spoken, next)
		}
		next += sim.VoiceFrame
	}
	if next != to+sim.VoiceFrame {
		g.t.Fatalf("of %s, %s played up to %v, want %v", talker, by.Name, next-sim.VoiceFrame, to)
	}
}

// hold keeps the button down for a while. It moves between two frames.
func (g *rig) hold(r *sim.Radio, length time.Duration) {
	r.SetButton("button", true)
	g.wait(length)
	r.SetButton("button", false)
}

func TestSpeechIsHeardFromThePressToTheRelease(t *testing.T) {
	for _, c := range []struct{ t201, press time.Duration }{{40 * ms, time.Second}, {200 * ms, time.Second}, {200 * ms, 300 * ms}} {
		g := newRig(t)
		timers := func(r *sim.Radio) { r.Group().Floor.Timers.T201 = c.t201 }
		a, b := g.radio("a", withLeadIn, timers), g.radio("b", timers)
		g.wait(time.Second)
		g.hold(a, c.press)
		if want := a.Status().Want; want != press.Finishing {
			t.Errorf("at the release, the user is %s", want)
		}
		g.wait(time.Second)
		g.wantPlayed(b, "a", 1020*ms, time.Second+c.press)
		if s := a.Status(); s.State != arbiter.Silence || s.Want != press.Idle {
			t.Errorf("%+v", s)
		}
	}
}

func TestWhatIsSpokenBetweenTwoPressesNeverLeaves(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withLeadIn)
	g.wait(time.Second)
	g.hold(a, 500*ms)
	g.wait(60 * ms)
	g.hold(a, 500*ms)
	g.wait(time.Second)
	sent := g.sentTo(driver.Mesh, a)
	for _, p := range sent {
		if spoken, _ := p.SpokenAt(); spoken > 1500*ms && spoken <= 1560*ms {
			t.Errorf("the frame of %v has left", spoken)
		}
	}
	if bursts := g.count(a, event.Mic) / 2; len(sent) != 50 || bursts != 1 {
		t.Errorf("%d frames have left, in %d bursts", len(sent), bursts)
	}
}

func TestQueuedSpeechIsDiscarded(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a"), g.radio("b", withLeadIn)
	g.talk(a)
	b.SetButton("button", true)
	g.wait(800 * ms)
	a.SetButton("button", false) // the grant arrives at 1010 ms
	g.wait(500 * ms)
	b.SetButton("button", false)
	g.wait(time.Second)
	g.wantPlayed(a, "b", 1040*ms, 1500*ms)
}

func TestPreemptedSpeechIsDiscardedAndItsUserTold(t *testing.T) {
	g := newRig(t)
	a, caller := g.radio("a", withLeadIn), g.radio("caller")
	caller.SetCall(queue.Emergency)
	g.hold(a, time.Second)
	g.hold(caller, 500*ms)
	g.wait(time.Second)
	sent := g.sentTo(driver.Mesh, a)
	if last := sent[len(sent)-1]; last.at > 1010*ms || g.count(a, event.Kind(arbiter.Preempted)) != 1 {
		t.Errorf("a sent voice at %v, or was not told", last.at)
	}
}

func TestAShortPressOnABusyFloorIsToldThatNobodyHeard(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a"), g.radio("b", withLeadIn)
	g.wait(ms)
	g.talk(a)
	g.wait(19 * ms)
	b.Do(func(core *radio.Radio, now time.Duration) {
		core.SetButton(now, press.FromCommand, true)
	})
	a.Stall() // so its answer is late
	g.wait(50 * ms)
	b.Do(func(core *radio.Radio, now time.Duration) { core.SetButton(now, press.FromCommand, false) })
	a.Resume()
	g.wait(200 * ms)
	if s := b.Status(); s.State != arbiter.HasNoPermission || s.Counters.VoiceSent > 0 || g.count(b, event.Kind(arbiter.Dropped)) != 1 {
		t.Errorf("%+v", s)
	}
}

func TestAPressWaitsForAMicrophoneThatGivesNoSound(t *testing.T) {
	g := newRig(t)
	a := g.radio("a")
	setTrouble := func(trouble string) {
		a.Do(func(core *radio.Radio, now time.Duration) { core.SetSoundTrouble(now, trouble) })
	}
	setTrouble("the card is busy")
	a.SetButton("button", true)
	g.wait(time.Second)
	if s := a.Status(); s.Want != press.Waiting || s.Counters.FloorSent > 0 || g.count(a, event.Waiting) != 1 {
		t.Fatalf("%+v", s)
	}
	setTrouble("")
	g.wait(200 * ms)
	g.wantMic(a, true)
	setTrouble("the card is unplugged")
	g.wantMic(a, false)
}

func TestTheVolumeButtonStopsShortOfSilence(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", func(r *sim.Radio) { r.Config.Voice.Speaker, r.Config.Voice.Levels.Volume = true, 100 })
	a.Do(func(core *radio.Radio, now time.Duration) {
		for range 30 {
			_ = core.StepVolume(now, -1)
		}
		if volume, remembered := core.Loudness().Volume, core.Memory().LevelChange.Volume; volume != 20 || remembered != -80 {
			t.Errorf("the volume is %d, and %d is remembered", volume, remembered)
		}
	})
}
