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

// chooseCarrier keeps the last carrier if it still can, or else takes the selected group, or else any that can.
func (a *ownAlert) chooseCarrier(configs []Config, selected int) {
	if !a.isOn {
		return
	}
	last := slices.IndexFunc(configs, func(c Config) bool { return c.Name == a.carrier })
	first := slices.IndexFunc(configs, func(c Config) bool { return c.carriesAlerts() })
	a.carrier = ""
	for _, n := range []int{last, selected, first} {
		if n >= 0 && configs[n].carriesAlerts() {
			a.carrier = configs[n].Name
			return
		}
	}
}

// SetAlert raises or cancels the user's alert.
func (s *Set) SetAlert(on bool) error {
	selected := &s.selected.Config
	hasStandIn := selected.Calls.ID == "" && slices.ContainsFunc(s.configs, func(c Config) bool { return c.carriesAlerts() })
	switch {
	case on == s.alert.isOn:
	case !on:
		for _, g := range s.running {
			_ = g.setAlert(false) // only a group without call control refuses, and it has none to cancel
		}
		s.alert.isOn, s.alert.raisedIn = false, nil
	case selected.carriesAlerts():
		s.replaceCarrier(selected.Name)
		s.alert.isOn = true
		s.carryAlert(false)
	case hasStandIn:
		s.alert.isOn = true
		s.Arrange(s.configs, selected.Name)
	default:
		return s.selected.setAlert(true) // which says why not
	}
	return nil
}

// followCarrier hands the alert to the selected group once that is on the air, and lets a carrier go that has sent
// its last cancel.
func (s *Set) followCarrier() {
	carrier, selected := s.Named(s.alert.carrier), s.selected
	switch {
	case s.alert.isOn:
		if carrier != selected && selected.Config.carriesAlerts() && selected.mesh.signalling.IsUp() {
			s.replaceCarrier(selected.Config.Name)
		}
	case carrier == nil || carrier.mesh.calls == nil:
		s.replaceCarrier("")
	case !carrier.mesh.calls.IsCancelling() && !carrier.IsTaken() && carrier.Floor().IsIdle():
		s.replaceCarrier("")
	}
}

// replaceCarrier stops a group that ran only for the alert's sake.
func (s *Set) replaceCarrier(name string) {
	g := s.Named(s.alert.carrier)
	s.alert.carrier = name
	if g != nil && g != s.selected && !g.Config.Scan {
		g.leave(Changed)
		s.running = slices.DeleteFunc(s.running, func(other *Group) bool { return other == g })
	}
}

// carryAlert raises the alert in groups that have just started. The user is told if the selected one cannot carry it.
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
		isWanted := g == carrier || g == s.selected || slices.Contains(was, g.Config.Name)
		if isWanted && g.setAlert(true) == nil {
			s.alert.raisedIn = append(s.alert.raisedIn, g.Config.Name)
		}
	}
	if isNewSelection && !s.selected.Config.carriesAlerts() {
		reason := "it stays in this group, since the selected one cannot carry it"
		d.Report(event.Event{Kind: event.OwnAlert, On: new(true), Group: carrier.Config.Name, Position: s.selected.heard.Place, Reason: reason})
	}
	s.followCarrier()
}

func (s *Set) alertProblem() string {
	switch {
	case !s.alert.isOn || s.alert.carrier == s.selected.Config.Name:
		return ""
	case s.alert.carrier == "":
		return "this user's alert is not sent: no group has a group_id and permits alerts"
	}
	return "this user's alert goes to the group " + s.alert.carrier + ", since the selected group has no group_id or no link, or does not permit alerts"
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
