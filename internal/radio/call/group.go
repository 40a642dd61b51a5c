package call

import (
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// Group is one radio's call control in one group. It holds four machines, each in a file of its own: the basic call,
// its type, the broadcast call and the emergency alert. It sends nothing until Join.
type Group struct {
	config    GroupConfig
	host      Host
	roundTrip time.Duration

	now     time.Duration
	effects []Effect
	linkUp  bool
	serial  int // of the newest session of either kind

	basic     basicCall
	urgency   typeControl
	broadcast broadcastCall
	alert     ownAlert
	alerts    heardAlerts
	unusable  []unusableCall
	ringAgain alarm.Alarm

	missedCaller wire.UserID // who is shown as an alert, for a call that the user is not in
}

// NewGroup returns a group with no call.
func NewGroup(config GroupConfig, host Host) *Group {
	return &Group{config: config, host: host}
}

// Join says that the link is up, or that the radio has stalled. It looks for a running call, and starts none.
func (g *Group) Join(now time.Duration) []Effect {
	g.begin(now)
	g.linkUp = true
	g.stepBasic(linkCameUp, nil)
	g.resumeUrgency()
	g.stepBroadcast(broadcastMissed, nil)
	g.resumeAlert()
	return g.finish()
}

// Leave says that the link is down. Nothing is sent until Join. A call stands through a short loss.
func (g *Group) Leave(now time.Duration) []Effect {
	g.begin(now)
	if g.linkUp {
		g.linkUp = false
		g.stepBasic(linkWentDown, nil)
	}
	return g.finish()
}

// Call says that the user presses. With no call it probes, and then joins one or sets one up.
// While the link is down, that waits for Join.
func (g *Group) Call(now time.Duration) []Effect {
	g.begin(now)
	g.stepBasic(userCalls, nil)
	return g.finish()
}

// Abandon says that the press has ended. If there is no call yet, none is set up.
func (g *Group) Abandon(now time.Duration) []Effect {
	g.begin(now)
	g.stepBasic(userGivesUp, nil)
	return g.finish()
}

// Receive takes a message from the group's address. It keeps no pointer to it.
//
// A radio may hear its own messages. Those that name their sender are dropped. A PROBE and an ANNOUNCEMENT do not, and
// their echoes do no harm. A call that names this user as its originator is joined, since the radio may have restarted.
func (g *Group) Receive(now time.Duration, m *monp.Message) []Effect {
	g.begin(now)
	if m.Group != g.config.ID {
		return nil
	}
	switch m.Type {
	case monp.Probe:
		g.stepBasic(probeHeard, nil)
		g.stepBroadcast(broadcastMissed, nil)
	case monp.Announcement:
		g.hearAnnouncement(m)
	case monp.EmergencyEnd, monp.ImminentPerilEnd:
		g.hearEnd(m)
		g.hearUnusableEnd(m)
		g.hearUnjoinedEnd(m)
	case monp.Broadcast, monp.BroadcastEnd:
		g.hearBroadcast(m)
	case monp.Alert, monp.AlertCancel:
		g.hearAlert(m)
	case monp.AlertAck:
		g.hearAlertAck(m)
	}
	return g.finish()
}

// Expire runs the timers that are due.
func (g *Group) Expire(now time.Duration) []Effect {
	g.begin(now)
	g.expireUrgency()
	g.expireBasic()
	g.expireBroadcast()
	g.expireOwnAlert()
	g.expireHeardAlerts()
	g.expireUnusable()
	if g.ringAgain.Rings(g.now) {
		g.ring()
	}
	return g.finish()
}

// Deadline is when Expire must next be called.
func (g *Group) Deadline() (at time.Duration, ok bool) {
	next := g.basic.deadline().Or(g.urgency.deadline(), g.broadcast.deadline(), g.alert.repeat.next, g.alerts.deadline(), g.ringAgain)
	for i := range g.unusable {
		next = next.Or(alarm.At(g.unusable[i].until))
	}
	return next.When()
}

// Session returns the group call, if the radio is in one.
func (g *Group) Session() (Session, bool) {
	if !g.basic.isEstablished() {
		return Session{}, false
	}
	session := g.basic.session
	session.Type, session.Changer = g.urgency.current.to, g.urgency.current.by
	return session, true
}

// IsProbing reports whether a press is waiting for a call.
func (g *Group) IsProbing() bool { return g.basic.state == s2Probing }

// Problems says what is wrong, in sentences for the radio's status.
func (g *Group) Problems(now time.Duration) []string {
	var problems []string
	for _, c := range g.unusable {
		if now < c.until {
			problems = append(problems, c.problem())
		}
	}
	if g.basic.state == s6Ignoring {
		problems = append(problems, "its call is not heard, since the user has left it or not answered: press or answer to join it")
	}
	if g.isAlertUnheard(now) {
		problems = append(problems, "no radio has acknowledged this radio's emergency alert")
	}
	if len(g.alerts.list) == maxAlertUsers {
		problems = append(problems, "the list of emergency alerts is full: each new one replaces the one heard longest ago")
	}
	return problems
}

func (g *Group) begin(now time.Duration) {
	g.now, g.effects = now, g.effects[:0]
}

// finish holds the call's type against the user's switch, since any event may have moved either.
func (g *Group) finish() []Effect {
	g.answerForUserInNeed()
	g.followSwitch()
	g.tellMissedHelp()
	return g.effects
}

func (g *Group) send(m monp.Message) {
	if g.linkUp {
		m.Group = g.config.ID
		g.effects = append(g.effects, Send{Message: m})
	}
}

func (g *Group) notify(kind NoticeKind, user wire.UserID, reason string) {
	g.effects = append(g.effects, Notice{Kind: kind, User: user, Reason: reason})
}

func (g *Group) after(wait time.Duration) alarm.Alarm { return alarm.At(g.now + wait) }

// randomWait returns whole milliseconds from 0 to the limit.
func (g *Group) randomWait(limit time.Duration) time.Duration {
	return time.Duration(g.host.Random(uint32(limit.Milliseconds())+1)) * time.Millisecond
}

func (g *Group) newSession(id monp.CallID, originator wire.UserID, media monp.Media) Session {
	g.serial++
	return Session{Serial: g.serial, ID: id, Originator: originator, Media: media, Type: queue.Normal}
}

// offer makes the session and the SDP of a call that this radio sets up.
func (g *Group) offer() (Session, string) {
	media, origin := g.host.Offer()
	session := g.newSession(monp.CallID(g.host.Random(1<<16)), g.config.User, media)
	session.Originates = true
	return session, media.SDP(origin)
}
