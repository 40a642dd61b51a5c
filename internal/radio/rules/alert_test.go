package rules

import (
	"math"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel/group"
)

// Rule 3.

// alertLog is the user's own alert.
type alertLog struct {
	isOn      bool
	carrier   audience      // the group that it must be sent in; empty if the config has lost that group
	raisedIn  []audience    // the groups whose last word of it was an ALERT
	changedAt time.Duration // what leaves in that instant may be from before the change
	due       time.Duration
	location  wire.Optional[monp.Location] // that it must have
}

// allow gives the radio one gap between repeats, from a time at which it could not yet have sent.
func (a *alertLog) allow(from time.Duration) { a.due = max(a.due, from+alertRepeat+50*ms) }

// restart forgets what a radio need not remember.
func (a *alertLog) restart(now time.Duration) {
	a.raisedIn = slices.DeleteFunc(a.raisedIn, func(group audience) bool { return !a.isOn || group != a.carrier })
	a.location.Present = a.location.Present && a.isOn
	a.allow(now)
}

func (u *user) setAlert(on bool) {
	u.input(func(core *radio.Radio, now time.Duration) {
		was := u.urgency()
		if core.SetAlert(now, on) != nil {
			return
		}
		if on != u.alert.isOn {
			u.alert.isOn, u.alert.changedAt, u.alert.carrier = on, now, ""
			u.alert.allow(now)
		}
		u.followCarrier()
		u.noteUrgency(was, on)
	})
}

func (u *user) locate(place monp.Location) {
	u.input(func(core *radio.Radio, now time.Duration) {
		u.alert.location, u.alert.changedAt = wire.Some(place), now
		core.Locate(now, wire.Some(place))
	})
}

func (u *user) canCarryAlert(name audience) bool {
	return slices.ContainsFunc(u.Config.Groups, func(g group.Config) bool {
		return audience(g.Name) == name && g.Calls.ID != "" && g.Calls.Permissions.Alert
	})
}

func (u *user) noteAlertCue(e event.Event) {
	if e.Kind == event.Group {
		u.followCarrier()
	}
}

func (u *user) followCarrier() {
	a := &u.alert
	a.raisedIn = slices.DeleteFunc(a.raisedIn, func(group audience) bool { return !u.canCarryAlert(group) })
	awaitsLink := u.hasNoLink && u.canCarryAlert(a.carrier) // an alert moves only to a group that is on the air
	switch {
	case !a.isOn, awaitsLink:
	case a.carrier != u.selected && u.canCarryAlert(u.selected):
		a.carrier = u.selected
		a.allow(u.crew.Now())
	case !u.canCarryAlert(a.carrier):
		a.carrier = ""
	}
	// The alert moves on from a group that the radio no longer listens to, and that group forgets it by itself.
	a.raisedIn = slices.DeleteFunc(a.raisedIn, func(name audience) bool {
		isScanned := slices.ContainsFunc(u.Config.Groups, func(g group.Config) bool { return audience(g.Name) == name && g.Scan })
		return name != a.carrier && name != u.selected && !isScanned
	})
}

func (u *user) watchAlert(to audience, m *monp.Message) {
	a := &u.alert
	if m.Type != monp.Alert && m.Type != monp.AlertCancel || u.hasNoLink {
		return
	}
	u.followCarrier()
	isNews := slices.Contains(a.raisedIn, to) != (m.Type == monp.Alert)
	if isNews {
		u.crew.tell(u, "  %v goes to %s", m.Type, to)
	}
	a.raisedIn = slices.DeleteFunc(a.raisedIn, func(group audience) bool { return group == to })
	isCurrent := u.crew.Now() > a.changedAt
	if m.Type == monp.AlertCancel {
		if isCurrent && !u.holds(alertStays, !a.isOn || to != a.carrier) {
			u.breaks(alertStays, "cancels its alert in %s", to)
		}
		return
	}
	a.raisedIn = append(a.raisedIn, to)
	if a.carrier == "" && a.isOn && isCurrent { // the selected group cannot carry it, so the radio has chosen
		a.carrier = to
	}
	if to == a.carrier {
		a.allow(u.crew.Now())
	}
	if isCurrent && !u.holds(alertEnds, a.isOn) {
		u.breaks(alertEnds, "sends an alert that its user has ended")
	}
	isThere := m.Location.Present && math.Abs(m.Location.Value.Latitude-a.location.Value.Latitude) < 0.001
	if isCurrent && a.location.Present && !u.holds(alertLocates, isThere) {
		u.breaks(alertLocates, "sends %v, and its user is at %v", m, a.location.Value)
	}
}

func (u *user) judgeAlertTimes() {
	a, now := &u.alert, u.crew.Now()
	if !a.isOn && len(a.raisedIn) == 0 {
		return
	}
	u.followCarrier()
	switch {
	case u.Stalled() || u.hasNoLink:
		a.allow(now)
	case a.isOn && a.carrier != "" && !u.holds(alertStays, now <= a.due):
		u.breaks(alertStays, "has sent no alert to %s for over %v", a.carrier, alertRepeat)
	case !a.isOn && len(a.raisedIn) > 0 && !u.holds(alertEnds, now <= a.due):
		u.breaks(alertEnds, "has sent no cancel to %q", a.raisedIn)
	}
}
