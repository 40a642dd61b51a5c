package call

import (
	"time"

	"fad/arbiter"
)

// The timers of the config are the least. On a slow link, messages are repeated as often and as soon as on a fast one,
// and only the wait for their answer grows. So a peer whose timers do not stretch sees no difference.

// SetRoundTrip has the timers that start from now on suit a link with this round trip. With 0 they are as configured.
func (p *Private) SetRoundTrip(roundTrip time.Duration) {
	p.roundTrip = min(roundTrip, arbiter.MaxRoundTrip)
}

// SetRoundTrip has the timers that start from now on suit a link with this round trip. With 0 they are as configured.
func (g *Group) SetRoundTrip(roundTrip time.Duration) {
	g.roundTrip = min(roundTrip, arbiter.MaxRoundTrip)
}

// stretched is generous, since a call that is given up too soon is lost, and a longer wait only delays bad news.
func (p *Private) stretched(wait time.Duration) time.Duration { return max(wait, 2*p.roundTrip) }

// noteSent counts a message that is repeated up to a limit, and starts the wait that follows it.
func (c *privateCall) noteSent(timer privateTimer, wait time.Duration, limit int) {
	c.sent++
	if c.sent >= limit {
		wait = c.owner.stretched(wait)
	}
	c.start(timer, wait)
}

// probeWait is TFG1. It is tight, since the first press in a group waits it out.
func (g *Group) probeWait() time.Duration {
	timers := &g.config.Timers
	if g.roundTrip <= timers.TFG3 {
		return timers.TFG1
	}
	return max(timers.TFG1, g.roundTrip*5/4+answerSpread)
}
