package call

import (
	"errors"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// The calls and broadcasts that a radio knows of and is not in: those that ring, and those that its user has left.
//
// A call for help must not go unnoticed among them. So the radio joins one by itself. A strict radio may not, and shows
// it as an alert for as long as it is announced.

const ringInterval = 3 * time.Second

// Answer joins the call or the broadcast that rings, or else one that the user has left.
func (g *Group) Answer(now time.Duration) ([]Effect, error) {
	g.begin(now)
	switch {
	case g.basic.state == s4Ringing, g.MissesHelp():
		g.stepBasic(userAnswers, nil)
	case g.broadcast.state == b3Ringing, g.broadcast.state == b4Ignoring:
		g.stepBroadcast(userAnswersBroadcast, nil)
	case g.basic.state == s6Ignoring:
		g.stepBasic(userAnswers, nil)
	default:
		return nil, errors.New("no call is ringing")
	}
	return g.finish(), nil
}

// mustHearAnswer reports whether the user calls for help. Such a user may be unable to touch the radio again, so nothing
// rings, and nothing can be left.
func (g *Group) mustHearAnswer() bool {
	callsForHelp := g.wanted() != queue.Normal || g.alert.state == e2Emergency
	return callsForHelp && !g.config.IsStrict
}

func (g *Group) ringsFirst() bool { return g.config.MustAnswer && !g.mustHearAnswer() }

// answerForUserInNeed joins what rang, or was left, before the user called for help.
func (g *Group) answerForUserInNeed() {
	if !g.mustHearAnswer() {
		return
	}
	if g.basic.hasUnjoined() {
		g.stepBasic(userAnswers, nil)
	}
	g.stepBroadcast(userAnswersBroadcast, nil)
}

// HangUp refuses what rings, or else leaves the broadcast or the call.
func (g *Group) HangUp(now time.Duration) ([]Effect, error) {
	g.begin(now)
	switch {
	case g.mustHearAnswer() && g.broadcast.state != b2Speaking:
		return nil, errors.New("this user calls for help, and cannot leave a call until that has ended")
	case g.basic.state == s4Ringing:
		g.stepBasic(userHangsUp, nil)
	case g.broadcast.state == b3Ringing, g.broadcast.state == b2Listening:
		g.stepBroadcast(userLeavesBroadcast, nil)
	case g.broadcast.state == b2Speaking:
		g.stepBroadcast(userEndsBroadcast, nil)
	case g.mustStay():
		return nil, errors.New("the group's call is a call for help, and cannot be left until that has ended")
	case g.basic.isEstablished(), g.basic.state == s2Probing:
		g.stepBasic(userHangsUp, nil)
	default:
		return nil, errors.New("there is no call to end")
	}
	return g.finish(), nil
}

// HangUpEndsTalk reports whether HangUp would leave what the user's presses talk in.
func (g *Group) HangUpEndsTalk() bool {
	if _, rings := g.Ringing(); rings || g.broadcast.state == b2Listening {
		return false
	}
	leavesCall := g.basic.state == s2Probing || g.basic.isEstablished() && !g.mustStay()
	return g.broadcast.state == b2Speaking || leavesCall && !g.mustHearAnswer()
}

func (g *Group) mustStay() bool {
	return g.basic.isEstablished() && g.urgency.current.to != queue.Normal && !g.config.IsStrict
}

// Ringing returns the call or the broadcast that waits for an answer, if any.
func (g *Group) Ringing() (Session, bool) {
	switch call := &g.basic.unjoined; {
	case g.basic.state == s4Ringing:
		change, _ := announcedChange(&call.Message)
		return Session{ID: call.CallID, Originator: call.Originator, Media: call.media, Type: change.to, Changer: change.by}, true
	case g.broadcast.state == b3Ringing:
		return g.broadcast.session, true
	}
	return Session{}, false
}

// IsLeftOut reports whether others have a call or a broadcast, and the user is in neither.
func (g *Group) IsLeftOut() bool {
	_, inBroadcast := g.BroadcastSession()
	othersHaveOne := g.basic.hasUnjoined() || g.broadcast.isAnothers()
	return othersHaveOne && !inBroadcast && !g.basic.isEstablished()
}

func (b *basicCall) hasUnjoined() bool { return b.state == s4Ringing || b.state == s6Ignoring }

// MissesHelp reports whether another user calls for help in a call that this one is not in.
func (g *Group) MissesHelp() bool {
	b := &g.basic
	return b.hasUnjoined() && b.unjoined.isUrgent() && b.unjoined.Changer != g.config.User
}

func (a *announced) isUrgent() bool {
	return a.CallType == monp.EmergencyCall || a.CallType == monp.ImminentPerilCall
}

func (a *announced) isSameCall(other *announced) bool {
	return a.CallID == other.CallID && a.Originator == other.Originator
}

func (g *Group) ringFor(heard *announced) {
	b := &g.basic
	b.stopProbing()
	b.tfg4, b.tfg5 = g.after(g.config.Timers.TFG4), alarm.Off
	b.state, b.unjoined = s4Ringing, *heard
	g.ring()
}

func (g *Group) ring() {
	session, rings := g.Ringing()
	if !rings {
		return
	}
	what := "a broadcast"
	if g.basic.state == s4Ringing {
		what = "a call of type " + session.Type.String()
	}
	g.notify(Ringing, session.Originator, what)
	g.ringAgain = g.after(ringInterval)
}

// noteUnjoined keeps the ACCEPT that an earlier announcement has asked for.
func (g *Group) noteUnjoined(heard *announced) {
	b := &g.basic
	wantsAccept := b.unjoined.WantsAccept && heard.isSameCall(&b.unjoined)
	b.unjoined = *heard
	b.unjoined.WantsAccept = heard.WantsAccept || wantsAccept
}

// tellMissedHelp follows each step, so that such an alert ends however its call does.
func (g *Group) tellMissedHelp() {
	var caller wire.UserID
	if g.MissesHelp() {
		caller = g.basic.unjoined.Changer
	}
	if caller == g.missedCaller {
		return
	}
	if g.missedCaller != "" {
		g.notify(AlertEnded, g.missedCaller, "this call for help has been joined, or has ended")
	}
	if caller != "" {
		g.notify(AlertRaised, caller, "the user has not joined this call for help: answer to hear it")
	}
	g.missedCaller = caller
}

func (g *Group) hearUnjoinedEnd(m *monp.Message) {
	if b := &g.basic; b.hasUnjoined() && b.unjoined.isUrgent() && m.CallID == b.unjoined.CallID {
		lowered := b.unjoined
		lowered.CallType, lowered.ChangeTime, lowered.Changer = monp.BasicCall, m.ChangeTime, m.Changer
		g.noteUnjoined(&lowered)
	}
}

// ignore enters S6, or stays in it.
func (g *Group) ignore(call *announced) {
	g.basic = basicCall{state: s6Ignoring, unjoined: *call, tfg5: g.after(g.config.Timers.TFG5)}
	g.leaveType()
}

func (g *Group) leave(call *announced, reason string) {
	g.notify(Ended, call.Originator, reason)
	g.ignore(call)
}

// giveUp follows a user who no longer wants the call that is being probed for. Only a strict radio then ignores the
// answer: any other would be deaf to its group for having let go early.
func (g *Group) giveUp() {
	b := &g.basic
	g.urgency.calledInAlert, g.urgency.owesRaise = false, false
	if g.config.IsStrict && g.linkUp {
		b.state, b.tfg3 = s7GivenUp, alarm.Off
		return
	}
	b.state = s1Idle
	b.stopProbing()
}

// ownCall is the call that the radio is in, as another would announce it.
func (g *Group) ownCall() *announced {
	return &announced{g.announcement(), g.basic.session.Media, g.now}
}
