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
	"fad/internal/keyed"
	"fad/internal/testkit/property"
	"fad/queue"
)

// maze is 3 to 10 radios, in which each direction of each link works or not by a draw of its own.
// Their users press, release and call for help until stormEnds.
func maze(t *rapid.T, mixed bool) *Play {
	sc := NewScenario()
	sc.Duration, sc.Seed = stormEnds, rapid.Int64().Draw(t, "seed")
	sc.Floor.QueueUsage = rapid.IntRange(0, 3).Draw(t, "queueing") > 0
	sc.Channel.Loss = rapid.SampledFrom([]float64{0, 0, 0.1, 0.3}).Draw(t, "loss")
	var names []string
	for n := range rapid.IntRange(3, 10).Draw(t, "radios") {
		names = append(names, fmt.Sprint("r", n))
		recovers := n == 0 || !mixed || rapid.Bool().Draw(t, "recovery")
		sc.Radios = append(sc.Radios, Member{Name: names[n], Priority: rapid.Uint8Range(0, 2).Draw(t, "priority"), Recovery: wire.Some(recovers)})
	}
	actions := []Action{Press, Press, Press, Press, Release, Release, Emergency, ImminentPeril, Normal, Normal}
	sc.Events = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Event {
		return Event{
			At: stormEnds - ms*time.Duration(rapid.IntRange(1, 3999).Draw(t, "before")),
			Do: rapid.SampledFrom(actions).Draw(t, "do"), Radio: rapid.SampledFrom(names).Draw(t, "radio"),
		}
	}), 5, 40).Draw(t, "events")

	p := logged(t, sc)
	type link struct{ from, to *Radio }
	works := map[link]bool{}
	for i, a := range p.Radios {
		for _, b := range p.Radios[:i] {
			ways := rapid.SampledFrom([]string{"both", "both", "both", "none", "none", "there", "back"}).Draw(t, a.Name+" and "+b.Name)
			works[link{a, b}], works[link{b, a}] = ways == "both" || ways == "there", ways == "both" || ways == "back"
		}
	}
	air := p.Medium
	p.Medium = func(packet Packet, to *Radio, arrive func(time.Duration)) {
		if works[link{packet.From, to}] {
			air(packet, to, arrive)
		}
	}
	return p
}

func floorMessagesIn(p Packet) []wire.Message {
	if p.Kind != keyed.Floor {
		return nil
	}
	messages, _ := wire.Decode(p.Bytes)
	return messages
}

func TestInAnyGraphSignallingStaysBounded(t *testing.T) {
	// The bounds that docs/recovery.md states.
	const mostAsWitnessIn1s, mostInAllIn1s = 100, 200
	var statements int
	property.Check(t, func(t *rapid.T) {
		p := maze(t, rapid.Bool().Draw(t, "mixed"))
		count := func(sent map[*Radio][]time.Duration, from *Radio, most int) {
			sent[from] = append(slices.DeleteFunc(sent[from], func(at time.Duration) bool { return at <= p.Now()-time.Second }), p.Now())
			if len(sent[from]) > most {
				t.Fatalf("at %v, %s has sent more than %d messages in a second", p.Now(), from.Name, most)
			}
		}
		asWitness, inAll := map[*Radio][]time.Duration{}, map[*Radio][]time.Duration{}
		var lastAt time.Duration
		p.OnPacket = func(packet Packet) {
			for _, m := range floorMessagesIn(packet) {
				lastAt = p.Now()
				if packet.From.Group().Floor.Recovery {
					count(inAll, packet.From, mostInAllIn1s)
				}
				if arbiter.IsFromWitness(&m) {
					statements++
					count(asWitness, packet.From, mostAsWitnessIn1s)
				}
			}
		}
		p.RunUntil(2 * stormEnds)
		for _, r := range p.Radios {
			p.do(Event{Do: Release, Radio: r.Name})
		}
		// Each radio may still be in a queue whose keeper has not heard its Release.
		quietFrom := p.Now() + time.Duration(len(p.Radios))*deadGranteeWaited
		p.RunUntil(quietFrom + 5*time.Second)
		if lastAt > quietFrom {
			t.Fatalf("nobody wants the floor, but a message is sent at %v", lastAt)
		}
	})
	if statements == 0 {
		t.Error("no witness ever spoke")
	}
}

func TestInAnyGraphACallForHelpIsOnTheAirUnlessAnotherIs(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := maze(t, false)
		p.Finish()
		caller := p.Radios[0]
		p.do(Event{Do: Release, Radio: caller.Name})
		p.do(Event{Do: rapid.SampledFrom([]Action{Emergency, ImminentPeril}).Draw(t, "call"), Radio: caller.Name})
		p.do(Event{Do: Press, Radio: caller.Name})
		callsForHelp := func(r *Radio) bool { return r.Mic && r.Rank().Call >= caller.Rank().Call }
		if !eachMs(p, emergencyWithin, func() bool { return slices.ContainsFunc(p.Radios, callsForHelp) }) {
			t.Fatalf("at %v, the caller is in %s", p.Now(), caller.Floor().State)
		}
	})
}

// chainOf is a talker and an asker that hear only the radios between them.
func chainOf(witnesses int, seed int64) (sc *Scenario) {
	sc = NewScenario()
	sc.Duration, sc.Seed = 5*time.Second, seed
	sc.Floor.QueueUsage = true
	names := []string{"talker"}
	for n := range witnesses {
		names = append(names, fmt.Sprint("w", n))
	}
	names = append(names, "asker")
	for _, name := range names {
		sc.Radios = append(sc.Radios, Member{Name: name, Priority: 1})
	}
	sc.Events = []Event{
		{Do: Partition, Sides: [][]string{names[:len(names)-1], names[1:]}},
		{At: time.Second, Do: Press, Radio: "talker"},
		{At: 3 * time.Second, Do: Press, Radio: "asker"},
	}
	return sc
}

func TestFewWitnessesSpeakInAGroupOfAnySize(t *testing.T) {
	const seeds, mostOnAverage = 5, 6
	for _, witnesses := range []int{1, 8, 40, 248} {
		var speakers int
		for seed := range int64(seeds) {
			sc := chainOf(witnesses, seed)
			sc.Events[1].At, sc.Events[2].At, sc.Duration = 10*ms, 200*ms, 1200*ms
			p := sc.Start()
			spoke, spokeLate := map[*Radio]bool{}, map[*Radio]bool{}
			p.OnPacket = func(packet Packet) {
				for _, m := range floorMessagesIn(packet) {
					if !arbiter.IsFromWitness(&m) {
						continue
					}
					spoke[packet.From] = true
					if p.Now() > 500*ms {
						spokeLate[packet.From] = true
					}
				}
			}
			p.Finish()
			if len(talkers(p)) != 1 || len(spokeLate) != 1 {
				t.Errorf("with %d witnesses, %d radios talk, and %d witnesses go on speaking", witnesses, len(talkers(p)), len(spokeLate))
			}
			speakers += len(spoke)
		}
		t.Logf("of %d witnesses, %.1f speak", witnesses, float64(speakers)/seeds)
		if speakers > seeds*mostOnAverage {
			t.Fail()
		}
	}
}

func TestAWitnessWorksInACall(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		sc := chainOf(2, rapid.Int64().Draw(t, "seed"))
		addCalls(t, sc)
		// The group is whole while the call is set up.
		sc.Events[0].At = 2900 * ms
		p := logged(t, sc)
		var toldOf []string
		p.Observe(func(e event.Event) {
			if e.Kind == event.Kind(arbiter.OutOfRange) {
				toldOf = append(toldOf, e.Radio+" of "+string(e.Talker))
			}
		})
		p.Finish()
		talker, asker := p.byName["talker"], p.byName["asker"]
		if !talker.Mic || asker.Mic || !slices.Equal(toldOf, []string{"asker of talker"}) {
			t.Fatalf("the talker is in %s and the asker in %s; told: %q", talker.Floor().State, asker.Floor().State, toldOf)
		}
		asker.SetCall(queue.Emergency)
		p.RunUntil(p.Now() + emergencyWithin)
		if talker.Mic || !asker.Mic {
			t.Fatalf("in an emergency, the talker is in %s and the asker in %s", talker.Floor().State, asker.Floor().State)
		}
	})
}
