package radio_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/participant"
	"fad/internal/sim"
	"fad/internal/testkit/simserver"
	"fad/queue"
)

const shortTalkTime = 6 * time.Second

func withShortTalkTime(r *sim.Radio) {
	r.Group().Floor.Timers.T206, r.Group().Floor.Timers.T207 = shortTalkTime-time.Second, time.Second
}

// onRealServer is a radio and its mate on-network, with the short talk time everywhere.
func (g *rig) onRealServer(changes ...func(*sim.Radio)) (s *simserver.Server, a *sim.Radio) {
	s = g.withRealServer()
	s.Config.Timers.T2 = shortTalkTime
	changes = append([]func(*sim.Radio){simserver.Join, withShortTalkTime}, changes...)
	a = g.radio("a", changes...)
	g.radio("mate", changes...)
	s.Start()
	g.wait(time.Second)
	return s, a
}

// flap has something work for a while and fail for a while, for a minute.
func (g *rig) flap(works, fails time.Duration, set func(works bool)) {
	for at := g.Now(); at < g.Now()+time.Minute; at += works + fails {
		g.At(at+works, func() { set(false) })
		g.At(at+works+fails, func() { set(true) })
	}
}

// wantTalkTime holds the button through the trouble. All of the talk time is given and no more, and only a new
// press talks again.
func (g *rig) wantTalkTime(r *sim.Radio, limit time.Duration) {
	g.t.Helper()
	began := g.Now()
	r.SetButton("button", true)
	g.wait(80 * time.Second)
	talked := time.Duration(g.spokenBetween(r, began, g.Now())[toOps]) * sim.VoiceFrame
	if talked > limit+100*ms || talked < limit-time.Second {
		g.t.Errorf("one press has sent %v of voice, and the talk time is %v", talked, limit)
	}
	isTold := g.hasCue(r, began, event.Kind(arbiter.TimeUp)) || g.hasCue(r, began, event.Kind(participant.Revoked))
	if !isTold {
		g.t.Error("the user is not told that time is up")
	}
	r.SetButton("button", false)
	g.wait(time.Second)
	began = g.Now()
	g.hold(r, time.Second)
	g.wantOnly(r, began, g.Now(), toOps)
}

// neverRevoking has the server grant a Duration, or none, and then let the talker go on.
func (g *rig) neverRevoking(seconds wire.Optional[uint16]) *sim.Radio {
	s, a := g.onRealServer()
	s.Config.Timers.T2 = time.Hour
	s.OnSend = func(_ *sim.Radio, m *wire.Message) {
		if m.Type == wire.Granted {
			m.Duration = seconds
		}
	}
	s.Start()
	g.wait(time.Second)
	return a
}

func stallOf(r *sim.Radio) func(bool) {
	return func(runs bool) {
		if runs {
			r.Resume()
		} else {
			r.Stall()
		}
	}
}

func TestOnePressNeverHasMoreThanTheTalkTime(t *testing.T) {
	cases(t, map[string]func(*rig){
		"a server that flaps": func(g *rig) {
			s, a := g.onRealServer(withoutMesh)
			g.flap(3*time.Second, 4500*ms, s.SetReach)
			g.wantTalkTime(a, shortTalkTime)
		},
		"a server that flaps, and a mesh": func(g *rig) {
			s, a := g.onRealServer()
			g.flap(time.Second, 8*time.Second, s.SetReach)
			g.wantTalkTime(a, shortTalkTime)
		},
		"a server that is often deaf": func(g *rig) {
			s, a := g.onRealServer(withoutMesh)
			g.flap(time.Second, 4500*ms, func(works bool) { s.Deaf = !works })
			g.wantTalkTime(a, shortTalkTime)
		},
		"a server that restarts": func(g *rig) {
			s, a := g.onRealServer()
			g.flap(time.Second, time.Second, func(bool) { s.Start() })
			g.wantTalkTime(a, shortTalkTime)
		},
		"a server that never revokes": func(g *rig) { g.wantTalkTime(g.neverRevoking(wire.Some[uint16](4)), 4*time.Second) },
		"a server that grants more than the mesh": func(g *rig) {
			g.wantTalkTime(g.neverRevoking(wire.Some[uint16](10)), 10*time.Second)
		},
		"a server that names no time": func(g *rig) { g.wantTalkTime(g.neverRevoking(wire.Optional[uint16]{}), shortTalkTime) },
		"a mesh link that flaps": func(g *rig) {
			a := g.radio("a", withShortTalkTime)
			g.flap(2500*ms, 500*ms, a.SetLink)
			g.wantTalkTime(a, shortTalkTime)
		},
		"a mesh link that flaps, in a call and with the lead-in": func(g *rig) {
			a := g.radio("a", withShortTalkTime, withCalls, withLeadIn)
			g.flap(2500*ms, 500*ms, a.SetLink)
			g.wantTalkTime(a, shortTalkTime)
		},
		"stalls": func(g *rig) {
			a := g.radio("a", withShortTalkTime)
			g.flap(2500*ms, 3*time.Second, stallOf(a))
			g.wantTalkTime(a, shortTalkTime)
		},
		"stalls on-network": func(g *rig) {
			_, a := g.onRealServer()
			g.flap(2500*ms, 5*time.Second, stallOf(a))
			g.wantTalkTime(a, shortTalkTime)
		},
		"an emergency that is raised again and again": func(g *rig) {
			_, a := g.onRealServer()
			g.flap(5*time.Second, 5*time.Second, func(isOff bool) {
				a.Do(func(core *radio.Radio, now time.Duration) { core.SetEmergency(now, !isOff) })
			})
			g.wantTalkTime(a, shortTalkTime)
		},
	})
}

// wantKeptInformed holds the button for 20 s, in which the user may neither talk nor be queued nor be told no.
func (g *rig) wantKeptInformed(r *sim.Radio) {
	g.t.Helper()
	began := g.Now()
	r.SetButton("button", true)
	g.wait(20 * time.Second)
	due := began + 1500*ms
	for _, e := range g.cuesSince(r, began) {
		at := time.Duration(e.TimeMs) * ms
		if e.Kind == event.Waiting && e.Reason != "" && at <= due {
			due = at + 3*time.Second
		}
	}
	if due < g.Now() {
		g.t.Errorf("the button is down from %v, and by %v the user has not been told to wait", began, due)
	}
	g.wantOnly(r, began, g.Now(), "")
}

func TestAPressThatNeitherTalksNorIsQueuedIsToldToWait(t *testing.T) {
	faults := map[string]func(*rig, *simserver.Server){
		"the server is gone":      func(_ *rig, s *simserver.Server) { s.SetReach(false) },
		"the server is deaf":      func(_ *rig, s *simserver.Server) { s.Deaf = true },
		"the server is not heard": func(_ *rig, s *simserver.Server) { s.Unheard = true },
		"the server is deaf, and restarts": func(g *rig, s *simserver.Server) {
			s.Deaf = true
			g.flap(time.Second, time.Second, func(bool) { s.Start() })
		},
		"the server answers every Request with Idle": func(_ *rig, s *simserver.Server) {
			s.OnSend = func(_ *sim.Radio, m *wire.Message) {
				if m.Type == wire.Granted {
					*m = wire.Message{Type: wire.Idle, Sender: m.Sender}
				}
			}
		},
	}
	for name, fault := range faults {
		for _, urgency := range []queue.CallType{queue.Normal, queue.Emergency} {
			t.Run(name+", "+urgency.String(), func(t *testing.T) {
				g := newRig(t)
				s, a := g.onRealServer(withoutMesh)
				a.SetCall(urgency)
				fault(g, s)
				g.wantKeptInformed(a)
			})
		}
	}
	t.Run("the server is gone, and the mesh is down", func(t *testing.T) {
		g := newRig(t)
		s, a := g.onRealServer()
		s.SetReach(false)
		a.SetLink(false)
		g.wantKeptInformed(a)
	})
	t.Run("the last Release has no answer", func(t *testing.T) {
		g := newRig(t)
		s, a := g.onRealServer(withoutMesh)
		g.talk(a)
		s.SetReach(false)
		a.SetButton("button", false)
		g.wait(100 * ms)
		g.wantKeptInformed(a)
	})
}

func TestRestartsOfTheServerDropNoPressForAFalseReason(t *testing.T) {
	for _, gap := range []time.Duration{300 * ms, 700 * ms, 1500 * ms, 4 * time.Second} {
		t.Run(gap.String(), func(t *testing.T) {
			g := newRig(t)
			s, a := g.onRealServer(withoutMesh, func(r *sim.Radio) { r.Group().Floor.Timers.T206 = time.Minute })
			s.Config.Timers.T2 = time.Minute
			s.Start()
			g.talk(a)
			began := g.Now()
			for range 6 {
				s.Start()
				g.wait(gap)
			}
			g.wait(8 * time.Second)
			g.wantOnly(a, g.Now()-time.Second, g.Now(), toOps)
			noes := []string{string(arbiter.Denied), string(arbiter.Preempted), string(participant.Revoked), string(arbiter.TimeUp)}
			for _, e := range g.cuesSince(a, began) {
				blamesTheConfig := strings.Contains(e.Reason, "media_address")
				if blamesTheConfig || slices.Contains(noes, string(e.Kind)) {
					t.Errorf("nobody else wants the floor, and the user hears: %s", e.Text())
				}
			}
		})
	}
}
