package radio

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/radio/participant"
)

// Want is what the user wants, and how far that has come. It is the same on-network and off-network.
//
//	From             On                                              To
//	Idle             a press                                         Asking
//	Asking           a fault ends the request                        Waiting
//	Asking           an answer, `withdraw` or `select` ends it       Refused
//	Asking, Waiting  talk time is up                                 Spent
//	Asking           the request lapses, or the link changes         Asking, with a new request; Finishing likewise
//	Waiting          the fault has passed                            Asking
//	Refused          the call becomes more urgent                    Asking
//	Refused, Spent   a press on another source                       Asking
//	Asking           the button comes up with speech left to send    Finishing
//	Finishing        it has been sent, or the floor is lost          Idle
//	Finishing        a press                                         Asking
//	any              a press while the microphone gives no sound     Waiting
//	any other        the last source that counts comes up            Idle
//
// A floor machine has the button down in Asking and Finishing alone.
type Want string

// What a user can want. The names are in `status`.
const (
	Idle      Want = "idle"
	Asking    Want = "asking"    // the user talks, is queued, or awaits an answer
	Finishing Want = "finishing" // the button is up, and the lead-in is still being sent
	Waiting   Want = "waiting"   // the press stands, and the radio asks as soon as it can
	Refused   Want = "refused"   // the user has been told no, and still holds the button
	Spent     Want = "spent"     // the same, for talk time
)

// reminderPause is the time between the cues that tell a user in Waiting that nobody hears yet.
const reminderPause = 3 * time.Second

type user struct {
	want     Want
	holds    []hold
	toldEnd  arbiter.Notice // the notice that has told the user of the request's end, if one has
	reminder alarm.Alarm    // in Waiting
	talked   time.Duration  // off-network, in the earlier bursts of this press
}

// stands reports whether the user has a press that has not been answered with a no.
func (u *user) stands() bool { return u.want == Asking || u.want == Waiting }

// hasRequest reports whether the floor machine has the button down.
func (u *user) hasRequest() bool { return u.want == Asking || u.want == Finishing }

// toAsk stands in toldEnd while a press has no request yet, or none any more, and is to get one.
var toAsk = arbiter.Notice{Kind: participant.Lapsed}

func (u *user) isToAsk() bool { return u.hasRequest() && u.toldEnd == toAsk }

// wasRefused reports whether the request has ended for a reason that another link does not mend.
func (u *user) wasRefused() bool {
	return u.toldEnd.Kind != "" && u.toldEnd.Kind != arbiter.Dropped && u.toldEnd != toAsk
}

func (u *user) note(n arbiter.Notice) {
	switch n.Kind {
	case arbiter.Denied, arbiter.Dropped, arbiter.Preempted, arbiter.TimeUp, participant.Revoked:
		u.toldEnd = n
	case arbiter.InQueue:
		u.toldEnd = arbiter.Notice{}
	}
}

func (r *Radio) ask() {
	u := &r.user
	r.followRoute()
	u.toldEnd = arbiter.Notice{}
	if r.mic.noSound != "" { // the floor would only be blocked for others
		r.endPress(Waiting)
		return
	}
	u.want, u.reminder, u.toldEnd = Asking, alarm.Off, toAsk
	r.noticeLostRequest()
}

// endPress moves to any state but Asking and Finishing.
func (r *Radio) endPress(next Want) {
	u := &r.user
	if u.hasRequest() {
		r.step(arbiter.Input{Kind: arbiter.Release})
	}
	if u.toldEnd == toAsk {
		u.toldEnd = arbiter.Notice{}
	}
	u.want, u.reminder = next, alarm.Off
	switch next {
	case Waiting:
		u.reminder = alarm.At(r.now)
	case Spent:
		for i := range u.holds {
			u.holds[i].stuck = u.holds[i].stuck || u.holds[i].counts
		}
	}
}

// noticeLostRequest gives a press the request that it is to get. It leaves Asking once the floor machine no longer
// asks, for whatever other reason.
func (r *Radio) noticeLostRequest() {
	u := &r.user
	if !u.hasRequest() {
		return
	}
	r.chooseMode() // the other link may save the press
	if u.isToAsk() {
		if r.state == participant.PendingRelease && r.linked() {
			return // or the answer to the Release would be taken for the answer to the Request
		}
		refusal := r.refusalOfPress()
		if r.inUse.isOnItsWay() || refusal == "" && r.awaitsCall() {
			return
		}
		u.toldEnd = arbiter.Notice{}
		if refusal != "" {
			r.tell(arbiter.Notice{Kind: arbiter.Denied, Reject: wire.Reject{Cause: wire.DenyReceiveOnly, Phrase: refusal}})
		} else {
			r.step(arbiter.Input{Kind: arbiter.Press})
		}
	}
	if r.inUse.floor.Asking() {
		return
	}
	mayNeverTalk := u.toldEnd.Kind == arbiter.Denied && u.toldEnd.Reject.Cause == wire.DenyReceiveOnly
	switch {
	case u.want == Finishing:
		r.abandonSpeech()
	case u.toldEnd.Kind == arbiter.TimeUp:
		r.endPress(Spent)
	case r.hindrance() != "" && !mayNeverTalk:
		r.endPress(Waiting)
	default:
		r.endPress(Refused)
		r.tellEndOnce("")
	}
}

// refusalOfPress is why a call keeps the user from asking for the floor, or empty.
func (r *Radio) refusalOfPress() string {
	switch {
	case r.listensToBroadcast():
		return "a broadcast is on"
	case r.awaitsPrivateCall():
		return "the private call is not connected yet"
	}
	return ""
}

// tellEndOnce makes sure that no request ends unannounced.
func (r *Radio) tellEndOnce(reason string) {
	if r.user.toldEnd.Kind == "" {
		r.tell(arbiter.Notice{Kind: arbiter.Dropped, Reject: wire.Reject{Phrase: reason}})
	}
}

// pursuePress asks again for a press that waits, or tells its user why not yet.
func (r *Radio) pursuePress() {
	u := &r.user
	r.mic.retry.Rings(r.now)
	if r.hasTalkedEnough() {
		r.endPress(Spent)
		r.tell(arbiter.Notice{Kind: arbiter.TimeUp})
	}
	mayAsk := r.hindrance() == "" && !r.adopting // the new config may have another microphone
	if u.want == Waiting && mayAsk {
		r.ask()
	}
	if u.reminder.Rings(r.now) {
		r.remind()
	}
}

// remind tells a user who waits why, and looks whether a lost server is back.
func (r *Radio) remind() {
	r.tellEndOnce(r.hindrance())
	r.report(event.Event{Kind: event.Waiting, Reason: r.hindrance()})
	r.user.reminder = alarm.At(r.now + reminderPause)
	if r.inUse == r.toServer && !r.linked() {
		r.step(arbiter.Input{Kind: participant.Probe})
		if r.hindrance() == "" && !r.adopting { // with no heartbeat, the request is the probe
			r.ask()
		}
	}
}

// hasTalkedEnough keeps a stuck button on a flapping link from talking for ever, as each burst has a talk time of its own.
func (r *Radio) hasTalkedEnough() bool {
	timers := &r.group.Floor.Timers
	return r.user.stands() && !r.uplink.IsOpen() && r.user.talked >= timers.T206+timers.T207
}

// hindrance is the passing fault that keeps the radio from talking, or empty.
func (r *Radio) hindrance() string {
	switch {
	case r.mic.noSound != "":
		return r.mic.noSound
	case r.mic.hinders():
		return "the microphone cannot be unmuted"
	case r.linked():
		return ""
	case r.inUse == r.toServer:
		return "the server does not answer"
	}
	return r.linkName(r.inUse)
}
