package press

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/channel"
)

// grace lets a floor end a whole burst in its own way. A server's Revoke needs a round trip more than its talk time.
const grace = 80 * time.Millisecond

// talkTime is how long a press may still have the microphone open. Each floor times only its own bursts, so without
// this a stuck button on a link that flaps would talk for ever.
type talkTime struct {
	left         wire.Optional[time.Duration] // at since; unset before the first grant
	since        time.Duration
	end, warning alarm.Alarm // while the microphone is open
}

// start begins to count, unless it counts already. A grant can shorten what is left, and never lengthen it.
func (t *talkTime) start(now time.Duration, g channel.Grant) {
	if t.end != alarm.Off {
		return
	}
	t.since = now
	if !t.left.Present || t.left.Value >= g.TalkTime {
		t.left, t.end = wire.Some(g.TalkTime), alarm.At(now+g.TalkTime+grace)
		return
	}
	t.end = alarm.At(now + t.left.Value)
	if t.left.Value > g.Warning {
		t.warning = alarm.At(now + t.left.Value - g.Warning)
	}
}

func (t *talkTime) stop(now time.Duration) {
	if t.end != alarm.Off {
		t.left.Value -= now - t.since
	}
	t.end, t.warning = alarm.Off, alarm.Off
}

func (t *talkTime) isUp(now time.Duration) bool { return t.endsWithin(now, 0) }

// endsWithin reports whether so much more talk would use the time up.
func (t *talkTime) endsWithin(now, more time.Duration) bool {
	if at, counts := t.end.When(); counts {
		return now+more >= at
	}
	return t.left.Present && t.left.Value <= more
}
