package radio_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/internal/sim"
	"fad/queue"
)

// Who gets the floor in an urgent call, with the default config.

func withQueue(on bool) func(*sim.Radio) {
	return func(r *sim.Radio) { r.Group().Floor.QueueUsage = on }
}

func (g *rig) lose(share float64, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	g.Medium = func(p sim.Packet, to *sim.Radio, arrive func(time.Duration)) {
		if to != p.From && random.Float64() >= share {
			arrive(10 * ms)
		}
	}
}

// inUrgentCalls runs a test in each kind of urgent call. The raiser has raised it, and the talker is a mere member.
func inUrgentCalls(t *testing.T, test func(g *rig, urgency queue.CallType, hasQueue bool, raiser, talker *sim.Radio)) {
	for _, urgency := range []queue.CallType{queue.Emergency, queue.ImminentPeril} {
		for _, hasQueue := range []bool{true, false} {
			t.Run(fmt.Sprintf("%v, queue %t", urgency, hasQueue), func(t *testing.T) {
				g := newRig(t)
				raiser, talker := g.radio("raiser", withCalls, withQueue(hasQueue)), g.radio("talker", withCalls, withPresence, withQueue(hasQueue))
				g.wait(time.Second)
				raiser.SetCall(urgency)
				g.hold(raiser, 500*ms)
				g.wait(2 * time.Second)
				g.talk(talker)
				test(g, urgency, hasQueue, raiser, talker)
			})
		}
	}
}

// askAsAStandardMember repeats a Request at each T201 until an answer arrives, as one that hears a talker does.
func (g *rig) askAsAStandardMember(talker *sim.Radio, m wire.Message, isLost func() bool) {
	for isAnswered := false; !isAnswered; g.wait(40 * ms) {
		if !isLost() {
			g.message(talker, m)
			isAnswered = !isLost()
		}
	}
}

func TestAStandardMemberDoesNotCutOffAMember(t *testing.T) {
	inUrgentCalls(t, func(g *rig, urgency queue.CallType, _ bool, _, talker *sim.Radio) {
		random := rand.New(rand.NewPCG(1, 1))
		for _, priority := range []wire.Optional[uint8]{{}, wire.Some[uint8](0), wire.Some[uint8](7)} {
			for _, queueing := range []wire.Indicator{0, wire.Queueing} {
				request := wire.Message{Type: wire.Request, Sender: 99, User: "member", Priority: priority, Indicator: wire.Some(urgency.Indicator() | queueing)}
				fadeEnds := g.Now() + 600*ms
				for _, isLost := range []func() bool{
					func() bool { return g.Now() < fadeEnds && random.Float64() < 0.1 },
					func() bool { return false },
					func() bool { return random.Float64() < 0.3 },
				} {
					g.askAsAStandardMember(talker, request, isLost)
					g.wait(150 * ms)
					if len(talker.Status().Queue) > 0 { // one that was denied lets go without a word
						g.message(talker, wire.Message{Type: wire.Release, Sender: 99, User: "member"})
					}
				}
				for range 20 { // no answer reaches it
					g.message(talker, request)
					g.wait(40 * ms)
				}
				g.wait(time.Second)
			}
		}
		if cuts := g.count(talker, event.Kind(arbiter.Preempted)); cuts > 0 || !talker.Mic {
			g.t.Errorf("the talker was cut off %d times", cuts)
		}
	})
}

// wantToGetThrough presses, and checks that the caller soon talks alone and is heard.
func (g *rig) wantToGetThrough(caller, talker *sim.Radio, within time.Duration) {
	g.t.Helper()
	caller.SetButton("button", true)
	g.wait(within)
	g.wantMic(caller, true)
	g.wantMic(talker, false)
}

func TestTheUserWhoRaisedTheCallGetsThrough(t *testing.T) {
	inUrgentCalls(t, func(g *rig, _ queue.CallType, _ bool, raiser, talker *sim.Radio) {
		g.wantToGetThrough(raiser, talker, 30*ms)
	})
}

func TestAHiddenUserWhoRaisedTheCallGetsThrough(t *testing.T) {
	inUrgentCalls(t, func(g *rig, _ queue.CallType, hasQueue bool, raiser, talker *sim.Radio) {
		witness := g.radio("witness", withCalls, withQueue(hasQueue))
		g.wait(time.Second)
		g.Partition([]*sim.Radio{raiser, witness}, []*sim.Radio{witness, talker})
		g.wait(5 * time.Second)
		g.wantToGetThrough(raiser, talker, 500*ms)
	})
}

func TestASecondCallerForHelpGetsThrough(t *testing.T) {
	for name, c := range map[string]struct {
		setUp  []func(*sim.Radio)
		loss   float64
		within time.Duration
	}{
		"known by its reports": {[]func(*sim.Radio){withCalls, withPresence}, 0, 30 * ms},
		"with no reports":      {[]func(*sim.Radio){withCalls}, 0, 400 * ms},
		"with no call control": {nil, 0, 400 * ms},
		"at 30% loss":          {[]func(*sim.Radio){withCalls}, 0.3, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			inUrgentCalls(t, func(g *rig, urgency queue.CallType, hasQueue bool, _, talker *sim.Radio) {
				second := g.radio("second", append(c.setUp, withQueue(hasQueue))...)
				g.wait(6 * time.Second)
				g.lose(c.loss, 1)
				second.SetCall(urgency)
				g.wantToGetThrough(second, talker, c.within)
			})
		})
	}
}

func TestAPrivateEmergencyTakesTheFloor(t *testing.T) {
	g := newRig(t)
	known := g.knowingAll()
	a, b := g.radio("a", withPrivateCalls, known), g.radio("b", withPrivateCalls, known)
	g.callPrivately(a, b, false)
	g.wait(time.Second)
	g.talk(b)
	g.command(a, func(core *radio.Radio, now time.Duration) error { return core.SetPrivateEmergency(now, true) })
	g.wait(100 * ms)
	g.wantToGetThrough(a, b, 30*ms)
}

// With recovery the call is heard. A strict radio may not join by itself, and sounds the alert cue.
func TestACallForHelpIsNoticedThoughItRingsOrWasLeft(t *testing.T) {
	scans := func(r *sim.Radio) {
		other := *r.Group()
		other.Name, other.Address, other.Calls = toFire, fireAddress, call.GroupConfig{}
		r.Group().Scan = true
		r.Config.Groups = append(r.Config.Groups, other)
	}
	for _, before := range []string{"no call", "rings", "missed", "refused", "left"} {
		for choice := range 8 {
			strict, isScanned, isElsewhere := choice&1 != 0, choice&2 != 0, choice&4 != 0
			t.Run(fmt.Sprintf("%s, strict %t, scanned %t, other ports %t", before, strict, isScanned, isElsewhere), func(t *testing.T) {
				g := newRig(t)
				caller := g.radio("caller", withCalls, func(r *sim.Radio) {
					if isElsewhere {
						onOtherPorts(r)
					}
				})
				user := g.radio("user", withCalls, rings, func(r *sim.Radio) { r.Group().Floor.Recovery = !strict }, scans)
				g.wait(time.Second)
				if before != "no call" {
					g.hold(caller, 500*ms)
				}
				switch before {
				case "missed":
					g.wait(35 * time.Second)
				case "left":
					g.command(user, (*radio.Radio).Answer)
					fallthrough
				case "refused":
					g.command(user, (*radio.Radio).HangUp)
				}
				if isScanned {
					g.selects(user, toFire)
				}
				g.wait(2 * time.Second)
				began := g.Now()
				caller.SetCall(queue.Emergency)
				caller.SetButton("button", true)
				g.wait(time.Second)
				if strict {
					if !g.hasCue(user, began, event.Kind(call.AlertRaised)) || len(user.Status().Alerts) != 1 {
						t.Fatalf("the user is not told: %+v", user.Status())
					}
					g.wait(40 * time.Second)
					if !g.hasCue(user, g.Now()-16*time.Second, event.AlertReminder) {
						t.Error("the user is not reminded")
					}
					caller.SetButton("button", false)
					g.command(user, (*radio.Radio).Answer)
					g.wait(time.Second)
					began = g.Now()
					caller.SetButton("button", true)
					g.wait(time.Second)
				}
				if g.framesPlayed(user, began) < 30 {
					t.Errorf("the call is not heard: %+v", user.Status())
				}
			})
		}
	}
}

// TS 24.380 clause 7.2.3.6.10 sets no limit.
func TestAStrictRadioGivesWayForAsLongAsABetterContenderAsks(t *testing.T) {
	g := newRig(t)
	a := g.radio("a", withCalls, isStrict)
	a.SetCall(queue.Emergency)
	g.hold(a, 500*ms)
	g.wait(time.Second)
	a.SetButton("button", true)
	for range 100 {
		g.message(a, wire.Message{Type: wire.Request, Sender: 99, User: "better", Priority: wire.Some[uint8](5)})
		g.wait(30 * ms)
		g.wantMic(a, false)
	}
	g.wait(200 * ms)
	g.wantMic(a, true)
}
