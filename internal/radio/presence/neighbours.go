package presence

import (
	"time"

	"fad/arbiter/wire"
)

// Neighbours lists the radios in range, for a radio that has listened without a break since that time.
// It lists none unless each has had its turn to report, and all that are known are fad radios that do report.
func (r *Roster) Neighbours(now, listensSince time.Duration) (neighbours []wire.SSRC) {
	hasHeardAll := now-listensSince >= max(longestInterval, time.Duration(r.size)*longestSlot)
	const mostThroughRelays = 8 // each answer is then repeated by every relay
	isTooCostly := r.far > 0 && r.size > mostThroughRelays
	knowsAll := r.activity != Offline && hasHeardAll && r.silenceIsTelling(now)
	if !knowsAll || isTooCostly {
		return nil
	}
	for _, p := range r.peers {
		if r.isInRange(now, p) {
			neighbours = append(neighbours, p.ssrc)
		}
	}
	return neighbours
}
