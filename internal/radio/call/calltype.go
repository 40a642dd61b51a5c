package call

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
	"fad/queue"
)

// typeControl is the machine of clause 10.2.3. Its state is the present type: T1 is emergency, T2 normal and T3
// imminent peril. It is in T0 while there is no call.
type typeControl struct {
	current typeChange
	typeHistory

	switched      queue.CallType // the user's switch, as far as it is permitted
	mostSwitched  queue.CallType // the highest that this radio has wanted since it started
	owesRaise     bool           // the user has thrown the switch or asked for a call, and the call has not followed yet
	raisesAtPress bool           // the switch has moved, and no call has followed it yet
	calledInAlert bool           // the user asked for this call with the alert on

	lapse   alarm.Alarm // TFG13 or TFG14
	renewal alarm.Alarm // half of that
	raises  spacing

	ending   monp.Message // the END that this user sent
	endsLeft int          // what remains of CFG11 or CFG12
	endAgain alarm.Alarm  // TFG11 or TFG12
}

// SetUrgency sets the user's own switch. While it is above the call's type, the call is raised, whoever or whatever
// lowered it. When it falls, the call is lowered if this user raised it. It starts no call.
func (g *Group) SetUrgency(now time.Duration, level queue.CallType) []Effect {
	g.begin(now)
	u := &g.urgency
	level = g.config.Permitted(level)
	if level != u.switched {
		// In the standard, neither an alert nor a switch that was thrown earlier raises a call. The user's press does.
		u.owesRaise = u.owesRaise || g.basic.isEstablished() && g.alert.state != e2Emergency
		u.raisesAtPress = true
	}
	u.switched = level
	return g.finish()
}

// EndUrgency ends the call's emergency or imminent peril. A user whose switch is still on raises it again.
func (g *Group) EndUrgency(now time.Duration) ([]Effect, error) {
	g.begin(now)
	current := g.urgency.current
	switch {
	case current.to == queue.Normal:
		return nil, errors.New("the group has no emergency or imminent peril call")
	case g.wanted() >= current.to:
		return nil, fmt.Errorf("this radio's own %s is still on", current.to)
	case current.by != g.config.User && !g.rulesOf(current.to).mayEnd:
		return nil, fmt.Errorf("this user is not permitted to end another user's %s call", current.to)
	}
	g.lower()
	return g.finish(), nil
}

// wanted is the type that this user asks for (.2).
func (g *Group) wanted() queue.CallType {
	if g.urgency.calledInAlert && g.config.Permissions.Emergency {
		return queue.Emergency
	}
	return g.urgency.switched
}

// followSwitch holds the user's rows of clause 10.2.3.4.
func (g *Group) followSwitch() {
	u, wanted := &g.urgency, g.wanted()
	u.mostSwitched = max(u.mostSwitched, wanted)
	if !g.basic.isEstablished() {
		return
	}
	// A radio that has restarted finds its user's emergency with the switch off. That is no wish to end it.
	raisedHere := u.current.by == g.config.User && u.current.to <= u.mostSwitched
	if raisedHere && wanted < u.current.to { // .8.1, .8.4
		g.lower()
	}
	if wanted > u.current.to && (u.owesRaise || !g.config.IsStrict) { // .7.1
		g.raise()
	}
	u.owesRaise, u.raisesAtPress = false, u.raisesAtPress && wanted > u.current.to
}

// hearChange is the table of clause 10.2.3.4.7.2, for an ANNOUNCEMENT of this call.
// Change times come from many clocks, so where they leave doubt, the more urgent type stands.
func (g *Group) hearChange(m *monp.Message, heard typeChange) {
	u := &g.urgency
	u.noteTime(heard.at)
	ended := u.hasEnded(m.CallID, heard)
	switch {
	case g.config.IsStrict:
		if heard.replaces(u.current) {
			g.become(heard)
		}
	case heard.to > u.current.to && ended: // its sender has missed the ENDs
		g.endSoon(m, heard)
	case heard.to > u.current.to: // 1b, 1c, 2b, 2c, whatever its time
		g.become(heard)
	case heard.to == u.current.to: // 1a, 2a
		isLater := cmp.Or(cmp.Compare(heard.at, u.current.at), cmp.Compare(heard.by, u.current.by)) > 0
		if isLater && !ended {
			g.become(heard)
		}
	case g.wanted() >= u.current.to && heard.at >= u.current.at: // its sender may ignore all but a later time
		g.raise()
	case g.followsCurrent(heard): // 1c, 1d, 2d: this radio has missed the ENDs
		// The old type is not noted as ended: if it is announced again, it stands.
		g.enterType(heard)
	default: // its sender has missed the raise
		g.announceSoon()
	}
}

// replaces is clause 10.2.3.4.7.2 to the letter.
func (c typeChange) replaces(stored typeChange) bool {
	if c.by == stored.by || c.to == stored.to {
		return c.at > stored.at
	}
	return c.to > stored.to || c.to == queue.Normal
}

// followsCurrent reports whether a less urgent change is new, and was made within the life of the present one.
// A longer gap is more likely a difference between two clocks.
func (g *Group) followsCurrent(heard typeChange) bool {
	u := &g.urgency
	gap := heard.at - u.current.at
	inItsLife := gap > 0 && gap <= wholeSeconds(2*g.rulesOf(u.current.to).life)
	return inItsLife && !u.knows(g.basic.session.ID, heard)
}

// hearEnd is .8.3 and .8.6, which test neither the call nor the time.
func (g *Group) hearEnd(m *monp.Message) {
	u := &g.urgency
	u.noteEnd(m, g.now)
	isForCall := g.basic.isOf(m) || g.config.IsStrict
	if !isForCall || u.current.to == queue.Normal || m.Type != g.rulesOf(u.current.to).end {
		return
	}
	end := typeChange{queue.Normal, m.ChangeTime, m.Changer}
	if isStale := end.at < u.current.at || end == u.lastEnd; isStale && !g.config.IsStrict {
		g.announceSoon() // its sender has missed the raise
		return
	}
	u.lastEnd = end
	g.endType(end)
}

func (g *Group) expireUrgency() {
	u := &g.urgency
	isMine := u.current.by == g.config.User && u.current.to == g.wanted()
	if u.renewal.Rings(g.now) && isMine {
		g.raise()
	}
	if u.lapse.Rings(g.now) { // .8.8, .8.9
		// The time stays, so that a renewal which this radio has missed is still the later change.
		g.endType(typeChange{queue.Normal, u.current.at, g.basic.session.Originator})
	}
	if u.endAgain.Rings(g.now) { // .8.2, .8.5
		g.sendEnd()
	}
	if u.correctAt.Rings(g.now) {
		u.corrections.freeAt = g.now + correctionGap
		g.send(u.correction)
	}
}

// resumeUrgency tells the group of a raise that it may have missed while the link was down.
func (g *Group) resumeUrgency() {
	if g.basic.isEstablished() && g.wanted() > queue.Normal {
		g.startCopies(&g.basic.news)
	}
}

func (g *Group) ownChange(to queue.CallType) typeChange {
	u := &g.urgency
	last := u.latest
	if u.current.at < lastLabel {
		last = max(last, u.current.at)
	}
	// One second is added so that every radio takes it to be later, whatever the clocks say.
	return typeChange{to, max(g.clockLabel(), last+1), g.config.User}
}

func (g *Group) raise() {
	g.become(g.ownChange(g.wanted()))
	if g.config.IsStrict || g.urgency.raises.take(g.now, g.config.Timers.TFG3) {
		g.announce()
	}
	g.startCopies(&g.basic.news)
}

func (g *Group) lower() {
	u, session := &g.urgency, g.basic.session
	rules, end := g.rulesOf(u.current.to), g.ownChange(queue.Normal)
	g.endType(end)
	u.lastEnd, u.endsLeft = end, rules.ends
	u.ending = monp.Message{
		Type: rules.end, CallID: session.ID, Originator: session.Originator, ChangeTime: end.at, Changer: end.by,
	}
	g.basic.news = quickRepeat{}
	g.sendEnd()
}

func (g *Group) sendEnd() {
	u := &g.urgency
	g.send(u.ending)
	u.endsLeft--
	if u.endsLeft > 0 {
		u.endAgain = g.after(g.rulesOf(typeEndedBy(u.ending.Type)).endGap)
	}
}

// endType makes the call a basic one, and notes that what it was is over.
func (g *Group) endType(end typeChange) {
	g.become(end)
	g.urgency.endAll(g.basic.session.ID)
}

// become replaces the present change within one call.
func (g *Group) become(change typeChange) {
	g.urgency.remember(g.basic.session.ID, g.urgency.current)
	g.enterType(change)
}

// enterType stores a change and starts its timer (.3 to .6, .9). Unless the radio is strict the timer is whole,
// since the change's age cannot be known.
func (g *Group) enterType(change typeChange) {
	u := &g.urgency
	u.current = change
	u.noteTime(change.at)
	u.lapse, u.renewal = alarm.Off, alarm.Off
	if change.to == queue.Normal {
		return
	}
	life := g.rulesOf(change.to).life
	u.lapse, u.renewal = g.after(life), g.after(life/2)
	if g.config.IsStrict {
		u.lapse, u.renewal = g.after(g.timeLeft(life, change.at)), alarm.Off
	}
	// A standard radio obeys any END, so none may follow a raise of its type.
	if change.to == typeEndedBy(u.ending.Type) {
		u.endAgain = alarm.Off
	}
	if change.to == typeEndedBy(u.correction.Type) && g.basic.isOf(&u.correction) {
		u.correctAt = alarm.Off
	}
}

// leaveType is .10.
func (g *Group) leaveType() {
	g.enterType(typeChange{})
	g.urgency.endAgain, g.urgency.calledInAlert, g.urgency.owesRaise = alarm.Off, false, false
}

func (u *typeControl) deadline() alarm.Alarm { return u.lapse.Or(u.renewal, u.endAgain, u.correctAt) }

// urgentRules is what differs between an emergency and an imminent peril.
type urgentRules struct {
	end          monp.Type
	life, endGap time.Duration
	ends         int
	mayEnd       bool
}

func (g *Group) rulesOf(urgent queue.CallType) urgentRules {
	c := &g.config
	if urgent == queue.Emergency {
		return urgentRules{monp.EmergencyEnd, c.EmergencyDuration, c.Timers.TFG11, c.Timers.CFG11, c.Permissions.EndEmergency}
	}
	return urgentRules{
		monp.ImminentPerilEnd, c.ImminentPerilDuration, c.Timers.TFG12, c.Timers.CFG12, c.Permissions.EndImminentPeril,
	}
}

func typeEndedBy(end monp.Type) queue.CallType {
	if end == monp.EmergencyEnd {
		return queue.Emergency
	}
	return queue.ImminentPeril
}
