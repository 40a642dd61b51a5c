package presence

import (
	"slices"
	"time"

	"fad/internal/alarm"
)

// A radio that needs to know whether anyone is there asks in a report. The question has odds: one peer in so many
// answers. They begin at the number of peers and shorten with each try, so few answer in a group of any size.

const (
	// A talker asks soon after it begins, and again whenever the last voice that is known to have been heard is this old.
	firstAsk, askAfter = 100 * time.Millisecond, 400 * time.Millisecond
	// Tries are close together, so that loss cannot take them all before patience ends.
	betweenTries = 40 * time.Millisecond
	patience     = 1400 * time.Millisecond
	// The first tries wait until their answers can be back, or a whole crowd would be asked before the first answer
	// came. Chance leaves three in a row unanswered about once in 1000 times.
	patientTries = 3
	// A talker that has been told goes on asking at this pace.
	betweenLateTries = 500 * time.Millisecond
	// A round trip over slowTrip leaves too few tries, so patience grows with it, up to that for slowestTrip.
	slowTrip, slowestTrip = 300 * time.Millisecond, 1500 * time.Millisecond

	// A radio that has heard nobody for this long asks so many times before it takes itself to be alone.
	longSilence      = 11 * time.Second
	idleTries        = 10
	betweenIdleTries = time.Second

	betweenAnswers = betweenTries / 2
)

// audience is whether anyone hears the radio's present talk burst.
type audience struct {
	heardUpTo       time.Duration // when the newest voice that a peer has reported was sent
	nextAsk, giveUp alarm.Alarm
	tries           int
	isMissing       bool
	missedAt        time.Duration // what peers had heard before this no longer shows that they hear
}

func (a *audience) start(now time.Duration) {
	a.heardUpTo, a.nextAsk, a.giveUp = now, alarm.At(now+firstAsk), alarm.At(now+patience)
}

func (a *audience) stop() { *a = audience{missedAt: a.missedAt} }

// IsUnheard reports whether the radio talks, and the peers that would say so do not hear it.
func (r *Roster) IsUnheard() bool { return r.audience.isMissing }

// noteAudience takes a peer's word that it has heard voice which was sent at that time.
func (r *Roster) noteAudience(now, sentAt time.Duration) {
	a := &r.audience
	if r.activity != Talking || sentAt <= a.heardUpTo || now-sentAt > slowestTrip {
		return
	}
	a.heardUpTo, a.tries, a.isMissing = sentAt, 0, false
	a.nextAsk = alarm.At(max(sentAt+askAfter, now+askAfter/2))
	a.giveUp = alarm.At(sentAt + patience + 2*max(r.tripToAllowFor(now)-slowTrip, 0))
}

func (r *Roster) tripToAllowFor(now time.Duration) time.Duration {
	trip, _ := r.LongestRoundTrip(now)
	return min(trip, slowestTrip)
}

// askAudience returns the odds of a question that is due, or 0.
func (r *Roster) askAudience(now time.Duration) (odds int) {
	a := &r.audience
	if a.giveUp.Rings(now) && a.tries > 0 && r.silenceIsTelling(now) {
		a.isMissing, a.missedAt = true, now
		for _, p := range r.peers {
			p.hearsMe.Value = false
		}
	}
	if !a.nextAsk.Rings(now) {
		return 0
	}
	if !r.hasMetPeer { // nobody is known who would answer
		a.nextAsk, a.giveUp = alarm.At(now+askAfter), alarm.At(now+askAfter+patience)
		return 0
	}
	halvings, wait := a.tries, betweenTries
	switch {
	case a.giveUp == alarm.Off:
		const halvingsToOne = 8
		halvings, wait = a.tries%(halvingsToOne+1), betweenLateTries
	case a.tries == 0:
		trip := r.tripToAllowFor(now)
		wait += trip
		a.extendPatience(trip - slowTrip)
	case a.tries < patientTries && r.oddsAfter(a.tries-1) > 1: // the last try may have failed by chance
		wait = max(wait, r.tripToAllowFor(now)*5/4)
		a.extendPatience(wait - betweenTries)
	}
	a.tries++
	a.nextAsk = alarm.At(now + wait)
	return r.oddsAfter(halvings)
}

func (r *Roster) oddsAfter(halvings int) int { return max((r.size-1-r.far)>>halvings, 1) }

// extendPatience keeps a wait for answers from taking the time of later tries.
func (a *audience) extendPatience(by time.Duration) {
	at, _ := a.giveUp.When()
	a.giveUp = alarm.At(at + max(by, 0))
}

// silenceIsTelling is false while a radio may be near that hears without saying so.
func (r *Roster) silenceIsTelling(now time.Duration) bool {
	mayListenQuietly := func(p *peer) bool { return !p.answers() && now-p.heardAt < memory }
	return r.hasMetPeer && !slices.ContainsFunc(r.peers, mayListenQuietly)
}

// company is whether the radio still hears anyone.
type company struct {
	nextAsk alarm.Alarm
	tries   int
	isLost  bool
}

func (c *company) expect(now time.Duration, hasMetPeer bool) {
	if hasMetPeer && !c.isLost {
		c.tries, c.nextAsk = 0, alarm.At(now+longSilence)
	}
}

// IsAlone reports whether the radio has had peers, and has lost them all.
func (r *Roster) IsAlone() bool { return r.company.isLost }

// askForCompany returns the odds of a question that is due, or 0. It counts tries and not time, so a stall loses nobody.
func (r *Roster) askForCompany(now time.Duration) (odds int) {
	c := &r.company
	if !c.nextAsk.Rings(now) {
		return 0
	}
	if c.tries < idleTries {
		odds = r.oddsAfter(2 * c.tries)
		c.tries++
		c.nextAsk = alarm.At(now + betweenIdleTries)
		return odds
	}
	for _, p := range r.peers {
		p.isLost = true
	}
	c.isLost = true
	return 0
}

// answer is the report that a peer has asked for.
type answer struct {
	due       alarm.Alarm
	to        *peer
	notBefore time.Duration
}

func (r *Roster) considerAnswer(now time.Duration, asker *peer, question extension) {
	missesVoice := question.talks && !asker.voice.isHeardWithin(now, patience)
	mayAnswer := question.odds != 0 && !missesVoice && now >= r.answer.notBefore
	if !mayAnswer || r.random(uint32(question.odds)) != 0 {
		return
	}
	r.answerAt(now, asker)
	if question.talks && question.staysNear {
		r.confirming = confirming{talker: asker, next: now + confirmAfter}
	}
}

func (r *Roster) answerAt(now time.Duration, to *peer) {
	r.answer = answer{due: alarm.At(now), to: to, notBefore: now + betweenAnswers}
}
