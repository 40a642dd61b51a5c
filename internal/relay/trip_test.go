package relay

import (
	"testing"
	"time"
)

func TestOnePacketFromAfarGivesTheRoundTrip(t *testing.T) {
	a := newAir(t, 1, 6, chain)
	a.arrivals = func() []time.Duration { return []time.Duration{30 * ms} }
	a.wait(3 * time.Second)
	for _, step := range []struct {
		talker     int
		wait, want time.Duration
	}{{1, 0, 0}, {5, 0, 300 * ms}, {3, 0, 300 * ms}, {3, 40 * time.Second, 180 * ms}} {
		a.wait(step.wait)
		a.talk(step.talker, 1)
		if got := a.stations[0].RoundTrip(a.now); got != step.want {
			t.Errorf("%+v: got %v", step, got)
		}
	}
}

func TestAHopIsTimedWhateverTheClocksShow(t *testing.T) {
	for _, ahead := range []time.Duration{0, 32760 * ms, 100 * time.Hour} {
		var trips hopTrips
		there, back := ticksAt(ahead+7*ms)-ticksAt(0), ticksAt(time.Second+5*ms)-ticksAt(ahead+time.Second)
		for _, late := range []ticks{0, 500, 0, 20000, 20000} { // one stall, and then a restart
			trips.note(there, back+late)
		}
		if got := trips.median(); got != 12*ms {
			t.Errorf("with one clock %v ahead, the trip is %v", ahead, got)
		}
	}
}
