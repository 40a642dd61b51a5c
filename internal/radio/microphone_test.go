package radio_test

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/arbiter"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/sim"
	"fad/internal/voice"
)

func withMicrophone(r *sim.Radio) {
	r.Config.Capture = netip.AddrPort{}
	r.Config.Voice.Microphone, r.Config.Voice.LeadIn = true, true
}

// spokenUntil is the built-in microphone's frame that ends at a time. As from the simulated encoder, that is its payload.
func spokenUntil(end time.Duration) voice.Spoken {
	payload := binary.BigEndian.AppendUint64(nil, uint64(end))
	return voice.Spoken{RTP: voiceOf(0, uint16(end/sim.VoiceFrame), string(payload)), From: end - sim.VoiceFrame, To: end}
}

func deliver(r *sim.Radio, s voice.Spoken) {
	r.Do(func(core *radio.Radio, now time.Duration) { core.Speak(now, s) })
}

// speak has the built-in microphone deliver frames for a while, whatever the button does.
func (g *rig) speak(r *sim.Radio, length time.Duration) {
	for range length / sim.VoiceFrame {
		g.wait(sim.VoiceFrame)
		deliver(r, spokenUntil(g.Now()))
	}
}

func TestTheMicrophoneIsHeardFromThePressToTheRelease(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a", withMicrophone), g.radio("b")
	g.speak(a, time.Second)
	a.SetButton("button", true)
	deliver(a, spokenUntil(1010*ms)) // it began before the press
	g.speak(a, 500*ms)
	a.SetButton("button", false)
	g.speak(a, time.Second)
	g.wantPlayed(b, "a", 1020*ms, 1500*ms)
	g.wantMic(a, false) // although no frame was marked as the last
}

func TestTheFloorIsKeptForTheMicrophonesLastFrame(t *testing.T) {
	g := newRig(t)
	a, b := g.radio("a", withMicrophone), g.radio("b")
	a.SetButton("button", true)
	g.speak(a, 500*ms)
	g.wait(20 * ms)
	a.SetButton("button", false)
	g.wait(300 * ms)
	g.wantMic(a, true)
	last := spokenUntil(520 * ms)
	last.IsLast = true
	deliver(a, last)
	g.wantMic(a, false)
	g.wait(100 * ms)
	g.wantPlayed(b, "a", 20*ms, 520*ms)
}

func TestFramesThatAreOldOrMalformedNeverLeave(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withMicrophone)
	a.SetButton("button", true)
	g.wait(2 * time.Second)
	deliver(a, spokenUntil(500*ms))
	deliver(a, voice.Spoken{RTP: []byte{1}, From: 1980 * ms, To: 2000 * ms})
	g.wait(time.Second)
	if c := a.Status().Counters; c.VoiceSent != 0 || c.Stale != 1 || c.CaptureMalformed != 1 {
		t.Errorf("%+v", c)
	}
}

func TestDeniedSpeechDoesNotLeaveWithTheNextPress(t *testing.T) {
	g := newRig(t)
	noQueue := func(r *sim.Radio) { r.Group().Floor.QueueUsage = false }
	a, b := g.radio("a", withMicrophone, noQueue), g.radio("b", noQueue)
	g.talk(b)
	a.SetButton("button", true)
	g.speak(a, 200*ms)
	if g.count(a, event.Kind(arbiter.Denied)) != 1 {
		t.Fatal("a was not denied")
	}
	a.SetButton("button", false)
	b.SetButton("button", false)
	g.wait(100 * ms)
	a.SetButton("button", true)
	deliver(a, spokenUntil(400*ms)) // it was still on its way
	g.speak(a, 300*ms)
	g.wait(time.Second)
	g.wantPlayed(b, "a", 520*ms, 800*ms)
}

func TestASecondPressWaitsForAMicrophoneThatHasJustFailed(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withMicrophone)
	a.SetButton("button", true)
	g.speak(a, 500*ms)
	a.SetButton("button", false)
	a.Do(func(core *radio.Radio, now time.Duration) { core.SetSoundTrouble(now, "the card is unplugged") })
	g.wait(40 * ms)
	a.SetButton("button", true)
	g.wait(time.Second)
	if s := a.Status(); s.Want != press.Waiting || s.Mic || g.count(a, event.Waiting) != 1 {
		t.Errorf("%+v", s)
	}
}

func TestSpeechThatOvertakesAReleaseInAShortStallNeverLeaves(t *testing.T) {
	g := newRig(t)
	slowMesh := func(r *sim.Radio) { r.Group().Floor.Timers.T201 = 200 * ms }
	a, b := g.radio("a", withMicrophone, slowMesh), g.radio("b", slowMesh)
	a.SetButton("button", true)
	g.speak(a, time.Second)
	a.Stall()
	g.speak(a, 200*ms)
	a.SetButton("button", false) // for all that the radio knows, as the stall began
	a.Resume()
	g.wait(2 * time.Second)
	g.wantPlayed(b, "a", 20*ms, time.Second)
}

func TestAPressThatWaitsThroughAReloadIsRecordedByTheNewMicrophone(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withLeadIn)
	g.talk(a)
	a.Do(func(core *radio.Radio, now time.Duration) { core.MicFailed(now, "no such mixer") })
	g.wait(2 * time.Second)
	withMicrophone(a)
	a.Do(func(core *radio.Radio, now time.Duration) {
		core.Reload(now, a.Config)
		core.MicWorks(now) // as the daemon does while it takes up new devices
		core.Adopted(now, nil)
		var effects []driver.Effect
		for e := core.NextEffect(); e != nil; e = core.NextEffect() {
			effects = append(effects, e)
		}
		if !slices.Contains(effects, driver.Effect(driver.Record{Step: driver.StartRecording, At: now})) {
			t.Errorf("the microphone is not started: %+v", effects)
		}
	})
}

func TestAStallBetweenTwoTimersDoesNotMoveTheRelease(t *testing.T) {
	g := newRig(t)
	slowMesh := func(r *sim.Radio) { r.Group().Floor.Timers.T201 = 200 * ms }
	a, b := g.radio("a", withMicrophone, slowMesh), g.radio("b", slowMesh)
	a.SetButton("button", true)
	g.speak(a, 220*ms)
	a.Stall()
	a.SetButton("button", false)
	g.speak(a, 160*ms)
	a.Resume()
	g.wait(2 * time.Second)
	g.wantPlayed(b, "a", 20*ms, 220*ms)
}
