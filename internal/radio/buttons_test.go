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

var headset = press.Source{Kind: press.Device, Name: "the headset"}

func (g *rig) click(r *sim.Radio) {
	r.Do(func(core *radio.Radio, now time.Duration) { core.Click(now, headset) })
	g.wait(200 * ms)
}

func TestAfterAnyEndOfALatchedPressTheNextClickStartsAfresh(t *testing.T) {
	for name, end := range map[string]func(g *rig, a, b *sim.Radio){
		"a click":   func(g *rig, a, _ *sim.Radio) { g.click(a) },
		"talk time": func(g *rig, _, _ *sim.Radio) { g.wait(31 * time.Second) },
		"pre-emption": func(g *rig, _, b *sim.Radio) {
			b.SetCall(queue.Emergency)
			g.talk(b)
			b.SetButton("button", false)
			b.SetCall(queue.Normal)
		},
		"select": func(_ *rig, a, _ *sim.Radio) {
			a.Do(func(core *radio.Radio, now time.Duration) { core.SelectNext(now, 1) })
		},
		"withdraw": func(_ *rig, a, _ *sim.Radio) { a.Do((*radio.Radio).Withdraw) },
		"unplugging": func(_ *rig, a, _ *sim.Radio) {
			a.Do(func(core *radio.Radio, now time.Duration) { core.SetButton(now, headset, false) })
		},
		"new devices": func(_ *rig, a, _ *sim.Radio) {
			a.Do(func(core *radio.Radio, now time.Duration) { core.ReleaseAll(now, press.Device) })
		},
		"a fault that passes": func(g *rig, a, _ *sim.Radio) {
			a.Do(func(core *radio.Radio, now time.Duration) { core.MicFailed(now, "the card is gone") })
			g.wait(time.Second)
			a.Do((*radio.Radio).MicWorks)
		},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			a, b := g.radio("a", scanningFire), g.radio("b")
			g.click(a)
			g.wait(time.Second)
			g.wantMic(a, true)
			end(g, a, b)
			g.wait(10 * time.Second)
			g.wantMic(a, false)
			g.wantProblems(a)
			if s := a.Status(); s.Button || s.Want != press.Idle {
				t.Fatalf("the press stands: %+v", s)
			}
			g.click(a)
			g.wantMic(a, true)
		})
	}
}

func TestAnEmergencyDoesNotReviveADeniedClick(t *testing.T) {
	g := newRig(t)
	noQueue := func(r *sim.Radio) { r.Group().Floor.QueueUsage = false }
	a, b := g.radio("a", noQueue), g.radio("b", noQueue)
	g.talk(a)
	g.click(b)
	if g.count(b, event.Kind(arbiter.Denied)) != 1 {
		t.Fatal("b was not denied")
	}
	b.SetCall(queue.Emergency)
	g.wait(time.Second)
	g.wantMic(b, false)
	g.click(b)
	g.wantMic(b, true)
}

func TestACueCountsThePlaceOfTheSelectedGroup(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", scanningFire, func(r *sim.Radio) { r.Config.Groups[1].Scan = false })
	for _, place := range []int{2, 1} {
		g.events = nil
		a.Do(func(core *radio.Radio, now time.Duration) { core.SelectNext(now, -1) })
		g.wait(time.Second)
		var tones []int
		for _, e := range g.events {
			if cue, ok := radio.CueOf(e); ok {
				tones = append(tones, len(cue.Steps)/2)
			}
		}
		if len(tones) != 1 || tones[0] != 1+place {
			t.Errorf("group %d: the cues have %v tones, want one cue with a lead tone and %[1]d more", place, tones)
		}
	}
}
