package call

import (
	"cmp"
	"time"

	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// basicState is a state of clause 10.2.2.3.
type basicState uint8

const (
	s1Idle basicState = iota
	s2Probing
	s3InCall
	s3Lingering // fad's own: the last half minute of an old call, in which the radio still hears and talks
	s4Ringing   // S5 too, if the announcement wants an ACCEPT
	s6Ignoring
	s7GivenUp
)

type basicEvent uint8

const (
	userCalls basicEvent = iota
	userGivesUp
	userAnswers
	userHangsUp
	linkCameUp
	linkWentDown
	probeHeard
	sameCallHeard   // with the same type, change time and changer
	betterCallHeard // a usable one that wins the merge; with no call, any usable one
	worseCallHeard
	tfg1Expired
	tfg2Expired
	tfg3Expired
	tfg4Expired
	tfg5Expired
	tfg6Expired
	outageTooLong
)

const tooLong = "it has reached its longest duration"

// longestOutage is how long a call stands without a link.
const longestOutage = 30 * time.Second

// basicCall is the machine of clause 10.2.2.
type basicCall struct {
	state    basicState
	session  Session
	sdp      string
	start    monp.UnixTime
	refresh  time.Duration
	probed   bool      // a probe waits for its answer
	unjoined announced // in S4 and S6: the call as it was last announced

	probesUntil time.Duration // the answer to a later probe would come after a stretched TFG1

	tfg1, tfg2, tfg3, tfg4, tfg5, tfg6 alarm.Alarm
	outage                             alarm.Alarm
	news                               quickRepeat
	answers, corrections               spacing
}

// announced is an ANNOUNCEMENT, with its media if it is of another call.
type announced struct {
	monp.Message
	media   monp.Media
	heardAt time.Duration
}

// stepBasic is the table of clause 10.2.2.4. An event with no row is dropped.
func (g *Group) stepBasic(event basicEvent, heard *announced) {
	b := &g.basic
	idle, probing, inCall := b.state == s1Idle, b.state == s2Probing, b.isEstablished()
	ringing, ignoring, givenUp := b.state == s4Ringing, b.state == s6Ignoring, b.state == s7GivenUp
	isStrict := g.config.IsStrict
	switch {
	case (idle || givenUp) && event == userCalls: // .2.1, .5.6
		b.state = s2Probing
		g.urgency.calledInAlert, g.urgency.owesRaise = g.alert.state == e2Emergency, true
		g.startProbing()
	case !probing && !inCall && event == betterCallHeard && !isStrict && heard.isUrgent(): // a call for help never rings
		g.joinCall(heard)
		g.acceptIfAsked(heard)
	case idle && event == betterCallHeard && g.ringsFirst(): // .3.3 step 8
		g.ringFor(heard)
	case idle && event == betterCallHeard: // .3.3 step 9
		g.joinCall(heard)
		g.acceptIfAsked(heard)

	case probing && event == tfg1Expired: // .3.1
		g.originate()
	case probing && event == betterCallHeard: // .3.2
		g.joinCall(heard)
	case probing && (event == userGivesUp || event == userHangsUp): // .5.5
		g.giveUp()
	case givenUp && event == betterCallHeard: // .5.7
		g.ignore(heard)
	case givenUp && event == tfg1Expired: // .5.8
		b.state = s1Idle

	case ringing && (event == userAnswers || event == userCalls): // .3.4, .3.5; a press answers too
		call := b.unjoined
		g.urgency.owesRaise = event == userCalls
		g.joinCall(&call)
		g.acceptIfAsked(&call)
	case ringing && event == userHangsUp: // .3.7
		g.leave(&b.unjoined, "you refused the call")
	case ringing && event == tfg4Expired: // .3.8
		g.leave(&b.unjoined, "you missed the call")
	case ringing && event == betterCallHeard: // the standard drops it, and would answer a call that has since been merged
		g.noteUnjoined(heard)
	case ignoring && event == betterCallHeard && !isStrict && !heard.isSameCall(&b.unjoined):
		g.ringFor(heard)
	case ignoring && event == betterCallHeard: // .5.2
		g.ignore(heard)
	case ignoring && (event == userCalls || event == userAnswers): // .5.3
		call := b.unjoined
		g.urgency.owesRaise = true
		g.joinCall(&call)
	case ignoring && event == tfg5Expired: // .5.4
		g.basic = basicCall{}

	case inCall && event == userCalls:
		g.urgency.owesRaise = g.urgency.raisesAtPress
	case inCall && event == probeHeard && !b.probed: // .2.3
		b.probed = true
		b.tfg2 = g.answerTime(b.answers)
	case inCall && event == tfg2Expired: // .4.1
		g.announce()
	case inCall && event == sameCallHeard: // .4.2
		b.stopProbing()
		if heard.AnswersProbe || !b.probed {
			g.noteAnnouncement()
		}
	case inCall && event == betterCallHeard: // .6.1
		g.joinCall(heard)
	case inCall && event == userHangsUp: // .5.1
		g.leave(g.ownCall(), "you left the call")
	case inCall && event == tfg6Expired && isStrict: // .5.9
		g.leave(g.ownCall(), tooLong)
	case inCall && event == worseCallHeard && !isStrict: // its members need not wait for TFG2 to merge
		g.announceSoon()
	case inCall && event == tfg6Expired: // this radio's clock may be wrong, so it waits for the others to stop
		b.state = s3Lingering
		g.noteAnnouncement()
	case inCall && event == tfg5Expired && g.urgency.current.to == queue.Normal: // .5.4
		g.endCall(tooLong)

	// The standard has no link, and probes only for a press.
	case event == linkCameUp:
		b.outage = alarm.Off
		if probing || !isStrict {
			g.startProbing()
		}
	case event == linkWentDown:
		b.outage = g.after(longestOutage)
		b.stopProbing()
		if givenUp {
			b.state = s1Idle
		}
	case inCall && event == outageTooLong:
		g.endCall("the link is down")
	case event == tfg3Expired && g.now < b.probesUntil: // .2.2
		g.probe()
	case event == tfg1Expired:
		b.stopProbing()
	}
}

// hearAnnouncement decides which event an ANNOUNCEMENT is.
func (g *Group) hearAnnouncement(m *monp.Message) {
	change, ok := announcedChange(m)
	if !ok {
		return
	}
	b := &g.basic
	if b.isOf(m) && m.StartTime == b.start {
		g.hearChange(m, change)
		if change == g.urgency.current {
			g.stepBasic(sameCallHeard, &announced{Message: *m})
		}
		return
	}
	media, usable := g.checkMedia(m, change)
	switch {
	case !usable:
	case b.isEstablished() && g.urgency.hasEnded(m.CallID, change) && !g.config.IsStrict:
		g.endSoon(m, change) // an emergency that is over must not win a merge
	case !b.isEstablished() || g.losesTo(m, change):
		g.stepBasic(betterCallHeard, &announced{*m, media, g.now})
	default:
		g.stepBasic(worseCallHeard, nil)
	}
}

// losesTo is the order of a merge (.6.1). The standard lacks the last step, and would keep such calls apart.
func (g *Group) losesTo(m *monp.Message, change typeChange) bool {
	order := cmp.Or(
		cmp.Compare(g.urgency.current.to, change.to),
		cmp.Compare(m.StartTime, g.basic.start),
		cmp.Compare(m.CallID, g.basic.session.ID),
	)
	if order == 0 && !g.config.IsStrict {
		return m.Originator < g.basic.session.Originator
	}
	return order < 0
}

func (g *Group) startProbing() {
	if g.linkUp {
		g.basic.tfg1, g.basic.probesUntil = g.after(g.probeWait()), g.now+g.config.Timers.TFG1
		g.probe()
	}
}

func (g *Group) probe() {
	g.send(monp.Message{Type: monp.Probe})
	g.basic.tfg3 = g.after(g.config.Timers.TFG3)
}

func (g *Group) originate() {
	session, sdp := g.offer()
	g.enterCall(session, sdp, g.clockLabel(), g.config.Timers.Refresh)
	g.enterType(g.ownChange(g.wanted()))
	g.announce()
	g.startCopies(&g.basic.news)
	g.notify(Started, g.config.User, "")
}

func (g *Group) joinCall(heard *announced) {
	change, _ := announcedChange(&heard.Message)
	g.enterCall(g.newSession(heard.CallID, heard.Originator, heard.media), heard.SDP, heard.StartTime, heard.Refresh)
	g.enterType(change)
	g.noteAnnouncement()
	g.notify(Joined, heard.Originator, "")
}

func (g *Group) enterCall(session Session, sdp string, start monp.UnixTime, refresh time.Duration) {
	b := &g.basic
	b.state, b.session, b.sdp, b.start, b.refresh = s3InCall, session, sdp, start, refresh
	b.stopProbing()
	b.news, b.tfg4, b.tfg6 = quickRepeat{}, alarm.Off, g.after(g.timeLeft(g.config.MaxDuration, start))
}

func (g *Group) acceptIfAsked(heard *announced) {
	if heard.WantsAccept {
		g.send(monp.Message{Type: monp.Accept, CallID: heard.CallID, CallType: heard.CallType, Sender: g.config.User})
	}
}

func (g *Group) endCall(reason string) {
	g.notify(Ended, g.basic.session.Originator, reason)
	g.basic = basicCall{}
	g.leaveType()
}

func (g *Group) announce() {
	g.send(g.announcement())
	g.noteAnnouncement()
}

func (g *Group) announcement() monp.Message {
	b, change := &g.basic, g.urgency.current
	return monp.Message{
		Type: monp.Announcement, CallID: b.session.ID, Originator: b.session.Originator, StartTime: b.start,
		CallType: groupCallTypes[change.to], ChangeTime: change.at, Changer: change.by,
		Refresh: b.refresh, SDP: b.sdp, AnswersProbe: b.probed,
	}
}

// announceSoon corrects a radio that is out of date, unless another does so first.
func (g *Group) announceSoon() {
	b := &g.basic
	at := g.answerTime(b.corrections)
	b.corrections.take(g.now, correctionGap)
	b.tfg2 = b.tfg2.Or(at)
}

// noteAnnouncement starts the wait that follows an announcement of this call, by any radio.
func (g *Group) noteAnnouncement() {
	b := &g.basic
	if b.probed {
		b.probed = false
		if !g.config.IsStrict {
			b.answers.freeAt = g.now + g.config.Timers.TFG3
		}
	}
	// An interval from the air must not make this radio flood the group.
	refresh := max(b.refresh, min(time.Second, g.config.Timers.Refresh))
	if b.state == s3Lingering && g.urgency.current.to == queue.Normal {
		b.tfg2, b.tfg5 = alarm.Off, g.after(3*refresh)
		return
	}
	b.tfg2, b.tfg5 = g.after(refresh*2/3+g.randomWait(refresh*2/3)), alarm.Off
}

func (g *Group) expireBasic() {
	b := &g.basic
	for _, timer := range [...]struct {
		alarm *alarm.Alarm
		event basicEvent
	}{
		{&b.outage, outageTooLong}, {&b.tfg1, tfg1Expired}, {&b.tfg3, tfg3Expired},
		{&b.tfg2, tfg2Expired}, {&b.tfg4, tfg4Expired}, {&b.tfg6, tfg6Expired}, {&b.tfg5, tfg5Expired},
	} {
		if timer.alarm.Rings(g.now) {
			g.stepBasic(timer.event, nil)
		}
	}
	if b.news.rings(g.now, 0) {
		g.announce()
	}
}

func (b *basicCall) stopProbing() { b.tfg1, b.tfg3 = alarm.Off, alarm.Off }

func (b *basicCall) isEstablished() bool { return b.state == s3InCall || b.state == s3Lingering }

// isOf reports whether a message names this call.
func (b *basicCall) isOf(m *monp.Message) bool {
	return b.isEstablished() && m.CallID == b.session.ID && m.Originator == b.session.Originator
}

func (b *basicCall) deadline() alarm.Alarm {
	return b.tfg1.Or(b.tfg2, b.tfg3, b.tfg4, b.tfg5, b.tfg6, b.outage, b.news.next)
}
