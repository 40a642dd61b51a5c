package channel

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/queue"
)

const (
	// A fad radio that calls for help and is queued behind an ordinary talker pauses, and asks again, about six times a
	// second. A standard radio that has its place is quiet, and one that has lost the answer asks with no pause.
	insistsAfterPauses = 2
	longestAskPause    = 750 * time.Millisecond
	mostAskers         = 32
)

// Members tells who calls for help in an urgent call from who is only in it. A fad radio marks a Request as urgent
// only for its own user, but a standard radio marks each one with the call's type (TS 24.380 clause 7.2.3.3.2).
type Members struct {
	// CallsForHelp reports whether call control knows that of a user. It is nil on a floor with no group call.
	CallsForHelp func(wire.UserID) bool

	askers []asker
}

type asker struct {
	user   wire.UserID
	last   time.Duration
	pauses int
}

// insists notes a Request, and reports whether its user keeps asking.
func (m *Members) insists(now time.Duration, user wire.UserID, t arbiter.Timers) bool {
	turn := t.T201 * time.Duration(t.C201+1) // the pause, to which a slow link stretches too
	m.askers = slices.DeleteFunc(m.askers, func(a asker) bool { return now-a.last > max(longestAskPause, 2*turn) })
	i := slices.IndexFunc(m.askers, func(a asker) bool { return a.user == user })
	if i < 0 {
		m.askers = append(m.askers[max(len(m.askers)+1-mostAskers, 0):], asker{user: user, last: now})
		i = len(m.askers) - 1
	}
	a := &m.askers[i]
	if now-a.last > turn-t.T201*3/2 {
		a.pauses++
	}
	a.last = now
	return a.pauses >= insistsAfterPauses
}

func (m *Members) forget(user wire.UserID) {
	m.askers = slices.DeleteFunc(m.askers, func(a asker) bool { return a.user == user })
}

// asMeant is a message as the arbiter is to take it: a mere member's Request is an ordinary one.
func (f *Floor) asMeant(m *wire.Message) *wire.Message {
	if m.Type == wire.Release {
		f.Members.forget(m.User)
	}
	marking := queue.CallTypeOf(m.Indicator.Value)
	repeatsCallType := m.Type == wire.Request && marking != queue.Normal && marking <= f.callType
	tellsMembersApart := f.config.Recovery && f.Members.CallsForHelp != nil
	if !repeatsCallType || !tellsMembersApart || f.Members.CallsForHelp(m.User) {
		return m
	}
	// Off-network, only fad sends Track Info: in a poll, and in a witness's copy of a call for help.
	marksForItself := m.Track != nil || f.Roster != nil && f.Roster.FollowsFadsRules(m.User)
	// A user who is denied may press again and again. A fad radio that is denied talks all the same (rule 2).
	isQueued := f.config.QueueUsage && m.Indicator.Value.Has(wire.Queueing)
	if marksForItself || isQueued && f.Members.insists(f.station.Now(), m.User, cmp.Or(f.timers, f.config.Timers)) {
		return m
	}
	ordinary := *m
	ordinary.Indicator.Value = m.Indicator.Value&^(wire.EmergencyCall|wire.ImminentPerilCall) | wire.NormalCall
	return &ordinary
}
