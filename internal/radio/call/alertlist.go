package call

import (
	"cmp"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
)

// Alert is another user's call for help, for the radio's status. Its text is printable.
type Alert struct {
	User         wire.UserID    `json:"user_id"`
	Organisation string         `json:"organisation"`
	Location     *monp.Location `json:"location,omitempty"`
	HeardMsAgo   int64          `json:"heard_ms_ago"`
}

// The standard acknowledges an alert once, so one lost ACK would leave its sender in doubt for good. Here the first
// few repeats are acknowledged too, and then one for each TFE1.
const (
	eagerAcks = 4
	ackSpread = 250 * time.Millisecond // so that a large group does not answer at one instant
	ackGap    = 50 * time.Millisecond  // between any two ACKs of this radio
)

// heardAlerts is the receiver's half of the machine of clause 12.2: the list of users in emergency.
type heardAlerts struct {
	list             []heardAlert
	acks, cancelAcks spacing
}

type heardAlert struct {
	user         wire.UserID
	organisation string
	location     wire.Optional[monp.Fix]
	heard        time.Duration
	tfe1         alarm.Alarm

	ack      alarm.Alarm
	acks     spacing
	acksSent int
}

// HasAlerts reports whether Alerts would list any.
func (g *Group) HasAlerts() bool {
	return len(g.alerts.list) > 0 || slices.ContainsFunc(g.unusable, unusableCall.isEmergency) || g.MissesHelp()
}

// HasAlertOf reports whether a user's alert is on.
func (g *Group) HasAlertOf(user wire.UserID) bool {
	return slices.ContainsFunc(g.alerts.list, func(a heardAlert) bool { return a.user == user })
}

// Alerts lists the other users who are in emergency. One whose call for help this radio is not in is among them.
func (g *Group) Alerts(now time.Duration) []Alert {
	var alerts []Alert
	for _, a := range g.alerts.list {
		alert := Alert{
			User: wire.Printable(a.user), Organisation: wire.Printable(a.organisation), HeardMsAgo: (now - a.heard).Milliseconds(),
		}
		if a.location.Present {
			alert.Location = new(a.location.Value.LocationAt(now))
		}
		alerts = append(alerts, alert)
	}
	addCaller := func(user wire.UserID, heard time.Duration) {
		user = wire.Printable(user)
		if !slices.ContainsFunc(alerts, func(a Alert) bool { return a.User == user }) {
			alerts = append(alerts, Alert{User: user, HeardMsAgo: (now - heard).Milliseconds()})
		}
	}
	for _, c := range g.unusable {
		if c.isEmergency() {
			addCaller(c.change.by, c.heard)
		}
	}
	if g.MissesHelp() {
		addCaller(g.basic.unjoined.Changer, g.basic.unjoined.heardAt)
	}
	return alerts
}

// hearAlert is the table of clause 12.2.3 for an ALERT or a CANCEL. It is the same in E1 and E2.
func (g *Group) hearAlert(m *monp.Message) {
	index := slices.IndexFunc(g.alerts.list, func(a heardAlert) bool { return a.user == m.Originator })
	listed := index >= 0
	switch {
	case m.Originator == g.config.User: // an echo
	case m.Type == monp.Alert && !listed: // .3
		g.renewAlert(g.listAlert(m.Originator), m)
		g.effects = append(g.effects, Notice{Kind: AlertRaised, User: m.Originator, Location: m.Location})
	case m.Type == monp.Alert: // .4
		g.renewAlert(&g.alerts.list[index], m)
	case m.Type == monp.AlertCancel && listed: // .6
		g.unlistAlert(index, "cancelled")
		if g.config.IsStrict || g.alerts.cancelAcks.take(g.now, ackGap) {
			g.send(monp.Message{Type: monp.AlertCancelAck, Originator: m.Originator, Sender: g.config.User})
		}
	}
}

// listAlert always finds room, since a new call for help must be heard.
func (g *Group) listAlert(user wire.UserID) *heardAlert {
	h := &g.alerts
	if len(h.list) == maxAlertUsers {
		stalest := slices.MinFunc(h.list, func(a, b heardAlert) int { return cmp.Compare(a.heard, b.heard) })
		g.unlistAlert(slices.IndexFunc(h.list, func(a heardAlert) bool { return a.user == stalest.user }), "the list is full")
	}
	h.list = append(h.list, heardAlert{user: user})
	return &h.list[len(h.list)-1]
}

func (g *Group) renewAlert(a *heardAlert, m *monp.Message) {
	a.organisation, a.heard, a.tfe1 = m.Organisation, g.now, g.after(g.config.Timers.TFE1)
	if m.Location.Present { // the last known place is better than none
		a.location = wire.Some(m.Location.Value.FixAt(g.now))
	}
	if g.config.IsStrict {
		if a.acksSent == 0 { // .3, and not .4
			g.acknowledge(a)
		}
		return
	}
	gap := correctionGap
	if a.acksSent+1 >= eagerAcks {
		gap = g.config.Timers.TFE1
	}
	if a.ack == alarm.Off && a.acks.take(g.now, gap) {
		a.ack = g.after(g.randomWait(ackSpread))
	}
}

func (g *Group) acknowledge(a *heardAlert) {
	a.acksSent = min(a.acksSent+1, eagerAcks)
	g.send(monp.Message{Type: monp.AlertAck, Originator: a.user, Sender: g.config.User})
}

func (g *Group) unlistAlert(index int, reason string) {
	g.notify(AlertEnded, g.alerts.list[index].user, reason)
	g.alerts.list = slices.Delete(g.alerts.list, index, index+1)
}

func (g *Group) expireHeardAlerts() {
	h := &g.alerts
	for i := len(h.list) - 1; i >= 0; i-- {
		a := &h.list[i]
		switch {
		case a.tfe1.Rings(g.now): // .7
			g.unlistAlert(i, "it is no longer heard")
		case !a.ack.Rings(g.now):
		case h.acks.take(g.now, ackGap):
			g.acknowledge(a)
		default:
			a.ack = alarm.At(h.acks.freeAt)
		}
	}
}

func (h *heardAlerts) deadline() alarm.Alarm {
	next := alarm.Off
	for i := range h.list {
		next = next.Or(h.list[i].tfe1, h.list[i].ack)
	}
	return next
}
