package radio_test

import (
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
)

func (g *rig) countSent(kind wire.Type) (count int) {
	for _, e := range g.events {
		if e.Kind == event.Sent && e.Type == kind.String() {
			count++
		}
	}
	return count
}

func TestWitnessesLeaveASlowTalkerTheTimeToAnswer(t *testing.T) {
	for _, delay := range []time.Duration{70 * ms, 200 * ms} {
		const size, presses = 24, 10
		g, radios := slowCrowd(t, size, delay)
		radios[0].SetButton("button", true)
		g.wait(2 * time.Second)
		for _, asker := range radios[1 : 1+presses] {
			g.hold(asker, 1500*ms)
		}
		// A Request or an answer that is lost still makes the witnesses speak.
		if denies := g.countSent(wire.Deny); denies > presses*size/4 {
			t.Errorf("%v: %d presses have drawn %d Denies", delay, presses, denies)
		}
	}
}

func TestAWitnessStillStopsAHiddenRadioOnASlowLink(t *testing.T) {
	g, radios := slowCrowd(t, 3, 70*ms)
	talker, hidden := radios[0], radios[2]
	g.Partition(radios[:2], radios[1:])
	talker.SetButton("button", true)
	g.wait(time.Second)
	hidden.SetButton("button", true)
	g.wait(500 * ms)
	g.wantMic(talker, true)
	g.wantMic(hidden, false)
}
