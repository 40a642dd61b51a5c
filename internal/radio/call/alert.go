package call

import (
	"errors"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/call/monp"
)

// alertState is a state of clause 12.2.2, or the step between them in which the CANCEL is repeated.
type alertState uint8

const (
	e1NoEmergency alertState = iota
	e2Emergency
	e1Cancelling
)

// maxAlertUsers bounds the list of alerts, and that of the users who have acknowledged this radio's.
const maxAlertUsers = 256

// ownAlert is the sender's half of the machine of clause 12.2.
type ownAlert struct {
	state        alertState
	since        time.Duration
	repeat       quickRepeat // of the ALERT (TFE2), or of the CANCEL
	location     wire.Optional[monp.Fix]
	acknowledged []wire.UserID
}

// SetAlert raises or cancels this user's emergency alert. Either goes out when a link that is down comes back.
func (g *Group) SetAlert(now time.Duration, on bool) ([]Effect, error) {
	g.begin(now)
	a := &g.alert
	switch {
	case on && !g.config.Permissions.Alert:
		return nil, errors.New("this user is not permitted to raise an emergency alert")
	case on && a.state != e2Emergency: // 12.2.3.1
		a.state, a.since = e2Emergency, now
		g.resumeAlert()
	case !on && a.state == e2Emergency: // 12.2.3.5
		a.state, a.acknowledged = e1Cancelling, nil
		g.urgency.calledInAlert = false
		g.resumeAlert()
	}
	return g.finish(), nil
}

// SetLocation sets where the next ALERT says that this user is.
func (g *Group) SetLocation(location wire.Optional[monp.Fix]) { g.alert.location = location }

// IsCancelling reports whether the CANCEL of this radio's alert has yet to be sent or repeated.
func (g *Group) IsCancelling() bool { return g.alert.state == e1Cancelling }

// Acknowledged returns who has heard this radio's present alert, first to last.
func (g *Group) Acknowledged() []wire.UserID { return slices.Clone(g.alert.acknowledged) }

// resumeAlert sends the ALERT or the CANCEL, and begins its repeats.
func (g *Group) resumeAlert() {
	switch a := &g.alert; a.state {
	case e2Emergency:
		g.sendAlertState()
		g.startRepeats(&a.repeat, g.config.Timers.TFE2)
	case e1Cancelling:
		g.sendAlertState()
		g.startCopies(&a.repeat)
		g.endCancelling()
	}
}

// endCancelling follows a CANCEL. It is not the last while the link is down.
func (g *Group) endCancelling() {
	if g.linkUp && g.alert.repeat.next == alarm.Off {
		g.alert.state = e1NoEmergency
	}
}

func (g *Group) sendAlertState() {
	me := g.config.User
	if g.alert.state == e2Emergency {
		g.send(monp.Message{Type: monp.Alert, Originator: me, Organisation: g.config.Organisation, Location: locationToSend(g.alert.location, g.now, g.config.IsStrict)})
	} else {
		g.send(monp.Message{Type: monp.AlertCancel, Originator: me, Sender: me})
	}
}

func (g *Group) expireOwnAlert() {
	a := &g.alert
	switch {
	case a.state == e2Emergency && a.repeat.rings(g.now, g.config.Timers.TFE2): // 12.2.3.2
		g.sendAlertState()
	case a.state == e1Cancelling && a.repeat.rings(g.now, 0):
		g.sendAlertState()
		g.endCancelling()
	}
}

// locationToSend leaves the age out for a strict radio, since the standard has none.
func locationToSend(fix wire.Optional[monp.Fix], now time.Duration, isStrict bool) wire.Optional[monp.Location] {
	fix.Value.At.Present = fix.Value.At.Present && !isStrict
	return monp.Aged(fix, now)
}

// hearAlertAck has no row in the standard, which tells the sender nothing.
func (g *Group) hearAlertAck(m *monp.Message) {
	a := &g.alert
	isForMine := a.state == e2Emergency && m.Originator == g.config.User && m.Sender != g.config.User
	if isForMine && len(a.acknowledged) < maxAlertUsers && !slices.Contains(a.acknowledged, m.Sender) {
		a.acknowledged = append(a.acknowledged, m.Sender)
		g.notify(AlertAcknowledged, m.Sender, "")
	}
}

func (g *Group) isAlertUnheard(now time.Duration) bool {
	a := &g.alert
	return a.state == e2Emergency && len(a.acknowledged) == 0 && now-a.since >= g.config.Timers.TFE2
}
