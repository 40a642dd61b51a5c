// Package press is the user's side of talking: the buttons, the microphone, and one Press from the button to its last
// word. It holds two of the radio's three rules, whatever a channel does:
//
//  1. Voice leaves only while the radio holds the floor, only if it was spoken with the button down, and only to
//     those for whom that press was meant.
//  2. A held button is never silently ignored. Its user is talking, is waiting and knows so, or has been told why not.
package press

import (
	"cmp"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
)

// Phase is how far a press has come. It is the same in every kind of channel.
//
//	From             On                                              To
//	Idle             a press                                         Asking
//	Asking           a fault ends the request, or prevents it        Waiting
//	Waiting          the fault has passed                            Asking
//	Asking           an answer ends the request                      Refused
//	Asking, Waiting  `withdraw`, or the channel is no more           Refused
//	Asking, Waiting  talk time is up                                 Spent
//	Refused          the user becomes more urgent                    Asking
//	Asking           the button comes up with speech left to send    Finishing
//	Finishing        it has been sent, or the request ends           Idle
//	any other        the button comes up                             Idle
//
// The channel has a request in Asking and Finishing alone.
type Phase string

// The phases. The names are in `status`.
const (
	Idle      Phase = "idle"
	Asking    Phase = "asking"    // the user talks, is queued, or awaits an answer
	Finishing Phase = "finishing" // the button is up, and the lead-in is still being sent
	Waiting   Phase = "waiting"   // the press stands, and asks as soon as it can
	Refused   Phase = "refused"   // the user has been told no, and still holds the button
	Spent     Phase = "spent"     // the same, for talk time
)

const (
	// firstReminder is how long a request may go unanswered before its user is told that nobody hears yet.
	firstReminder = 1200 * time.Millisecond
	reminderPause = 3 * time.Second
)

// Press is one press of the button.
type Press struct {
	driver *driver.Driver
	mic    *Microphone

	audience channel.Channel // nil for a press that was refused before it had one
	phase    Phase
	answer   channel.Answer // as last read
	isTold   bool           // the user knows that the last request has ended
	reminder alarm.Alarm    // runs while the user neither talks nor is queued
	talkTime talkTime
	speech   speech
}

// stands reports whether the button is down, and its user has not been answered with a no.
func (p *Press) stands() bool { return p.phase == Asking || p.phase == Waiting }

func (p *Press) hasRequest() bool { return p.phase == Asking || p.phase == Finishing }

// hindrance is the passing fault that keeps the user from talking, or empty.
func (p *Press) hindrance() string { return cmp.Or(p.mic.hindrance(), p.audience.Hindrance()) }

func (p *Press) ask() {
	p.isTold = false
	if p.mic.noSound != "" { // the floor would only be blocked for others
		p.enter(Waiting)
		return
	}
	p.phase = Asking
	p.audience.Request()
	p.readAnswer()
}

// enter moves to a phase in which the channel has no request.
func (p *Press) enter(next Phase) { p.endRequest(next, channel.Channel.Release) }

// withdraw is enter, and also gives up a place in the queue.
func (p *Press) withdraw(next Phase) { p.endRequest(next, channel.Channel.Withdraw) }

func (p *Press) endRequest(next Phase, end func(channel.Channel)) {
	if p.phase == Finishing { // there is no button to wait for
		next = Idle
	}
	p.phase, p.answer, p.reminder = next, channel.Answer{}, alarm.Off
	if next == Waiting {
		p.reminder = alarm.At(p.driver.Now())
	}
	if p.audience != nil {
		end(p.audience)
	}
	p.closeMicrophone()
	p.speech.discard()
}

// drop ends a press that stands or is finishing, and tells its user why.
func (p *Press) drop(reason string) {
	if p.stands() || p.phase == Finishing {
		p.withdraw(Refused)
		p.tell(dropped(reason))
	}
}

func dropped(reason string) arbiter.Notice {
	return arbiter.Notice{Kind: arbiter.Dropped, Reject: wire.Reject{Phrase: reason}}
}

// tell gives the user a notice of the request's end.
func (p *Press) tell(n arbiter.Notice) {
	p.isTold = true
	p.driver.Tell(n)
}

// tellOnce makes sure that no request ends unannounced.
func (p *Press) tellOnce(reason string) {
	if !p.isTold {
		p.tell(dropped(reason))
	}
}

// follow acts on the channel's answer and on the time.
func (p *Press) follow() {
	if !p.stands() && p.phase != Finishing {
		return
	}
	p.readAnswer()
	if p.phase == Waiting && p.hindrance() == "" {
		p.ask()
	}
	p.limitTalk()
	p.remind()
	p.passSpeech()
}

// readAnswer is the only place that opens the microphone.
func (p *Press) readAnswer() {
	a := p.audience.Answer()
	if a.Stage != channel.Closed && !p.hasRequest() {
		return
	}
	if a.Stage != channel.Granted || a.Grant.Burst != p.answer.Grant.Burst {
		p.closeMicrophone()
	}
	p.answer = a
	if p.hasRequest() {
		p.isTold = a.Told != nil
	}
	switch a.Stage {
	case channel.Granted:
		p.mic.open(p.audience, a.Grant)
		p.talkTime.start(p.driver.Now(), a.Grant)
	case channel.Closed:
		p.isTold = p.isTold && p.phase != Waiting // whose last cue said to keep the button down
		p.enter(Refused)
		p.tellOnce(a.Reason)
	case channel.Ended, channel.NotAsked:
		p.takeEnd(a.Told)
	}
}

func (p *Press) closeMicrophone() {
	p.talkTime.stop(p.driver.Now())
	if p.mic.IsOpen() {
		p.mic.close()
		p.speech.discard()
	}
}

// takeEnd follows a request that the channel has ended, with the notice that it has given if any.
func (p *Press) takeEnd(told *arbiter.Notice) {
	why := cmp.Or(told, &arbiter.Notice{})
	mayNeverTalk := why.Kind == arbiter.Denied && why.Reject.Cause == wire.DenyReceiveOnly
	switch {
	case p.phase == Finishing:
		p.abandonSpeech()
	case why.Kind == arbiter.TimeUp:
		p.enter(Spent)
	case p.hindrance() != "" && !mayNeverTalk:
		p.enter(Waiting)
	default:
		p.enter(Refused)
		p.tellOnce("")
	}
}

func (p *Press) limitTalk() {
	now := p.driver.Now()
	if p.talkTime.warning.Rings(now) {
		p.driver.Tell(arbiter.Notice{Kind: arbiter.Warning})
	}
	isAlive := p.stands() || p.phase == Finishing
	if isAlive && p.talkTime.isUp(now) {
		p.withdraw(Spent)
		p.tell(arbiter.Notice{Kind: arbiter.TimeUp})
	}
}

// remind is the one timer of the second rule. It runs whenever a user holds the button in silence, for whatever reason.
func (p *Press) remind() {
	now := p.driver.Now()
	isAnswered := p.answer.Stage == channel.Granted || p.answer.Stage == channel.Queued
	switch {
	case !p.stands() || isAnswered:
		p.reminder = alarm.Off
	case p.reminder == alarm.Off:
		p.reminder = alarm.At(now + firstReminder)
	case p.reminder.Rings(now):
		p.reminder = alarm.At(now + reminderPause)
		p.tellToWait()
	}
}

func (p *Press) tellToWait() {
	reason := cmp.Or(p.hindrance(), "the request for the floor has had no answer yet")
	if p.phase == Waiting {
		p.tellOnce(reason)
	}
	p.driver.Report(event.Event{Kind: event.Waiting, Reason: reason})
	if p.phase == Waiting {
		p.audience.Probe()
		if p.hindrance() == "" {
			p.ask()
		}
	}
}

// passSpeech starts, sends, finishes or discards, whichever is due.
func (p *Press) passSpeech() {
	if !p.mic.keepsSpeech() {
		return
	}
	expectsFloor := p.mic.config.LeadIn && p.hasRequest() && !p.answer.HasPlace
	switch {
	case !p.mic.IsOpen() && !expectsFloor:
		p.speech.discard()
	case p.phase == Asking && !p.speech.isRecording():
		p.speech.startTake()
	}
	p.speech.send()
	switch {
	case p.phase != Finishing:
	case !p.speech.hasTakes():
		p.abandonSpeech()
	case p.speech.isSent():
		p.enter(Idle)
	}
}

const speechIsLost = "not all that was spoken has been sent"

// abandonSpeech tells a user who has already let go that nobody will hear the rest.
func (p *Press) abandonSpeech() {
	p.enter(Idle)
	if !p.audience.Answer().HasPlace {
		p.tellOnce(speechIsLost)
	}
}

// release follows the button, which came up at that time.
func (p *Press) release(at time.Duration) {
	switch {
	case p.phase == Finishing, p.phase == Idle:
	case p.phase == Asking && p.speech.endTake(at):
		p.phase = Finishing
	default:
		p.enter(Idle)
	}
}

// redirect gives the press another audience. What was said until now was not meant for that one.
func (p *Press) redirect(to channel.Channel) {
	wasWaiting := p.phase == Waiting
	reminder := p.reminder
	p.withdraw(p.phase)
	p.audience, p.reminder = to, reminder
	if !wasWaiting {
		p.ask()
	}
}

func (p *Press) deadline() alarm.Alarm {
	return p.reminder.Or(p.talkTime.end, p.talkTime.warning, p.speech.deadline())
}
