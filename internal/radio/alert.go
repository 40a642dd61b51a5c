package radio

import (
	"errors"
	"slices"
	"time"

	"fad/internal/alarm"
	"fad/internal/event"
	"fad/internal/radio/call"
)

// The emergency alert. The user's own is sent in the selected group, and makes the user's calls emergencies.

// alertReminderPause is the time between the cues for another user's alert, since a single one can be missed.
const alertReminderPause = 15 * time.Second

// Alert is another user's emergency alert.
type Alert struct {
	call.Alert
	Group string `json:"group"`
}

// SetAlert raises or cancels the user's own alert.
func (r *Radio) SetAlert(now time.Duration, on bool) error {
	r.advance(now)
	var refusal error
	switch {
	case on && r.group.calls == nil:
		refusal = errNoCallControl
	case on:
		refusal = r.setAlertIn(r.group, true)
	default:
		for _, g := range r.groups {
			refusal = errors.Join(refusal, r.setAlertIn(g, false))
		}
	}
	if refusal != nil {
		r.report(event.Event{Kind: event.Fault, Reason: "the alert is as it was: " + refusal.Error()})
		r.settle()
		return refusal
	}
	if on != r.modes.alert {
		r.report(event.Event{Kind: event.OwnAlert, On: &on})
	}
	next := r.modes
	next.alert = on
	r.setModes(now, next)
	return nil
}

func (r *Radio) setAlertIn(g *group, on bool) error {
	if g.calls == nil || g.follows.alerts == on {
		return nil
	}
	effects, err := g.calls.SetAlert(r.now, on)
	r.carryOutCalls(g, effects)
	if err == nil {
		g.follows.alerts = on
	}
	return err
}

// followAlerts takes the user's own alert along to a newly selected group, and reminds the user of those of others.
func (r *Radio) followAlerts() {
	if r.modes.alert {
		_ = r.setAlertIn(r.group, true) // if the group allows none, status says so
	}
	switch {
	case !r.hearsAlert():
		r.alertReminder = alarm.Off
	case r.alertReminder == alarm.Off:
		r.alertReminder = alarm.At(r.now + alertReminderPause)
	case r.alertReminder.Rings(r.now):
		r.alertReminder = alarm.At(r.now + alertReminderPause)
		oldest := r.alerts()[0]
		r.report(event.Event{Kind: event.AlertReminder, Group: oldest.Group, User: oldest.User})
	}
}

func (r *Radio) hearsAlert() bool {
	return slices.ContainsFunc(r.groups, func(g *group) bool { return g.calls != nil && g.calls.HasAlerts() })
}

// alerts is never nil, so that JSON shows an empty list.
func (r *Radio) alerts() []Alert {
	alerts := []Alert{}
	for _, g := range r.groups {
		if g.calls == nil {
			continue
		}
		for _, alert := range g.calls.Alerts(r.now) {
			alerts = append(alerts, Alert{alert, g.Name})
		}
	}
	return alerts
}
