package radio

import (
	"time"

	"fad/arbiter"
)

// With adapt, the timers of the config are the least. They stretch to the longest round trip that presence has
// measured to a peer in range, and shrink again when that peer is faster or gone.

// adaptPause keeps a large roster from being searched for each packet.
const adaptPause = 250 * time.Millisecond

func (r *Radio) adaptTimers() {
	if r.now < r.adaptFrom {
		return
	}
	r.adaptFrom = r.now + adaptPause
	r.adaptCalls()
	for _, l := range r.links {
		if l.floor == nil || l.roster() == nil {
			continue
		}
		timers := l.group.Floor.Timers
		if roundTrip, isKnown := l.roster().LongestRoundTrip(r.now); isKnown && r.config.Adapt {
			timers = timers.Stretched(roundTrip)
		}
		if timers != l.timersInUse() {
			l.stretched = &timers
			r.stepOn(l, arbiter.Input{Kind: arbiter.SetTimers, Timers: l.stretched})
		}
	}
}

// adaptCalls gives a private call the longest round trip of all groups, since its peer may be in any.
func (r *Radio) adaptCalls() {
	var longest time.Duration
	for _, g := range r.groups {
		var roundTrip time.Duration
		if roster := g.home.roster(); roster != nil && r.config.Adapt {
			roundTrip, _ = roster.LongestRoundTrip(r.now)
		}
		if g.calls != nil {
			g.calls.SetRoundTrip(roundTrip)
		}
		longest = max(longest, roundTrip)
	}
	if r.private.calls != nil {
		r.private.calls.SetRoundTrip(longest)
	}
}

// timersInUse are those of a group's link.
func (l *link) timersInUse() arbiter.Timers {
	if l.stretched == nil {
		return l.group.Floor.Timers
	}
	return *l.stretched
}
