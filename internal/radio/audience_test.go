package radio_test

import (
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/sim"
	"fad/internal/testkit/simserver"
	"fad/queue"
)

// wantOnly checks that a span of speech has reached one audience, and no other. With none, it has not left at all.
func (g *rig) wantOnly(r *sim.Radio, from, until time.Duration, audience string) {
	g.t.Helper()
	frames := g.spokenBetween(r, from, until)
	heard := frames[audience]
	delete(frames, audience)
	if len(frames) > 0 || audience != "" && heard == 0 {
		g.t.Errorf("of what %s spoke from %v to %v, %d frames went to %q, and astray went %v", r.Name, from, until, heard, audience, frames)
	}
}

// pressTwice talks while something changes, lets go, and presses again before the lead-in has all been sent.
func (g *rig) pressTwice(r *sim.Radio, change func(), first, second string) {
	g.t.Helper()
	began := g.Now()
	r.SetButton("button", true)
	g.wait(time.Second)
	change()
	r.SetButton("button", false)
	released := g.Now()
	g.wait(50 * ms)
	g.hold(r, 2*time.Second)
	ended := g.Now()
	g.wait(2 * time.Second)
	g.wantOnly(r, began, released, first)
	g.wantOnly(r, released, released+50*ms, "")
	g.wantOnly(r, released+50*ms, ended, second)
}

// slowToAsk makes the lead-in long, so that much of it is left at a release.
func slowToAsk(r *sim.Radio) { r.Group().Floor.Timers.T201 = 100 * ms }

// privatePair is a, who has the lead-in, and b, who can call each other.
func (g *rig) privatePair(changes ...func(*sim.Radio)) (a, b *sim.Radio) {
	known := g.knowingAll()
	a = g.radio("a", append([]func(*sim.Radio){withPrivateCalls, known, withLeadIn}, changes...)...)
	b = g.radio("b", withPrivateCalls, known)
	g.wait(time.Second)
	return a, b
}

func TestAQuickSecondPressTalksWhereTheTableSaysAtThatPress(t *testing.T) {
	cases(t, map[string]func(*rig){
		"a private call comes in": func(g *rig) {
			a, b := g.privatePair()
			g.pressTwice(a, func() { g.callPrivately(b, a, false) }, toOps, toPrivate)
			if g.framesPlayed(b, 2250*ms) < 90 {
				g.t.Errorf("b has played %d of the 100 private frames", g.framesPlayed(b, 2250*ms))
			}
		},
		"the user calls": func(g *rig) {
			a, b := g.privatePair()
			g.pressTwice(a, func() { g.callPrivately(a, b, false) }, toOps, toPrivate)
		},
		"the user dials, and it still rings": func(g *rig) {
			a, b := g.privatePair()
			g.pressTwice(a, func() { g.callPrivately(a, b, true) }, toOps, "")
		},
		"the private call ends": func(g *rig) {
			a, b := g.privatePair()
			g.callPrivately(a, b, false)
			g.pressTwice(a, func() { g.command(b, (*radio.Radio).HangUp); g.wait(40 * ms) }, toPrivate, toOps)
		},
		"the user selects": func(g *rig) {
			a := g.radio("a", withLeadIn, slowToAsk, scanningFire)
			g.pressTwice(a, func() { g.selects(a, "fire") }, toOps, toFire)
		},
		"a scanned group calls for help": func(g *rig) {
			a, other := g.radio("a", withLeadIn, slowToAsk, scanningFire), g.radio("other", inFire)
			g.pressTwice(a, func() {
				other.SetCall(queue.Emergency)
				g.hold(other, 400*ms)
				g.wait(40 * ms)
			}, toOps, toFire)
		},
		"a scanned group's call for help is over": func(g *rig) {
			a, other := g.radio("a", withLeadIn, slowToAsk, scanningFire), g.radio("other", inFire)
			other.SetCall(queue.Emergency)
			g.hold(other, 400*ms)
			g.wait(time.Second)
			g.pressTwice(a, func() { g.wait(5 * time.Second) }, toFire, toOps)
		},
		"the user's emergency ends during a private call": func(g *rig) {
			a, b := g.privatePair(func(r *sim.Radio) { r.Group().Calls.ID = "" }, slowToAsk)
			g.callPrivately(b, a, false)
			a.SetCall(queue.Emergency)
			g.pressTwice(a, func() { a.SetCall(queue.Normal) }, toOps, toPrivate)
		},
		"the user makes the private call an emergency": func(g *rig) {
			a, b := g.privatePair()
			g.callPrivately(b, a, false)
			a.SetCall(queue.Emergency)
			g.pressTwice(a, func() {
				g.command(a, func(core *radio.Radio, now time.Duration) error { return core.SetPrivateEmergency(now, true) })
				g.wait(100 * ms)
			}, toOps, toPrivate)
		},
		"on-network": func(g *rig) {
			server := g.withRealServer()
			a, b := g.privatePair(simserver.Join)
			server.Start()
			g.wait(time.Second)
			server.Deaf = true // the first Request is lost, so a second of speech is kept
			g.At(g.Now()+500*ms, func() { server.Deaf = false })
			g.pressTwice(a, func() { g.callPrivately(b, a, false) }, toOps, toPrivate)
		},
	})
}

func TestSpeechThatANewPressCutsOffIsSentOrItsUserIsTold(t *testing.T) {
	g := newRig(t)
	a, b := g.privatePair()
	g.pressTwice(a, func() { g.callPrivately(b, a, false) }, toOps, toPrivate)
	const spoken = 60
	sent := g.spokenBetween(a, time.Second, 2200*ms)[toOps]
	if sent < spoken && !g.hasCue(a, 2200*ms, event.Kind(arbiter.Dropped)) {
		t.Errorf("%d of %d frames have left, and there is no cue", sent, spoken)
	}
}

func TestAKeptPlaceInTheQueueDoesNotTakeAPrivatePressToTheGroup(t *testing.T) {
	for name, isOffered := range map[string]bool{"while it waits": false, "once the floor is offered": true} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			pressAgain := func(r *sim.Radio) { r.Group().Floor.PressAgain = true }
			a, b := g.privatePair(pressAgain)
			mate := g.radio("mate", withCalls, pressAgain)
			g.wait(time.Second)
			g.talk(mate)
			g.hold(a, 500*ms)
			g.callPrivately(b, a, false)
			if isOffered {
				mate.SetButton("button", false)
				g.wait(200 * ms)
			}
			began := g.Now()
			g.At(began+time.Second, func() { mate.SetButton("button", false) })
			g.hold(a, 2*time.Second)
			g.wait(time.Second)
			g.wantOnly(a, began, g.Now(), toPrivate)
		})
	}
}

func TestOnlyARaisedCallForHelpMovesAPress(t *testing.T) {
	raises := map[string]func(*sim.Radio){
		"emergency":      func(r *sim.Radio) { r.SetCall(queue.Emergency) },
		"imminent peril": func(r *sim.Radio) { r.SetCall(queue.ImminentPeril) },
		"alert":          func(r *sim.Radio) { r.SetAlert(true) },
	}
	for name, raise := range raises {
		t.Run(name, func(t *testing.T) {
			g := newRig(t)
			a, b := g.privatePair()
			g.callPrivately(b, a, false)
			b.SetButton("button", true) // so a's first words are still kept
			g.wait(200 * ms)
			b.Stall()
			began := g.Now()
			a.SetButton("button", true)
			g.wait(100 * ms)
			raise(a)
			g.wait(time.Second)
			if leaked := g.spokenBetween(a, began, began+100*ms)[toOps]; leaked > 0 {
				t.Errorf("%d private frames have reached the group", leaked)
			}
			g.wantOnly(a, began+100*ms, g.Now(), toOps)
		})
	}
	t.Run("the end of the user's private emergency does not", func(t *testing.T) {
		g := newRig(t)
		a, b := g.privatePair()
		a.SetCall(queue.Emergency)
		g.command(a, func(core *radio.Radio, now time.Duration) error {
			return core.CallPrivately(now, wire.UserID(b.Name), false)
		})
		g.wait(time.Second)
		g.talk(a)
		g.command(b, func(core *radio.Radio, now time.Duration) error { return core.SetPrivateEmergency(now, false) })
		g.wait(time.Second)
		g.wantOnly(a, 0, g.Now(), toPrivate)
	})
}

func TestAPressThatWasRefusedBeforeItsPrivateCallIsToldAgainInAnEmergency(t *testing.T) {
	g := newRig(t)
	a, b := g.privatePair()
	g.callPrivately(a, b, true)
	a.SetButton("button", true)
	g.command(b, (*radio.Radio).Answer)
	g.wait(time.Second)
	g.command(a, func(core *radio.Radio, now time.Duration) error { return core.SetPrivateEmergency(now, true) })
	g.wait(time.Second)
	raised := g.Now()
	a.SetCall(queue.Emergency)
	g.wait(time.Second)
	g.wantOnly(a, 0, g.Now(), "")
	if !g.hasCue(a, raised, event.Kind(arbiter.Dropped)) {
		t.Error("the user calls for help with the button down, and is not told that nobody hears")
	}
}
