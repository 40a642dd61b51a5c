package sim

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/testkit/long"
	"fad/internal/testkit/property"
)

const (
	ms = time.Millisecond

	stormEnds = 4 * time.Second
	// The bounds that docs/recovery.md states, with the default timers and a delay of 10 ms.
	oneTalkerWithin   = 100 * ms
	emergencyWithin   = 500 * ms
	mostRequestsIn1s  = 60
	deadGranteeWaited = 3400 * ms // T205 × C205 + T233
)

// storm is 2 to 32 radios whose users and channel do their worst until stormEnds.
func storm(t *rapid.T, mixed bool) *Scenario {
	sc := NewScenario()
	sc.Duration, sc.Seed = stormEnds, rapid.Int64().Draw(t, "seed")
	sc.Floor.QueueUsage, sc.Floor.QueueSize = rapid.IntRange(0, 3).Draw(t, "queueing") > 0, 32
	share := func(name string, most int) float64 { return float64(rapid.IntRange(0, most).Draw(t, name)) / 100 }
	sc.Channel.Loss, sc.Channel.Reorder, sc.Channel.Duplicate, sc.Channel.BurstLoss = share("loss", 60), share("reorder", 30), share("duplicate", 10), share("burst", 30)
	var names []string
	for n := range rapid.IntRange(2, 32).Draw(t, "radios") {
		names = append(names, fmt.Sprint("r", n))
		sc.Radios = append(sc.Radios, Member{Name: names[n], Priority: rapid.Uint8Range(1, 2).Draw(t, "priority"), Recovery: wire.Some(!mixed || rapid.Bool().Draw(t, "recovery"))})
	}
	actions := slices.Concat(slices.Repeat([]Action{Press, Press, Release}, 4), []Action{Partition, Partition, Heal, Crash, Boot, Emergency, Normal, Deafen})
	sc.Events = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Event {
		e := Event{At: stormEnds - ms*time.Duration(rapid.IntRange(1, 4000).Draw(t, "before")), Do: rapid.SampledFrom(actions).Draw(t, "do")}
		if e.Radio = rapid.SampledFrom(names).Draw(t, "radio"); e.Do == Partition {
			from, to := rapid.IntRange(1, len(names)-1).Draw(t, "cut"), rapid.IntRange(0, 1).Draw(t, "shared")
			e.Sides = [][]string{names[:from+to], names[from:]}
		}
		return e
	}), 10, 80).Draw(t, "events")
	return sc
}

// logged starts a play whose events are shown if it fails.
func logged(t *rapid.T, sc *Scenario) *Play {
	p := sc.Start()
	p.Observe(func(e event.Event) { t.Log(e.TimeMs, e.Radio, e.Text()) })
	return p
}

// weather plays a storm, and leaves the channel clean.
func weather(p *Play) {
	p.Finish()
	p.air.Channel = NewScenario().Channel
	p.do(Event{Do: Heal})
}

func talkers(p *Play) (open []*Radio) {
	return slices.DeleteFunc(slices.Clone(p.Radios), func(r *Radio) bool { return !r.Mic })
}

// eachMs looks at the group each millisecond for a while, or until look says that it has seen enough.
func eachMs(p *Play, length time.Duration, look func() (enough bool)) bool {
	for end := p.Now() + length; p.Now() < end; p.RunUntil(p.Now() + ms) {
		if look() {
			return true
		}
	}
	return false
}

func TestTheMicrophoneNeedsTheFloorAndTheButton(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		sc := storm(t, true)
		sc.Floor.PressAgain = rapid.Bool().Draw(t, "press again")
		p := logged(t, sc)
		p.Observe(func(e event.Event) {
			if e.Kind == event.Sent && p.byName[e.Radio].Mic && (e.Type == "Granted" || e.Type == "Release") {
				t.Fatalf("%s gives the floor away with its microphone open: %+v", e.Radio, e)
			}
		})
		eachMs(p, stormEnds+time.Second, func() bool {
			for _, r := range talkers(p) {
				if !r.button || r.Floor().State != arbiter.HasPermission {
					t.Fatalf("at %v, %s is open in %s, button %v", p.Now(), r.Name, r.Floor().State, r.button)
				}
			}
			return false
		})
	})
}

func TestOnACleanChannelOneTalksAndAllWhoWaitAreServed(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := logged(t, storm(t, false))
		weather(p)
		var double time.Duration
		waiting := slices.DeleteFunc(slices.Clone(p.Radios), func(r *Radio) bool { return r.Floor().State != arbiter.Queued })
		const talk = 200 * ms
		talked := map[*Radio]time.Duration{}
		served := eachMs(p, time.Duration(len(p.Radios))*(talk+deadGranteeWaited), func() bool {
			open := talkers(p)
			if double += ms; len(open) < 2 {
				double = 0
			} else if double > oneTalkerWithin {
				t.Fatalf("at %v, %s and %s talk", p.Now(), open[0].Name, open[1].Name)
			}
			for _, r := range open {
				if talked[r] += ms; talked[r] >= talk {
					p.do(Event{Do: Release, Radio: r.Name})
				}
			}
			waiting = slices.DeleteFunc(waiting, func(r *Radio) bool { return r.Mic })
			return len(waiting) == 0 && p.Now() > stormEnds+2*time.Second
		})
		if !served {
			t.Fatalf("%s still waits, in %s", waiting[0].Name, waiting[0].Floor().State)
		}
	})
}

func TestOnACleanChannelAnEmergencyGetsTheFloor(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := logged(t, storm(t, false))
		weather(p)
		caller := p.Radios[0]
		if caller.Floor().State == arbiter.StartStop {
			p.boot(caller)
		}
		for _, r := range p.Radios {
			p.do(Event{Do: Normal, Radio: r.Name})
		}
		p.RunUntil(stormEnds + 50*ms) // the other emergencies have left the air
		p.do(Event{Do: Emergency, Radio: caller.Name})
		p.do(Event{Do: Press, Radio: caller.Name})
		p.RunUntil(p.Now() + emergencyWithin)
		eachMs(p, 2*time.Second, func() bool {
			if open := talkers(p); len(open) != 1 || !caller.Mic {
				t.Fatalf("at %v the caller is in %s, and %d talk", p.Now(), caller.Floor().State, len(open))
			}
			return false
		})
	})
}

func TestSignallingStaysBoundedAndDiesDown(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		mixed := rapid.Bool().Draw(t, "mixed")
		p := logged(t, storm(t, mixed))
		requests, lastChange := map[string][]int64{}, stormEnds
		p.Observe(func(e event.Event) {
			if e.Kind == event.Button || e.Kind == event.Call { // what a user does is no storm
				delete(requests, e.Radio)
			}
			if e.Kind == event.Mic {
				lastChange = max(lastChange, p.Now())
			}
			if e.Type != "Request" || !p.byName[e.Radio].Group().Floor.Recovery {
				return
			}
			requests[e.Radio] = append(slices.DeleteFunc(requests[e.Radio], func(at int64) bool { return at <= e.TimeMs-1000 }), e.TimeMs)
			settled := !mixed && p.Now() > lastChange+2*time.Second && len(talkers(p)) > 0
			if count := len(requests[e.Radio]); count > mostRequestsIn1s || settled {
				t.Fatalf("at %d ms, %s has sent %d Requests in a second", e.TimeMs, e.Radio, count)
			}
		})
		weather(p)
		p.RunUntil(2 * stormEnds)
	})
}

// One storm may go either way, since each message changes the draws that follow. The sum must not.
func TestAMixedGroupDoesNoWorseThanAStandardOne(t *testing.T) {
	long.Only(t, "the sum needs many storms")
	var doubleTalk, deadAir [2]time.Duration
	property.Check(t, func(t *rapid.T) {
		sc := storm(t, true)
		for i := range 2 {
			p := sc.Start()
			score := p.Judge()
			weather(p)
			p.RunUntil(2 * stormEnds)
			p.Report(event.Event{}) // brings the score up to now
			doubleTalk[i], deadAir[i] = doubleTalk[i]+score.DoubleTalk, deadAir[i]+score.DeadAir
			sc.Presence = false // a standard radio sends none of fad's reports
			for n := range sc.Radios {
				sc.Radios[n].Recovery = wire.Some(false)
			}
		}
	})
	if t.Logf("mixed, standard: double talk %v, dead air %v", doubleTalk, deadAir); doubleTalk[0] > doubleTalk[1] || deadAir[0] > deadAir[1] {
		t.Fail()
	}
}
