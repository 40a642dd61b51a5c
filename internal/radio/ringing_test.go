package radio_test

import (
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/radio/driver"
	"fad/internal/sim"
	"fad/queue"
)

func TestAMissedCallOnTheMeshDoesNotSilenceTheServer(t *testing.T) {
	for name, after := range map[string]time.Duration{"ringing": time.Second, "missed": 40 * time.Second} {
		t.Run(name, func(t *testing.T) {
			s := newOtherServer(t)
			a := s.member("a", withCalls, rings)
			s.hold(s.radio("b", withCalls), time.Second)
			s.wait(after)
			s.say(a, wire.Message{Type: wire.Taken, GrantedParty: "far", Subject: wire.Some[wire.SSRC](99)})
			for n := range uint16(50) {
				s.wait(sim.VoiceFrame)
				a.Deliver(serverVoice, voiceOf(99, n, "hello"))
			}
			if played := len(s.sentTo(driver.Player, a)); played != 50 {
				t.Errorf("%d of 50 frames were played", played)
			}
		})
	}
}

// A user who has called for help may be unable to touch the radio again.
func TestNothingRingsForAUserWhoCallsForHelp(t *testing.T) {
	ways := map[string]func(*rig, *sim.Radio){
		"alert": func(g *rig, r *sim.Radio) {
			g.command(r, func(core *radio.Radio, now time.Duration) error { return core.SetAlert(now, true) })
		},
		"emergency":      func(_ *rig, r *sim.Radio) { r.SetCall(queue.Emergency) },
		"imminent peril": func(_ *rig, r *sim.Radio) { r.SetCall(queue.ImminentPeril) },
	}
	broadcast := func(g *rig, r *sim.Radio) {
		g.command(r, func(core *radio.Radio, now time.Duration) error { return core.SetBroadcast(now, true) })
	}
	nothing := func(*rig, *sim.Radio) {}
	for name, c := range map[string]struct{ before, after func(*rig, *sim.Radio) }{
		"a later call":           {nothing, nothing},
		"a call that rings":      {func(g *rig, r *sim.Radio) { g.hold(r, time.Second) }, nothing},
		"a missed call":          {func(g *rig, r *sim.Radio) { g.hold(r, time.Second); g.wait(40 * time.Second) }, nothing},
		"a later broadcast":      {nothing, broadcast},
		"a broadcast that rings": {broadcast, nothing},
		"a missed broadcast":     {func(g *rig, r *sim.Radio) { broadcast(g, r); g.wait(40 * time.Second) }, nothing},
	} {
		for way, callForHelp := range ways {
			t.Run(way+" and "+name, func(t *testing.T) {
				g := newRig(t)
				victim, rescuer := g.radio("victim", withCalls, rings), g.radio("rescuer", withCalls)
				g.wait(time.Second)
				c.before(g, rescuer)
				g.wait(time.Second)
				callForHelp(g, victim)
				g.wait(time.Second)
				c.after(g, rescuer)
				from := g.Now()
				g.hold(rescuer, 2*time.Second)
				if played := g.framesPlayed(victim, from); played < 90 {
					t.Errorf("%d of 100 frames of the answer were played", played)
				}
			})
		}
	}
}

func TestAPrivateCallForHelpDoesNotSoundLikeAnother(t *testing.T) {
	for _, isManual := range []bool{false, true} {
		for urgency, want := range map[queue.CallType]bool{queue.Normal: false, queue.Emergency: true} {
			g, a, b, _ := privateTrio(t)
			a.SetCall(urgency)
			g.callPrivately(a, b, isManual)
			cues := g.cuesSince(b, 0)
			if last := cues[len(cues)-1].Kind; (last == event.Kind(call.PrivateEmergency)) != want {
				t.Errorf("the last cue for a call of type %v is %s; manual: %t", urgency, last, isManual)
			}
			if g.hasCue(a, 0, event.Kind(call.PrivateEmergency)) {
				t.Error("the caller is told of its own emergency")
			}
		}
	}
}
