package call

import (
	"time"

	"fad/internal/alarm"
)

// quickGaps part the extra copies of news that the standard sends once. Without them, one lost packet would keep a
// call, an emergency or an alert from the group for seconds.
var quickGaps = [...]time.Duration{100 * time.Millisecond, 300 * time.Millisecond, time.Second}

// quickRepeat times those copies. Its zero value is off.
type quickRepeat struct {
	next alarm.Alarm
	sent int
}

// startCopies follows a message that the standard sends once.
func (g *Group) startCopies(r *quickRepeat) { g.startRepeats(r, 0) }

// startRepeats follows the first of the messages that the standard sends at a period.
func (g *Group) startRepeats(r *quickRepeat, period time.Duration) {
	switch {
	case !g.config.IsStrict:
		*r = quickRepeat{next: g.after(quickGaps[0])}
	case period > 0:
		*r = quickRepeat{next: g.after(period), sent: len(quickGaps)}
	default:
		*r = quickRepeat{}
	}
}

// rings reports whether a copy is due. After the quick ones they come at the period, or stop if that is 0.
func (r *quickRepeat) rings(now, period time.Duration) bool {
	if !r.next.Rings(now) {
		return false
	}
	r.sent = min(r.sent+1, len(quickGaps))
	switch {
	case r.sent < len(quickGaps):
		r.next = alarm.At(now + quickGaps[r.sent])
	case period > 0:
		r.next = alarm.At(now + period)
	}
	return true
}

// spacing keeps a least gap between answers of one kind, so that a flood is not answered by a flood.
type spacing struct{ freeAt time.Duration }

// take reports whether an answer may leave now, and if so begins the next gap.
func (s *spacing) take(now, gap time.Duration) bool {
	if now < s.freeAt {
		return false
	}
	s.freeAt = now + gap
	return true
}

const (
	// answerSpread is the longest random wait before an answer (clause 10.2.2.4.1.1.2). The first answer silences the
	// other radios' ones.
	answerSpread = time.Second / 12
	// correctionGap is the least time between answers to radios that are out of date.
	correctionGap = time.Second
)

// answerTime picks a random moment soon after the gap has passed.
func (g *Group) answerTime(s spacing) alarm.Alarm {
	return alarm.At(max(g.now, s.freeAt) + g.randomWait(answerSpread))
}
