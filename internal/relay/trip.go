package relay

import (
	"slices"
	"time"
)

// ticks are milliseconds on one radio's clock, or between two radios' clocks. They wrap around.
type ticks int16

func ticksAt(now time.Duration) ticks { return ticks(now.Milliseconds()) }

// hopTrips are the last round trips to any neighbours.
type hopTrips [3]time.Duration

// note takes how far each of two radios' hellos lag behind the other's clock. In the sum, the clocks cancel out.
func (h *hopTrips) note(there, back ticks) {
	const longest = time.Second // more is the lag behind a clock that has since restarted
	if trip := time.Duration(there+back) * time.Millisecond; trip.Abs() < longest {
		*h = hopTrips{max(trip, 0), h[0], h[1]}
	}
}

func (h *hopTrips) median() time.Duration {
	sorted := *h
	slices.Sort(sorted[:])
	return sorted[1]
}

// RoundTrip estimates that to the farthest radio, as if all hops were like this radio's own. One packet of the far
// radio is enough for it. It is 0 if all are neighbours.
func (r *Relay) RoundTrip(now time.Duration) time.Duration {
	const originMemory = 30 * time.Second
	hops := r.origins.mostHopsSince(now - originMemory)
	if hops <= 1 {
		return 0
	}
	return time.Duration(hops) * r.neighbours.trips.median()
}
