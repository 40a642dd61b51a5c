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
	"fad/internal/testkit/property"
)

// acquainted is a time by which a few radios have all heard each other's reports.
const acquainted = 10 * time.Second

func isClear(m wire.Message) bool { return m.Type == wire.Idle && !arbiter.IsFromWitness(&m) }

// race is 2 to 5 fad radios, and up to 2 standard ones that have been silent. Some of each press at about one time.
func race(t *rapid.T) *Scenario {
	sc := NewScenario()
	sc.Duration, sc.Seed = acquainted+time.Second, rapid.Int64().Draw(t, "seed")
	sc.Channel.Delay = ms * time.Duration(rapid.IntRange(1, 15).Draw(t, "delay"))
	fads, standards := rapid.IntRange(2, 5).Draw(t, "fad radios"), rapid.IntRange(0, 2).Draw(t, "standard radios")
	for n := range fads + standards {
		name, isFad := fmt.Sprint("r", n), wire.Some(n < fads)
		sc.Radios = append(sc.Radios, Member{Name: name, Priority: rapid.Uint8Range(1, 2).Draw(t, "priority"), Recovery: isFad, Presence: isFad})
		if n < fads && rapid.IntRange(0, 7).Draw(t, "urgency") == 7 {
			sc.Events = append(sc.Events, Event{Do: Emergency, Radio: name})
		}
		if n == 0 {
			sc.Events = append(sc.Events, Event{At: acquainted, Do: Press, Radio: name})
		} else if n >= fads || rapid.Bool().Draw(t, "presses") {
			offset := ms * time.Duration(rapid.IntRange(-130, 130).Draw(t, "offset"))
			sc.Events = append(sc.Events, Event{At: acquainted + offset, Do: Press, Radio: name})
		}
	}
	return sc
}

// withoutAnswers leaves the standard's timers to decide each press.
func withoutAnswers(p *Play) *Play {
	air := p.Medium
	p.Medium = func(packet Packet, to *Radio, arrive func(time.Duration)) {
		if !slices.ContainsFunc(floorMessagesIn(packet), isClear) {
			air(packet, to, arrive)
		}
	}
	return p
}

func TestOnACleanChannelARaceHasOneWinner(t *testing.T) {
	var quickWins int
	property.Check(t, func(t *rapid.T) {
		p := logged(t, race(t))
		p.RunUntil(acquainted + 2*p.air.Delay + ms)
		if p.Radios[0].Mic {
			quickWins++
		}
		score := p.Judge()
		p.Finish()
		p.Report(event.Event{}) // brings the score up to now
		open := talkers(p)
		if len(open) != 1 || score.DoubleTalk > 0 {
			t.Fatalf("%d talk, and two have for %v", len(open), score.DoubleTalk)
		}
		for _, r := range p.Radios {
			if r.button && r.Rank().Call > open[0].Rank().Call {
				t.Fatalf("the emergency of %s waits for %s", r.Name, open[0].Name)
			}
		}
	})
	if quickWins == 0 {
		t.Error("no floor was taken in one round trip")
	}
}

func lossyRace(t *rapid.T) *Scenario {
	sc := race(t)
	sc.Channel.Loss = rapid.SampledFrom([]float64{0.1, 0.3, 0.5}).Draw(t, "loss")
	return sc
}

func TestAnswersNeverOpenAMicrophoneBesideAFadTalker(t *testing.T) {
	var quickWins int
	property.Check(t, func(t *rapid.T) {
		p := logged(t, lossyRace(t))
		pressedAt := map[string]time.Duration{}
		p.Observe(func(e event.Event) {
			if e.Kind == event.Button {
				pressedAt[e.Radio] = p.Now()
			}
			isQuick := e.Kind == event.Sent && e.Type == "Taken" && p.Now() < pressedAt[e.Radio]+120*ms
			if !isQuick {
				return
			}
			quickWins++
			for _, r := range talkers(p) {
				if r.Group().Floor.Recovery {
					t.Fatalf("%s takes the floor while %s talks", e.Radio, r.Name)
				}
			}
		})
		p.Finish()
	})
	if quickWins == 0 {
		t.Error("no floor was taken early")
	}
}

// BenchmarkRaces counts the races on a bad channel in which two talk. They are too rare for a short test to compare.
func BenchmarkRaces(b *testing.B) {
	twoTalk := func(p *Play) float64 {
		score := p.Judge()
		p.Finish()
		p.Report(event.Event{})
		return float64(min(score.DoubleTalk, 1))
	}
	var with, without float64
	for seed := 0; b.Loop(); seed++ {
		sc := rapid.Custom(lossyRace).Example(seed)
		with, without = with+twoTalk(sc.Start()), without+twoTalk(withoutAnswers(sc.Start()))
	}
	b.ReportMetric(with, "with-answers")
	b.ReportMetric(without, "without")
}

// firstPress has the first of so many radios press once, and counts the answers.
func firstPress(radios int, at time.Duration, prepare func(*Scenario)) (took time.Duration, answers int) {
	sc := NewScenario()
	for n := range radios {
		sc.Radios = append(sc.Radios, Member{Name: fmt.Sprint("r", n), Priority: 1})
	}
	prepare(sc)
	p := sc.Start()
	p.RunUntil(at)
	p.OnPacket = func(packet Packet) {
		if slices.ContainsFunc(floorMessagesIn(packet), isClear) {
			answers++
		}
	}
	p.do(Event{Do: Press, Radio: "r0"})
	eachMs(p, time.Second, func() bool { return p.Radios[0].Mic })
	return p.Now() - at, answers
}

func TestOnlyASmallGroupAnswers(t *testing.T) {
	const most = arbiter.MaxNeighbours
	for _, c := range []struct {
		radios, answers int
		at, took        time.Duration
	}{
		{most + 1, most, 40 * time.Second, 20 * ms},
		{most + 2, 0, 40 * time.Second, 120 * ms},
		{100, 0, 6 * time.Second, 120 * ms}, // the asker has heard only a few so far
	} {
		if took, answers := firstPress(c.radios, c.at, func(*Scenario) {}); took != c.took || answers != c.answers {
			t.Errorf("among %d radios, a press takes %v and %d answers, want %v and %d", c.radios, took, answers, c.took, c.answers)
		}
	}
}

func TestACallMustBeSetUpBeforeAnswersHelp(t *testing.T) {
	first, _ := firstPress(3, acquainted, func(sc *Scenario) { sc.Calls.ID = groupID })
	later, _ := firstPress(3, acquainted, startCallFirst)
	if first != 150*ms || later != 20*ms {
		t.Errorf("the press that sets the call up takes %v, and a later one %v", first, later)
	}
}

func TestARadioThatOnlyScansTheGroupAnswers(t *testing.T) {
	p := parse(t, `duration = "11s"
group = [{name = "ops", scan = true}, {name = "yard"}]
radio = [{name = "a", groups = ["ops"]}, {name = "b", groups = ["yard", "ops"]}]
event = [{at = "10s", do = "press", radio = "a"}]`).Start()
	p.RunUntil(acquainted + 20*ms)
	if a := p.byName["a"]; !a.Mic {
		t.Errorf("after a round trip, the asker is in %s", a.Floor().State)
	}
}
