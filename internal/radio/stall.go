package radio

import (
	"time"

	"fad/arbiter"
	"fad/internal/alarm"
	"fad/internal/event"
)

// StaleAfter is the age at which a packet is no longer sent, played or obeyed, and how late a timer must be to show a
// stall. With default timers, a grant that is older may have lapsed, and a talker so long silent is about to be replaced.
const StaleAfter = 250 * time.Millisecond

// pauses tells a stall from an idle time. In both, the radio has no input for a while. After a stall, there is
// work that should have been done in that while.
type pauses struct {
	length  time.Duration // of the last pause that was longer than StaleAfter
	endedAt time.Duration
	inDoubt bool // it has not been taken for a stall

	heldUpFrom, heldUpTo time.Duration // the last pause in which a timer was missed, however short
}

// lateAfter is how late a timer may be on a machine that is not held up.
const lateAfter = 20 * time.Millisecond

// pulse is a timer that only serves to be missed. Without it, a stall between two slow timers would go unseen, and
// a release that came in it would seem to come at its end.
func (r *Radio) pulse() alarm.Alarm {
	const pause = 30 * time.Millisecond // more than a frame
	if !r.speech.isRecording() {
		return alarm.Off
	}
	return alarm.At(r.now + pause)
}

// advance begins every input.
func (r *Radio) advance(now time.Duration) {
	pause := now - r.now
	if pause <= 2*lateAfter {
		r.now = now
		return
	}
	var late time.Duration
	if deadline, ok := r.Deadline(); ok {
		late = now - deadline
	}
	p := &r.pauses
	if late > lateAfter {
		p.heldUpFrom, p.heldUpTo = r.now, now
	}
	r.now = now
	if pause > StaleAfter {
		p.length, p.endedAt, p.inDoubt = pause, now, true
	}
	if late > StaleAfter {
		r.resume()
	}
}

// earliestTimeOfInput is when the present input may really have happened. If the radio has just been held up,
// that is any time since.
func (r *Radio) earliestTimeOfInput() time.Duration {
	if p := &r.pauses; p.heldUpTo > 0 && r.now-p.heldUpTo < lateAfter {
		return p.heldUpFrom
	}
	return r.now
}

// dropStale counts a packet that has waited too long. If it came in the last pause, then that was a stall.
func (r *Radio) dropStale(arrived time.Duration) {
	r.counters.Stale++
	if r.pauses.inDoubt && arrived < r.pauses.endedAt {
		r.resume()
	}
}

// resume mutes, and has the floor machines start from what they hear next. A request that was alive is made again.
func (r *Radio) resume() {
	r.pauses.inDoubt = false
	r.counters.Stalls++
	r.mic.openedAt = min(r.mic.openedAt+r.pauses.length, r.now) // a stall is not talk time
	r.report(event.Event{Kind: event.Stalled})
	r.discardSpeech()
	r.stepAll(arbiter.Input{Kind: arbiter.Resume})
	for _, g := range r.groups {
		if g.calls != nil && g.signalling.state == up {
			r.carryOutCalls(g, g.calls.Join(r.now))
		}
	}
}
