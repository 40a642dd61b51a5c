package floor

import (
	"slices"

	"fad/arbiter/wire"
	"fad/internal/alarm"
)

// stop is a user who is told again and again to stop sending (T8), until it says Release.
type stop struct {
	*claim
	revoke wire.Message // every repeat is the same (clause 6.3.5.6.3)
	sent   int
	t8     alarm.Alarm
}

// mostRevokes is for a user who has no floor; clause 6.3.5.7.3 leaves the number to us.
// More voice starts the count again. A talker is told for as long as T3 runs.
const mostRevokes = 3

func (s *stop) isPreempted() bool { return s.revoke.Reject.Value.Cause == wire.RevokePreempted }

func (c *Call) stopOf(cl *claim) *stop {
	i := slices.IndexFunc(c.stops, func(s *stop) bool { return s.User == cl.User })
	if i < 0 {
		return nil
	}
	return c.stops[i]
}

// beginStop sends the first Revoke. That of an urgent request always has a Floor Indicator,
// since an older fad radio asks again only if it reads there that the call has a queue.
func (c *Call) beginStop(cl *claim, cause wire.Cause, dual bool) {
	multi := c.isMultiTalker() && cause != wire.RevokeNoPermission // clause 6.3.4.5.2
	revoke := wire.Message{
		Type: wire.Revoke, Reject: wire.Some(wire.Reject{Cause: cause}),
		Indicator: c.indicatorAt(cl.Rank.Call, bitIf(dual, wire.DualFloor)|bitIf(multi, wire.MultiTalker)),
	}
	c.endStop(cl)
	c.stops = append(c.stops, &stop{claim: cl, revoke: revoke, sent: 1, t8: alarm.At(c.now + c.cfg.Timers.T8)})
	c.send(cl, revoke)
	c.out.Report(Revoked, cl.name, cause)
}

func (c *Call) endStop(cl *claim) {
	c.stops = slices.DeleteFunc(c.stops, func(s *stop) bool { return s.User == cl.User })
}

func (c *Call) expireStops() {
	for _, s := range c.stops {
		if !s.t8.Rings(c.now) {
			continue
		}
		if s.sent < mostRevokes || c.talkerOf(s.claim) != nil {
			s.sent, s.t8 = s.sent+1, alarm.At(c.now+c.cfg.Timers.T8)
			c.send(s.claim, s.revoke)
		}
	}
	c.stops = slices.DeleteFunc(c.stops, func(s *stop) bool { return s.t8 == alarm.Off })
}
