package call

import (
	"errors"
	"fmt"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
)

// broadcastState is a state of clause 10.3.2.3, with B2 split by who speaks.
type broadcastState uint8

const (
	b1Idle broadcastState = iota
	b2Speaking
	b2Listening
	b3Ringing
	b4Ignoring
)

type broadcastEvent uint8

const (
	userStartsBroadcast broadcastEvent = iota
	userEndsBroadcast
	userAnswersBroadcast
	userLeavesBroadcast
	newBroadcastHeard
	sameBroadcastHeard
	broadcastEndHeard
	broadcastMissed // a radio probes, or this one's link is back
	tfb1Expired
	tfb2Expired
	tfb3Expired
)

// broadcastCall is the machine of clause 10.3.
type broadcastCall struct {
	state   broadcastState
	session Session // it stays after the end, for the END's copies
	sdp     string

	tfb1, tfb3 alarm.Alarm
	tfb2, ends quickRepeat
	answers    spacing
	endedUntil time.Duration // until then, a BROADCAST of the last session is one that its END overtook
}

// SetBroadcast starts or ends this user's broadcast call. It ends by itself after TFB1.
func (g *Group) SetBroadcast(now time.Duration, on bool) ([]Effect, error) {
	g.begin(now)
	switch {
	case !on:
		g.stepBroadcast(userEndsBroadcast, nil)
	case !g.config.Permissions.Broadcast:
		return nil, errors.New("this user is not permitted to broadcast")
	case g.broadcast.isAnothers():
		return nil, fmt.Errorf("%s is already broadcasting", wire.Printable(g.broadcast.session.Originator))
	case g.broadcast.state == b1Idle && !g.linkUp:
		return nil, errors.New("cannot broadcast while the link is down")
	default:
		g.stepBroadcast(userStartsBroadcast, nil)
	}
	return g.finish(), nil
}

// BroadcastSession returns the broadcast call, if the radio is in one. It runs beside any group call.
func (g *Group) BroadcastSession() (Session, bool) {
	if g.broadcast.state != b2Speaking && g.broadcast.state != b2Listening {
		return Session{}, false
	}
	return g.broadcast.session, true
}

// stepBroadcast is the table of clause 10.3.2.4. An event with no row is dropped.
func (g *Group) stepBroadcast(event broadcastEvent, heard *announced) {
	b := &g.broadcast
	idle, speaking, listening := b.state == b1Idle, b.state == b2Speaking, b.state == b2Listening
	ringing, ignoring := b.state == b3Ringing, b.state == b4Ignoring
	switch {
	case idle && event == userStartsBroadcast: // .1
		session, sdp := g.offer()
		*b = broadcastCall{state: b2Speaking, session: session, sdp: sdp, tfb1: g.after(g.config.Timers.TFB1)}
		g.sendBroadcast()
		g.startRepeats(&b.tfb2, g.config.Timers.TFB2)
		g.notify(BroadcastStarted, g.config.User, "")
	case !speaking && event == newBroadcastHeard: // .2
		*b = broadcastCall{session: g.newSession(heard.CallID, heard.Originator, heard.media)}
		if g.ringsFirst() {
			b.state, b.tfb3 = b3Ringing, g.after(g.config.Timers.TFB3)
			g.ring()
		} else {
			g.listen()
		}

	case (ringing || ignoring) && event == userAnswersBroadcast: // .3
		g.listen()
	case (ringing || listening) && event == userLeavesBroadcast: // .4, .6
		g.ignoreBroadcast("you left it")
	case ringing && event == tfb3Expired: // .5
		g.ignoreBroadcast("you missed it")
	case ringing && event == broadcastEndHeard: // .13
		g.closeBroadcast("")
	case ignoring && (event == broadcastEndHeard || event == tfb1Expired): // .8, .11
		*b = broadcastCall{}

	case speaking && event == tfb2Expired: // .9
		g.sendBroadcast()
	case speaking && event == broadcastMissed && !g.config.IsStrict: // for late entry
		if b.answers.take(g.now, g.config.Timers.TFG3) {
			g.sendBroadcast()
		}
	case speaking && event == userEndsBroadcast: // .7
		g.endOwnBroadcast("")
	case speaking && event == tfb1Expired: // .11
		g.endOwnBroadcast(tooLong)

	case (listening || ignoring) && event == sameBroadcastHeard: // .10, .12
		b.tfb1 = g.after(g.broadcastPatience())
	case listening && event == broadcastEndHeard: // .8
		g.closeBroadcast("")
		if !g.config.IsStrict {
			b.endedUntil = g.now + g.config.Timers.TFB2
		}
	case listening && event == tfb1Expired: // .11
		g.closeBroadcast("it is no longer heard")
	}
}

// hearBroadcast decides which event a BROADCAST or its END is.
func (g *Group) hearBroadcast(m *monp.Message) {
	b := &g.broadcast
	sameSpeaker := m.Originator == b.session.Originator
	sameCall := sameSpeaker && m.CallID == b.session.ID
	switch {
	case m.Originator == g.config.User: // an echo
	case m.Type == monp.BroadcastEnd:
		if sameCall {
			g.stepBroadcast(broadcastEndHeard, nil)
		}
	case sameCall && (b.isAnothers() || g.now < b.endedUntil):
		g.stepBroadcast(sameBroadcastHeard, nil)
	case b.state == b1Idle || b.state == b4Ignoring || sameSpeaker: // a speaker's new broadcast shows that its last has ended
		media, usable := g.checkMedia(m, typeChange{})
		if usable {
			g.stepBroadcast(newBroadcastHeard, &announced{*m, media, g.now})
		}
	}
}

// broadcastPatience is a listener's TFB1: three repeats, and some slack. A listener cannot talk, so the standard's five
// minutes after a lost END would be dangerous. If the broadcast does go on, its next repeat is joined.
func (g *Group) broadcastPatience() time.Duration {
	if g.config.IsStrict {
		return g.config.Timers.TFB1
	}
	return g.config.Timers.TFB2 * 7 / 2
}

func (b *broadcastCall) isAnothers() bool { return b.state != b1Idle && b.state != b2Speaking }

func (g *Group) listen() {
	b := &g.broadcast
	b.state, b.tfb1, b.tfb3 = b2Listening, g.after(g.broadcastPatience()), alarm.Off
	g.notify(BroadcastStarted, b.session.Originator, "")
}

func (g *Group) ignoreBroadcast(reason string) {
	g.closeBroadcast(reason)
	g.broadcast.state, g.broadcast.tfb1 = b4Ignoring, g.after(g.broadcastPatience())
}

func (g *Group) sendBroadcast() {
	b := &g.broadcast
	g.send(monp.Message{
		Type: monp.Broadcast, CallID: b.session.ID, CallType: monp.BroadcastCall, Originator: g.config.User, SDP: b.sdp,
	})
}

func (g *Group) sendBroadcastEnd() {
	g.send(monp.Message{Type: monp.BroadcastEnd, CallID: g.broadcast.session.ID, Originator: g.config.User})
}

func (g *Group) endOwnBroadcast(reason string) {
	g.sendBroadcastEnd()
	g.closeBroadcast(reason)
	g.startCopies(&g.broadcast.ends)
}

func (g *Group) closeBroadcast(reason string) {
	g.broadcast = broadcastCall{session: g.broadcast.session}
	g.notify(BroadcastEnded, g.broadcast.session.Originator, reason)
}

func (g *Group) expireBroadcast() {
	b := &g.broadcast
	if b.tfb1.Rings(g.now) {
		g.stepBroadcast(tfb1Expired, nil)
	}
	if b.tfb3.Rings(g.now) {
		g.stepBroadcast(tfb3Expired, nil)
	}
	if b.tfb2.rings(g.now, g.config.Timers.TFB2) {
		g.stepBroadcast(tfb2Expired, nil)
	}
	if b.ends.rings(g.now, 0) {
		g.sendBroadcastEnd()
	}
}

func (b *broadcastCall) deadline() alarm.Alarm { return b.tfb1.Or(b.tfb3, b.tfb2.next, b.ends.next) }
