package call

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

const maxUnusableCalls = 8

// unusableCall is a call or broadcast whose media this radio cannot use. It takes no part in merges, so the radio can
// have a call of its own. Its emergency is shown as an alert, since its voice cannot be heard.
type unusableCall struct {
	id         monp.CallID
	originator wire.UserID
	change     typeChange
	cause      error
	heard      time.Duration // when it was last announced with this type
	until      time.Duration
}

func (c unusableCall) isEmergency() bool { return c.change.to == queue.Emergency }

func (c unusableCall) problem() string {
	return wire.Printable(fmt.Sprintf("cannot join the %s call of %s: %v", c.change.to, c.originator, c.cause))
}

// checkMedia reads the media of another call. If this radio cannot use it, the user is told.
func (g *Group) checkMedia(m *monp.Message, change typeChange) (media monp.Media, usable bool) {
	own, _ := g.host.Offer()
	media, err := monp.ParseSDPFor(m.SDP, own.Codec)
	if err == nil {
		err = g.host.Check(media)
	}
	if err != nil {
		g.noteUnusable(m, change, err)
	}
	return media, err == nil
}

func (g *Group) findUnusable(m *monp.Message) int {
	return slices.IndexFunc(g.unusable, func(c unusableCall) bool { return c.id == m.CallID && c.originator == m.Originator })
}

func (g *Group) noteUnusable(m *monp.Message, change typeChange, cause error) {
	index := g.findUnusable(m)
	isNew := index < 0
	if isNew {
		if !g.makeRoomForUnusable(change.to) {
			return
		}
		index = len(g.unusable)
		g.unusable = append(g.unusable, unusableCall{id: m.CallID, originator: m.Originator})
	}
	c := &g.unusable[index]
	memory := 3 * max(m.Refresh, g.config.Timers.Refresh)
	c.cause, c.until = cause, g.now+memory
	isRaised := change.to > c.change.to
	isLaterWord := change.by == c.change.by && change.at > c.change.at // two users' clocks cannot be compared
	isForgotten := g.now-c.heard >= memory
	if change.to >= c.change.to || isLaterWord || isForgotten {
		c.heard = g.now
		g.retypeUnusable(c, change)
	}
	if isNew || isRaised {
		g.notify(Unusable, c.originator, c.problem())
	}
}

// makeRoomForUnusable drops the least urgent call from a full list, if the new one is more urgent.
func (g *Group) makeRoomForUnusable(newType queue.CallType) bool {
	if len(g.unusable) < maxUnusableCalls {
		return true
	}
	slices.SortStableFunc(g.unusable, func(a, b unusableCall) int { return cmp.Compare(a.change.to, b.change.to) })
	if g.unusable[0].change.to >= newType {
		return false
	}
	g.unusable = slices.Delete(g.unusable, 0, 1)
	return true
}

func (g *Group) retypeUnusable(c *unusableCall, change typeChange) {
	before := *c
	c.change = change
	switch {
	case c.isEmergency() && !before.isEmergency():
		g.notify(AlertRaised, change.by, c.problem())
	case before.isEmergency() && !c.isEmergency():
		g.notify(AlertEnded, before.change.by, "the emergency call has ended, or is no longer heard")
	}
}

func (g *Group) hearUnusableEnd(m *monp.Message) {
	index := g.findUnusable(m)
	if index < 0 {
		return
	}
	c := &g.unusable[index]
	if c.change.to == typeEndedBy(m.Type) && m.ChangeTime >= c.change.at {
		g.retypeUnusable(c, typeChange{queue.Normal, m.ChangeTime, m.Changer})
	}
}

func (g *Group) expireUnusable() {
	for i := len(g.unusable) - 1; i >= 0; i-- {
		if g.now >= g.unusable[i].until {
			g.retypeUnusable(&g.unusable[i], typeChange{})
			g.unusable = slices.Delete(g.unusable, i, i+1)
		}
	}
}
