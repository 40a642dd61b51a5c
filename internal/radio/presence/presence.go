// Package presence knows who is in range in one group, and who hears this radio. It does no I/O and has no clock.
//
// Radios tell each other in RTCP reports (RFC 3550 clause 6). A caller passes in what it hears and sends, takes what
// is due from Step, and calls that again at Deadline.
package presence

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
)

// Config is what a radio tells its peers of itself.
type Config struct {
	User        wire.UserID
	Version     string
	FloorPort   uint16
	Timers      arbiter.Timers // as configured
	HoldsButton bool           // a queued user keeps the button down, so a grant is taken at once
	IsRelayed   bool           // the group's radios pass each other's reports on
	ClockRate   uint32         // of the voice's RTP timestamps
}

// Activity is what the radio does in the group.
type Activity uint8

// The activities.
const (
	Offline Activity = iota // it cannot send reports
	Listening
	Queued
	Talking
)

// Roster is one radio's view of one group.
type Roster struct {
	cfg      Config
	random   func(n uint32) uint32
	ssrc     wire.SSRC
	activity Activity
	repairs  bool // its speaker can use copies of voice

	condition Condition

	peers      []*peer
	bySSRC     map[wire.SSRC]*peer
	refused    []Peer
	size       int  // of the group: this radio, and those in range that report
	far        int  // of those, how many are heard only through relays
	nextBlock  int  // the peer with which the next report's blocks begin
	hasMetPeer bool // one that answers when it is asked

	sequence   uint16 // of the last report
	voice      ownVoice
	pace       pace
	answer     answer
	confirming confirming
	audience   audience
	company    company
}

// New returns a roster that is offline. The function gives a number from 0 to below n.
func New(cfg Config, random func(n uint32) uint32) *Roster {
	return &Roster{cfg: cfg, random: random, bySSRC: map[wire.SSRC]*peer{}, size: 1}
}

// Deadline returns when Step is next due.
func (r *Roster) Deadline() alarm.Alarm {
	if r.activity == Offline {
		return alarm.Off
	}
	return r.pace.next.Or(r.pace.introduction, r.answer.due, r.audience.nextAsk, r.audience.giveUp, r.company.nextAsk)
}

// Step takes what the radio now is and does. It returns a report to send, or nil.
func (r *Roster) Step(now time.Duration, ssrc wire.SSRC, activity Activity) []byte {
	r.ssrc = ssrc
	if activity != r.activity {
		r.changeActivity(now, activity)
	}
	if activity == Offline {
		return nil
	}
	odds := max(r.askAudience(now), r.askForCompany(now))
	answers, introduces := r.answer.due.Rings(now), r.introductionIsDue(now)
	isRegular := r.regularReportIsDue(now)
	if odds == 0 && !answers && !introduces && !isRegular {
		return nil
	}
	complains := answers && r.complaints() != complaints{}
	// A neighbour's answer settles a question, so those need not cross the whole crew.
	concernsAll := isRegular || introduces || complains
	staysNear := r.cfg.IsRelayed && !concernsAll
	if !staysNear {
		r.restartInterval(now)
		r.sequence++
	}
	return r.compose(now, extension{odds: odds, isExtra: !isRegular, staysNear: staysNear})
}

func (r *Roster) changeActivity(now time.Duration, activity Activity) {
	if r.activity == Offline {
		r.startReporting(now)
		r.company.expect(now, r.hasMetPeer)
	}
	r.activity = activity
	r.audience.stop()
	r.pace.introduction = alarm.Off
	switch activity {
	case Talking:
		r.audience.start(now)
	case Queued:
		r.startIntroductions(now)
	}
}

// share is a random number from 0 to below 1.
func (r *Roster) share() float64 {
	const steps = 1 << 24
	return float64(r.random(steps)) / steps
}
