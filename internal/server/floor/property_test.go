package floor_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fad/arbiter"
	"fad/internal/radio/participant"
	"fad/internal/schema"
	"fad/internal/server/floor"
	"fad/internal/testkit/property"
	"fad/queue"
)

const stormEnds = 8 * time.Second

type storm struct {
	network
	primary *node
	radios  []*node
	allowed int // talkers
}

// newStorm is a server, perhaps with a partner, and radios whose users and network do their worst until stormEnds.
func newStorm(t *rapid.T, meshed bool) *storm {
	s := &storm{}
	random, loss := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), rapid.IntRange(0, 40).Draw(t, "loss")
	s.record = func(at time.Duration, who, text string) { t.Log(at, who, text) }
	s.delay = func(string, *node, *node) (time.Duration, bool) {
		if s.Now() >= stormEnds || loss == 0 {
			return 10 * ms, true
		}
		return time.Duration(5+random.IntN(30)) * ms, random.IntN(100) >= loss
	}
	s.primary = s.add("primary")
	cfg := floor.DefaultConfig()
	cfg.Override = rapid.SampledFrom([]floor.Override{floor.Revoke, floor.Revoke, floor.Dual, floor.CutIn}).Draw(t, "override")
	if s.allowed = map[floor.Override]int{floor.Dual: 2, floor.CutIn: 1}[cfg.Override]; s.allowed == 0 {
		cfg.MaxTalkers = rapid.IntRange(1, 3).Draw(t, "talkers")
		s.allowed = cfg.MaxTalkers
	}
	s.primary.cfg = cfg
	s.primary.serve()
	partner := s.add("partner")
	partner.cfg = floor.DefaultConfig()
	partner.serve()
	partner.join(s.primary, floor.DefaultTerms())
	partner.call.Defer(0, floor.Terms{User: "primary"}, time.Duration(rapid.IntRange(0, 1).Draw(t, "filter"))*20*ms)
	for n := range rapid.IntRange(2, 8).Draw(t, "radios") {
		r, terms, policy := s.add(fmt.Sprint("r", n)), floor.DefaultTerms(), schema.DefaultFloor()
		terms.Queueing, policy.Priority = rapid.IntRange(0, 4).Draw(t, "queueing") > 0, rapid.SampledFrom([]uint8{1, 1, 2, 200, 201}).Draw(t, "priority")
		r.join(s.nodes[rapid.IntRange(0, 1).Draw(t, "home")], terms)
		r.switchOn(participant.Config{PreemptivePriority: 200, Timers: participant.DefaultTimers()}, policy, meshed)
		s.radios = append(s.radios, r)
	}
	choices := []string{"press", "press", "press", "release", "release", "position", "normal", "emergency"}
	for range rapid.IntRange(5, 60).Draw(t, "moves") {
		r, move := s.radios[rapid.IntRange(0, len(s.radios)-1).Draw(t, "radio")], rapid.SampledFrom(choices).Draw(t, "move")
		s.At(stormEnds-time.Duration(rapid.IntRange(1, 8000).Draw(t, "before"))*ms, func() { r.radio.Do(moves[move]) })
	}
	return s
}

// watch holds what must always hold until a time, or until look has seen enough.
func (s *storm) watch(t *rapid.T, until time.Duration, look func(open []*node) (enough bool)) {
	for ; s.Now() < until; s.RunUntil(s.Now() + 5*ms) {
		open := slices.DeleteFunc(slices.Clone(s.radios), func(r *node) bool { return !r.mic })
		if status := s.primary.call.Status(); len(status.Talkers) > s.allowed {
			t.Fatalf("%d may talk: %+v", s.allowed, status)
		}
		if i := slices.IndexFunc(open, func(r *node) bool { return !r.button || r.radio.Floor().State != arbiter.HasPermission }); i >= 0 {
			t.Fatalf("%s is open without the floor or the button", open[i].name)
		}
		if look != nil && look(open) {
			return
		}
	}
}

// wantNoEmergencyBehindANormalTalker leaves out the dual floor, whose overridden talker is never revoked.
func (s *storm) wantNoEmergencyBehindANormalTalker(t *rapid.T) {
	if s.primary.cfg.Override != floor.Revoke {
		return
	}
	waits := func(r *node) bool {
		return r.urgency == queue.Emergency && r.radio.Floor().State == arbiter.Queued && r.button
	}
	isServed := false
	s.watch(t, s.Now()+5*time.Second, func(open []*node) bool {
		isServed = !slices.ContainsFunc(s.radios, waits) || !slices.ContainsFunc(open, func(r *node) bool { return r.urgency == queue.Normal })
		return isServed
	})
	if !isServed {
		t.Fatalf("an emergency waits: %+v", s.primary.call.Status())
	}
}

// serveAll has each talker let go after a moment. Every user who waits must talk, or be told why not.
func (s *storm) serveAll(t *rapid.T) {
	waiting := slices.DeleteFunc(slices.Clone(s.radios), func(r *node) bool { return !r.button || r.radio.Floor().Position == 0 })
	for _, r := range waiting {
		r.told = nil
	}
	talked := map[*node]int{}
	s.watch(t, s.Now()+time.Minute, func(open []*node) bool {
		for _, r := range open {
			if talked[r]++; talked[r] > 40 {
				r.radio.Do(moves["release"])
			}
		}
		waiting = slices.DeleteFunc(waiting, func(r *node) bool { return r.mic || !r.terms.Queueing && slices.Contains(r.told, arbiter.Denied) })
		return len(waiting) == 0
	})
	if len(waiting) > 0 {
		t.Fatalf("%s is in %s, and was told %v", waiting[0].name, waiting[0].radio.Floor().State, waiting[0].told)
	}
}

func TestNeverMoreTalkersThanTheModeAllowsAndNoRequestIsLost(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := newStorm(t, false)
		s.watch(t, stormEnds+1200*ms, nil) // a talker that missed its Revoke has asked again by then
		var over time.Duration
		s.watch(t, stormEnds+4*time.Second, func(open []*node) bool {
			if over += 5 * ms; len(open) <= s.allowed {
				over = 0
			} else if over > 20*ms { // a cut-in's Revoke has a hop more to go than its Granted
				t.Fatalf("%d microphones are open", len(open))
			}
			return false
		})
		s.wantNoEmergencyBehindANormalTalker(t)
		s.serveAll(t)
	})
}

func TestRadiosFallBackAndReturn(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		s := newStorm(t, true)
		s.At(time.Duration(rapid.IntRange(0, 8000).Draw(t, "kill"))*ms, func() { s.primary.dead = true })
		s.watch(t, stormEnds+12*time.Second, nil)
		s.watch(t, s.Now()+time.Second, func(open []*node) bool {
			if i := slices.IndexFunc(s.radios, func(r *node) bool { return r.radio.Status().Mode != "off-network" }); i >= 0 || len(open) > 1 {
				t.Fatalf("radio %d is on-network, or %d talk", i, len(open))
			}
			return false
		})
		for _, r := range s.radios {
			r.radio.Do(moves["release"])
			r.told = nil
		}
		s.primary.serve()
		s.watch(t, s.Now()+30*time.Second, nil)
		for _, r := range s.radios {
			if !slices.Equal(r.told, []arbiter.NoticeKind{participant.OnNetwork}) {
				t.Fatalf("%s was told %v", r.name, r.told)
			}
		}
	})
}
