package reach

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"fad/internal/event"
	"fad/internal/radio/call"
	"fad/internal/sim"
	"fad/queue"
)

// farCrew is a chain of 9 hops with call control, and what its users have been told.
type farCrew struct {
	*crew
	t                 *testing.T
	near, middle, far *sim.Radio
	events            []event.Event
}

func overNineHops(t *testing.T, test func(*testing.T, *farCrew)) {
	t.Helper()
	for _, delay := range []time.Duration{2 * ms, 10 * ms, 30 * ms} {
		for seed := range seeds() {
			t.Run(fmt.Sprintf("%v a hop, seed %d", delay, seed), func(t *testing.T) {
				c := &farCrew{crew: start(chain(10), seed, hopsOf(delay), withCalls), t: t}
				c.near, c.middle, c.far = c.Radios[0], c.Radios[4], c.Radios[9]
				c.Observe(func(e event.Event) { c.events = append(c.events, e) })
				c.settle()
				test(t, c)
			})
		}
	}
}

func (c *farCrew) told(kind event.Kind) (names []string) {
	for _, e := range c.events {
		if e.Kind == kind {
			names = append(names, e.Radio)
		}
	}
	return names
}

// expectTalker listens for two seconds, in which all others must hear this radio, and it alone.
func (c *farCrew) expectTalker(talker *sim.Radio) {
	c.t.Helper()
	since := c.Now()
	c.wait(2 * time.Second)
	for _, r := range c.Radios {
		if r.Mic != (r == talker) {
			c.t.Fatalf("%s should talk, and the microphone of %s is open: %v", talker.Name, r.Name, r.Mic)
		}
		if gap := c.longestGap(r, since); r != talker && gap > 60*ms {
			c.t.Fatalf("%s misses %v of %s", r.Name, gap, talker.Name)
		}
	}
}

// raceFromBothEnds returns how long two have talked.
func (c *farCrew) raceFromBothEnds() time.Duration {
	c.t.Helper()
	score := c.Judge()
	c.press(c.near)
	c.wait(c.aMoment() / 10)
	c.press(c.far)
	c.wait(5 * time.Second)
	if c.far.Mic {
		c.expectTalker(c.far)
	} else {
		c.expectTalker(c.near)
	}
	c.release(c.near) // the score is brought up to date by an event
	return score.DoubleTalk
}

func TestBothEndsOfACallPressAtOnceAndOneTalks(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		c.press(c.middle)
		c.wait(time.Second)
		c.release(c.middle)
		c.wait(time.Second)
		if both := c.raceFromBothEnds(); both > 0 {
			t.Errorf("double talk for %v", both)
		}
	})
}

func TestBothEndsStartACallAtOnceAndOneTalks(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		if both := c.raceFromBothEnds(); both > 0 {
			t.Errorf("double talk for %v", both)
		}
	})
}

func TestOneCallAndOneQueueReachFromEndToEnd(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		score, inTurn := c.Judge(), []*sim.Radio{c.near, c.far, c.middle}
		for _, r := range inTurn {
			c.press(r)
			c.wait(3 * time.Second)
		}
		for _, r := range inTurn {
			c.expectTalker(r)
			c.release(r)
			c.wait(time.Second)
		}
		started, joined := c.told(event.Kind(call.Started)), c.told(event.Kind(call.Joined))
		if len(started) != 1 || len(joined) != len(c.Radios)-1 || score.DoubleTalk > 0 {
			t.Errorf("%v started a call, and %v joined; double talk for %v", started, joined, score.DoubleTalk)
		}
	})
}

func TestAnEmergencyInterruptsFromTheFarEnd(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		score := c.Judge()
		c.press(c.near)
		c.wait(3 * time.Second)
		c.expectTalker(c.near)
		c.far.SetCall(queue.Emergency)
		c.press(c.far)
		c.wait(time.Second)
		c.expectTalker(c.far)
		if score.DoubleTalk > 0 {
			t.Errorf("double talk for %v", score.DoubleTalk)
		}
	})
}

func TestAnAlertFromTheFarEndReachesEachRadioOnce(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		for _, step := range []struct {
			on   bool
			kind call.NoticeKind
		}{{true, call.AlertRaised}, {false, call.AlertEnded}} {
			c.far.SetAlert(step.on)
			c.wait(time.Second)
			if told := c.told(event.Kind(step.kind)); len(told) != len(c.Radios)-1 || !slices.Contains(told, c.near.Name) {
				t.Errorf("%s at %v", step.kind, told)
			}
		}
	})
}

func TestPeersListsTheWholeCrewWithHops(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		c.wait(10 * time.Second) // ten radios report every 9 s
		hops := map[string]int{}
		for _, peer := range c.near.Peers().Peers {
			hops[string(peer.User)] = peer.Hops
		}
		for distance, r := range c.Radios {
			if hops[r.Name] != distance {
				t.Fatalf("hops: %v", hops)
			}
		}
	})
}

func TestOnlyARadioThatIsCutOffIsUnheardAndAlone(t *testing.T) {
	overNineHops(t, func(t *testing.T, c *farCrew) {
		c.press(c.far)
		c.wait(20 * time.Second)
		if warned := slices.Concat(c.told(event.Unheard), c.told(event.Alone)); len(warned) > 0 {
			t.Fatalf("%v were warned in a whole chain", warned)
		}
		c.Radios[8].Crash()
		c.wait(3 * time.Second)
		unheard := c.told(event.Unheard)
		c.wait(30 * time.Second)
		if want := []string{c.far.Name}; !slices.Equal(unheard, want) || !slices.Equal(c.told(event.Alone), want) {
			t.Errorf("unheard: %v; alone: %v", unheard, c.told(event.Alone))
		}
	})
}
