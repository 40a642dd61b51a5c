package presence

import (
	"math"
	"slices"
	"time"

	"fad/internal/alarm"
)

// When regular reports go out. The group shares one rate, so a radio's interval grows with the group's size. It is
// worked out anew when it ends, which holds back a crowd that has started together (RFC 3550 clause 6.3.6).

const (
	// The interval is the longer of two, each drawn from a range: a fixed one, and one for each member of the group.
	shortestInterval, longestInterval = 4 * time.Second, 5 * time.Second
	shortestSlot, longestSlot         = 750 * time.Millisecond, 950 * time.Millisecond

	// The first report has this range in place of the fixed one.
	earliestFirst, latestFirst = 500 * time.Millisecond, 3500 * time.Millisecond

	// A radio keeps this far from another's regular report, so that chance does not bunch them.
	spacing = 550 * time.Millisecond

	// A radio that is queued reports at once, and often enough for loss. The talker then knows how it takes a grant.
	introductions        = 4
	betweenIntroductions = 200 * time.Millisecond
)

type pace struct {
	next       alarm.Alarm
	since      time.Duration // the last report, or the start
	isFirst    bool
	draw       float64 // where in its range this interval lies, from 0 to 1
	quietUntil time.Duration

	introduction      alarm.Alarm
	introductionsLeft int
}

func between(least, most time.Duration, share float64) time.Duration {
	return least + time.Duration(share*float64(most-least))
}

func (r *Roster) interval() time.Duration {
	p := &r.pace
	fixed := between(shortestInterval, longestInterval, p.draw)
	if p.isFirst {
		fixed = between(earliestFirst, latestFirst, p.draw)
	}
	return max(fixed, time.Duration(r.size)*between(shortestSlot, longestSlot, p.draw))
}

// startReporting does not know the group's size. Early draws are rare, so that even in the largest group the first
// radio is heard before many more have spoken.
func (r *Roster) startReporting(now time.Duration) {
	r.pace = pace{since: now, isFirst: true, draw: math.Log1p(r.share()*(maxPeers-1)) / math.Log(maxPeers)}
	r.pace.next = alarm.At(now + r.interval())
}

func (r *Roster) restartInterval(now time.Duration) {
	r.review(now)
	p := &r.pace
	p.since, p.isFirst, p.draw = now, false, r.share()
	p.next = alarm.At(now + r.interval())
}

func (r *Roster) regularReportIsDue(now time.Duration) bool {
	p := &r.pace
	if !p.next.Rings(now) {
		return false
	}
	r.review(now)
	interval := r.interval()
	hasWaitedEnough := now > p.since+2*interval // a peer that never pauses must not silence this radio
	switch {
	case now < p.since+interval:
		p.next = alarm.At(p.since + interval)
	case now < p.quietUntil && !hasWaitedEnough:
		p.next = alarm.At(p.quietUntil + between(0, spacing, r.share()))
	default:
		return true
	}
	return false
}

// startIntroductions sends none that every relay would repeat for peers who know this radio already.
func (r *Roster) startIntroductions(now time.Duration) {
	mayNotKnowMe := func(p *peer) bool { return r.isInRange(now, p) && !p.hearsMe.Value }
	if r.far == 0 || slices.ContainsFunc(r.peers, mayNotKnowMe) {
		r.pace.introduction, r.pace.introductionsLeft = alarm.At(now), introductions
	}
}

func (r *Roster) introductionIsDue(now time.Duration) bool {
	p := &r.pace
	if !p.introduction.Rings(now) {
		return false
	}
	p.introductionsLeft--
	if p.introductionsLeft > 0 {
		p.introduction = alarm.At(now + betweenIntroductions)
	}
	return true
}
