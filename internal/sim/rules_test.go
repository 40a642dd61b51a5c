package sim

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fad/arbiter"
	"fad/internal/event"
	"fad/internal/keyed"
	"fad/internal/radio/driver"
	"fad/internal/radio/press"
	"fad/internal/testkit/property"
)

// The two rules that outrank all others, held over whole radios whose links, processes and buttons fail.

const troubleEnds = 12 * time.Second

// trouble is a few radios that lose their links, stall, hear their own echoes, and have two buttons each.
// Half of the groups have calls.
func trouble(t *rapid.T) *Scenario {
	sc := NewScenario()
	sc.Duration, sc.Seed = troubleEnds, rapid.Int64().Draw(t, "seed")
	sc.Floor.QueueUsage = rapid.IntRange(0, 3).Draw(t, "queueing") > 0
	sc.Floor.Timers.T206, sc.Floor.Timers.T207 = 4*time.Second, time.Second
	sc.Channel.Loss = rapid.SampledFrom([]float64{0, 0, 0.1, 0.4}).Draw(t, "loss")
	sc.Channel.Echo = rapid.SampledFrom([]time.Duration{0, 0, 5 * ms, 100 * ms}).Draw(t, "echo")
	var names []string
	for n := range rapid.IntRange(1, 4).Draw(t, "radios") {
		names = append(names, fmt.Sprint("r", n))
		sc.Radios = append(sc.Radios, Member{Name: names[n], Priority: rapid.Uint8Range(1, 2).Draw(t, "priority")})
	}
	actions := []Action{Press, Press, Press, Release, Release, LinkDown, LinkUp, LinkUp, Stall, Resume, Resume, Emergency, Normal, Deafen}
	if rapid.Bool().Draw(t, "calls") {
		addCalls(t, sc)
		actions = append(actions, Alert, AlertOff, Partition, Heal, Crash, Boot, Boot)
	}
	sc.Events = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Event {
		return Event{
			At: troubleEnds - 10*ms*time.Duration(rapid.IntRange(1, 1199).Draw(t, "before")),
			Do: rapid.SampledFrom(actions).Draw(t, "do"), Radio: rapid.SampledFrom(names).Draw(t, "radio"),
			Button: rapid.SampledFrom([]string{"chest", "chest", "hand"}).Draw(t, "button"),
			Sides:  [][]string{names[:len(names)/2], names[len(names)/2:]},
		}
	}), 10, 60).Draw(t, "events")
	slices.SortStableFunc(sc.Events, func(a, b Event) int { return int(a.At/ms - b.At/ms) })
	return sc
}

// buttonsDown says from the script, and not from the radio, how many of its buttons are down at a time.
func buttonsDown(sc *Scenario, name string, at time.Duration) int {
	down := map[string]bool{}
	for _, e := range sc.Events {
		switch {
		case e.At > at || e.Radio != name:
		case e.Do == Press:
			down[e.Button] = true
		case e.Do == Release:
			delete(down, e.Button)
		case e.Do == Crash || e.Do == Boot:
			clear(down)
		}
	}
	return len(down)
}

func TestVoiceLeavesOnlyWithTheFloorAndOnlyIfSpokenWithTheButtonDown(t *testing.T) {
	var packets int
	property.Check(t, func(t *rapid.T) {
		sc := trouble(t)
		p := logged(t, sc)
		moveSomeCalls(t, p)
		states := map[string]arbiter.State{} // as reported, since a radio may be ahead of its effects
		p.Observe(func(e event.Event) {
			if e.Kind == event.State {
				states[e.Radio] = e.State
			}
		})
		p.OnPacket = func(packet Packet) {
			from := packet.From
			if packet.Kind == keyed.Floor && packet.Link != driver.Signalling && len(packet.Bytes) > arbiter.MaxMessage {
				t.Fatalf("%s sends a message of %d octets", from.Name, len(packet.Bytes))
			}
			spoken, isVoice := packet.SpokenAt()
			if !isVoice || !packet.Link.IsMulticast() {
				return
			}
			packets++
			switch {
			case !from.Mic || states[from.Name] != arbiter.HasPermission:
				t.Fatalf("at %v, %s sends voice in %s", p.Now(), from.Name, states[from.Name])
			case buttonsDown(sc, from.Name, spoken-1) == 0: // a frame ends at its time
				t.Fatalf("at %v, %s sends what was spoken at %v with no button down", p.Now(), from.Name, spoken)
			case p.Now()-spoken > driver.StaleAfter && !from.Config.Voice.LeadIn:
				t.Fatalf("at %v, %s sends what was spoken at %v", p.Now(), from.Name, spoken)
			}
		}
		for _, r := range p.Radios {
			r.Config.Voice.LeadIn = rapid.Bool().Draw(t, "lead-in")
			r.Encoder.RunAlways()
		}
		p.Finish()
	})
	if packets == 0 {
		t.Error("no voice was ever sent")
	}
}

func TestAHeldButtonIsNeverSilentlyIgnored(t *testing.T) {
	// Two rounds of Requests, and a handover that somebody else does not take up.
	const longestSilence = 1500 * ms
	toldNo := []arbiter.NoticeKind{arbiter.Denied, arbiter.Dropped, arbiter.Preempted, arbiter.TimeUp}
	property.Check(t, func(t *rapid.T) {
		sc := trouble(t)
		sc.Channel.Loss = min(sc.Channel.Loss, 0.1)
		p := logged(t, sc)
		moveSomeCalls(t, p)
		for _, r := range p.Radios {
			r.Config.Voice.LeadIn = rapid.Bool().Draw(t, "lead-in")
			r.Encoder.RunAlways()
		}
		refused, reminded, knewAt := map[string]bool{}, map[string]time.Duration{}, map[string]time.Duration{}
		p.Observe(func(e event.Event) {
			switch {
			case slices.Contains(toldNo, arbiter.NoticeKind(e.Kind)):
				refused[e.Radio] = true
			case e.Kind == event.Button, e.Kind == event.Mic && *e.Open:
				refused[e.Radio] = false
			case e.Kind == event.Waiting:
				reminded[e.Radio] = p.Now()
			}
		})
		look := func() {
			for _, r := range p.Radios {
				status := r.Status()
				var knows bool
				switch status.Want {
				case press.Asking, press.Finishing:
					knows = r.Mic || r.core.Levels().Queued
				case press.Waiting:
					knows = p.Now()-reminded[r.Name] <= 3*time.Second && r.noLink
				case press.Refused, press.Spent:
					knows = refused[r.Name]
				case press.Idle: // with a button down, that one's press has ended, and a later one too
					knows = buttonsDown(sc, r.Name, p.Now()) == 0 || status.Button
				}
				if knows || r.Stalled() || r.core == nil {
					knewAt[r.Name] = p.Now()
				} else if p.Now()-knewAt[r.Name] > longestSilence {
					t.Fatalf("at %v, the user of %s has been told nothing since %v: %+v", p.Now(), r.Name, knewAt[r.Name], status)
				}
			}
		}
		for p.Now() < troubleEnds {
			p.RunUntil(p.Now() + 50*ms)
			look()
		}

		// Once the trouble has passed, a fresh press in an emergency is heard, whatever other buttons do.
		p.air.Loss = 0
		p.do(Event{Do: Heal})
		for _, r := range p.Radios {
			r.Resume()
			r.SetLink(true)
			if r.core == nil {
				p.boot(r)
			}
			r.SetAlert(false)
			p.do(Event{Do: Normal, Radio: r.Name})
		}
		p.RunUntil(p.Now() + 200*ms)
		caller := p.Radios[0]
		p.do(Event{Do: Emergency, Radio: caller.Name})
		caller.SetButton("a third button", true)
		if !eachMs(p, emergencyWithin, func() bool { return caller.Mic }) {
			t.Fatalf("at %v, the caller is not heard: %+v", p.Now(), caller.Status())
		}
	})
}
