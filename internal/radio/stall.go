package radio

import (
	"time"

	"fad/internal/event"
	"fad/internal/radio/driver"
)

// lateAfter is how late a timer may be on a machine that is not held up.
const lateAfter = 20 * time.Millisecond

// pauses tells a stall from an idle time. In both, the radio has no input for a while. After a stall, there is
// work that should have been done in that while.
type pauses struct {
	long    span // the last pause that was longer than StaleAfter
	inDoubt bool // it has not been taken for a stall
	heldUp  span // the last pause in which a timer was missed, however short
}

type span struct{ from, to time.Duration }

// earliest is when the present input may really have happened. If the radio has just been held up, that is any time since.
func (p *pauses) earliest(now time.Duration) time.Duration {
	if p.heldUp.to > 0 && now-p.heldUp.to < lateAfter {
		return p.heldUp.from
	}
	return now
}

// begin starts every input.
func (r *Radio) begin(now time.Duration) {
	pause := span{r.driver.Now(), now}
	var late time.Duration
	if now-pause.from > 2*lateAfter {
		if deadline, ok := r.Deadline(); ok {
			late = now - deadline
		}
	}
	r.driver.Begin(now)
	if late > lateAfter {
		r.pauses.heldUp = pause
	}
	if now-pause.from > driver.StaleAfter {
		r.pauses.long, r.pauses.inDoubt = pause, true
	}
	if late > driver.StaleAfter {
		r.resume()
	}
}

// dropStale counts a packet that has waited too long. If it came in the last pause, then that was a stall.
func (r *Radio) dropStale(arrived time.Duration) {
	r.driver.Counters.Stale++
	if r.pauses.inDoubt && arrived < r.pauses.long.to {
		r.resume()
	}
}

// resume mutes, and has the floors start from what they hear next. A request that was alive is made again.
func (r *Radio) resume() {
	r.pauses.inDoubt = false
	r.driver.Counters.Stalls++
	r.driver.Report(event.Event{Kind: event.Stalled})
	r.user.Stall(r.pauses.long.to - r.pauses.long.from)
	r.groups.Resume()
	r.private.Resume()
}
