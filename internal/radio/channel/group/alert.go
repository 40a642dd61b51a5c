package group

import (
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/radio/call"
)

// This file holds the third rule: a call for help stays on the air until its user ends it.
//
// The user's alert is raised in the selected group. If that cannot carry one, it stays in the last group that could,
// and the radio listens to that group as to a scanned one, so that its user hears who answers.

// reminderPause is the time between the cues for another user's alert, since a single one can be missed.
const reminderPause = 15 * time.Second

// ownAlert is the user's emergency alert.
type ownAlert struct {
	isOn     bool
	carrier  string   // the group that runs for its sake until its cancel has been sent; empty if none can carry it
	raisedIn []string // the carrier, and earlier ones that the radio still listens to
}

func (c *Config) carriesAlerts() bool { return c.Calls.ID != "" && c.Calls.Permissions.Alert }

// chooseCarrier takes the selected group, or else the last carrier, or else any group that can carry an alert.
func (a *ownAlert) chooseCarrier(configs []Config, selected int) {
	if !a.isOn {
		return
	}
	last := slices.IndexFunc(configs, func(c Config) bool { return c.Name == a.carrier })
	first := slices.IndexFunc(configs, func(c Config) bool { return c.carriesAlerts() })
	a.carrier = ""
	for _, n := range []int{selected, last, first} {
		if n >= 0 && configs[n].carriesAlerts() {
			a.carrier = configs[n].Name
			return
		}
	}
}

func (a *ownAlert) needs(group string) bool { return group == a.carrier }

// SetAlert raises or cancels the user's alert.
func (s *Set) SetAlert(on bool) error {
	switch {
	case on == s.alert.isOn:
	case on:
		if err := s.selected.setAlert(true); err != nil {
			return err
		}
		s.leaveCarrier()
		s.alert = ownAlert{isOn: true, carrier: s.selected.Config.Name, raisedIn: []string{s.selected.Config.Name}}
	default:
		for _, g := range s.running {
			_ = g.setAlert(false) // only a group without call control refuses, and it has none to cancel
		}
		s.alert.isOn = false
	}
	return nil
}

// isCarrierDone reports whether a carrier has sent the last cancel.
func (s *Set) isCarrierDone() bool {
	if s.alert.isOn || s.alert.carrier == "" {
		return false
	}
	g := s.Named(s.alert.carrier)
	return g == nil || g.mesh.calls == nil || !g.mesh.calls.IsCancelling()
}

// leaveCarrier stops a group that ran only for an alert which is over.
func (s *Set) leaveCarrier() {
	g := s.Named(s.alert.carrier)
	s.alert.carrier = ""
	if g != nil && g != s.selected && !g.Config.Scan {
		g.leave(Changed)
		s.running = slices.DeleteFunc(s.running, func(other *Group) bool { return other == g })
	}
}

// carryAlert raises the alert in a carrier that is new, and in groups that a reload has started afresh.
// The user is told if that is not the selected group.
func (s *Set) carryAlert(isNewSelection bool) {
	if !s.alert.isOn {
		return
	}
	carrier, d := s.Named(s.alert.carrier), s.station.Driver
	if carrier == nil {
		d.Report(event.Event{Kind: event.Fault, Reason: s.alertProblem()})
		return
	}
	was := s.alert.raisedIn
	s.alert.raisedIn = nil
	for _, g := range s.running {
		isWanted := g == carrier || slices.Contains(was, g.Config.Name)
		if isWanted && g.setAlert(true) == nil {
			s.alert.raisedIn = append(s.alert.raisedIn, g.Config.Name)
		}
	}
	if isNewSelection && carrier != s.selected {
		reason := "it stays in this group, since the selected one cannot carry it"
		d.Report(event.Event{Kind: event.OwnAlert, On: new(true), Group: carrier.Config.Name, Position: s.selected.heard.Place, Reason: reason})
	}
}

func (s *Set) alertProblem() string {
	switch {
	case !s.alert.isOn || s.alert.carrier == s.selected.Config.Name:
		return ""
	case s.alert.carrier == "":
		return "this user's alert is not sent: no group has a group_id and permits alerts"
	}
	return "this user's alert goes to the group " + s.alert.carrier + ", since the selected group has no group_id or does not permit alerts"
}

// AlertGroup is the group that carries the user's alert, or empty.
func (s *Set) AlertGroup() string {
	if !s.alert.isOn {
		return ""
	}
	return s.alert.carrier
}

// Acknowledged names who has heard the user's alert in the group that carries it.
func (s *Set) Acknowledged() []wire.UserID {
	if carrier := s.Named(s.AlertGroup()); carrier != nil {
		return carrier.mesh.calls.Acknowledged()
	}
	return nil
}

// Alert is another user's emergency alert.
type Alert struct {
	call.Alert
	Group string `json:"group"`
}

// Alerts is never nil, so that JSON shows an empty list.
func (s *Set) Alerts() []Alert {
	alerts := []Alert{}
	for _, g := range s.running {
		if !g.heard.IsAlerted {
			continue
		}
		for _, alert := range g.mesh.calls.Alerts(s.station.Now()) {
			alerts = append(alerts, Alert{alert, g.Config.Name})
		}
	}
	return alerts
}

// HearsAlert reports whether another user's alert is on in any group.
func (s *Set) HearsAlert() bool {
	return slices.ContainsFunc(s.running, func(g *Group) bool { return g.heard.IsAlerted })
}

func (s *Set) remindOfAlerts() {
	switch now := s.station.Now(); {
	case !s.HearsAlert():
		s.reminder = alarm.Off
	case s.reminder == alarm.Off:
		s.reminder = alarm.At(now + reminderPause)
	case s.reminder.Rings(now):
		s.reminder = alarm.At(now + reminderPause)
		oldest := s.Alerts()[0]
		s.station.Driver.Report(event.Event{Kind: event.AlertReminder, Group: oldest.Group, User: oldest.User})
	}
}
