package agent

import (
	"fad/arbiter/wire"
	"fad/config"
	"fad/internal/agent/panel"
	"fad/internal/event"
)

func (a *Agent) takeReport(r panel.Report) {
	switch role := r.Button.Role; {
	case role == "":
		a.takeHealth(r)
	case r.Button.Toggle && r.Down:
		a.radio.Click(a.clock.now(), r.Button.Source())
	case r.Button.Toggle && !r.Gone: // the second half of a click
	case role == config.PTT:
		a.radio.SetButton(a.clock.now(), r.Button.Source(), r.Down)
	case r.Down:
		a.click(role)
	}
}

// click is for a button that acts once as it goes down. A config has a button for a level only with built-in voice,
// so a step cannot fail.
func (a *Agent) click(role config.Role) {
	now := a.clock.now()
	switch role {
	case config.NextGroup:
		a.radio.SelectNext(now, 1)
	case config.PreviousGroup:
		a.radio.SelectNext(now, -1)
	case config.Emergency, config.EmergencyOff:
		a.radio.SetEmergency(now, role == config.Emergency)
	case config.Alert, config.AlertOff:
		_ = a.radio.SetAlert(now, role == config.Alert) // the radio tells its user of a refusal
	case config.Answer:
		a.radio.PressAnswerButton(now)
	case config.VolumeUp:
		_ = a.radio.StepVolume(now, 1)
	case config.VolumeDown:
		_ = a.radio.StepVolume(now, -1)
	case config.GainUp:
		_ = a.radio.StepGain(now, 1)
	case config.GainDown:
		_ = a.radio.StepGain(now, -1)
	}
}

func (a *Agent) takeHealth(r panel.Report) {
	a.faulty = len(a.panel.Troubles()) > 0
	trouble := wire.Printable(r.Device + ": " + r.Trouble)
	switch {
	case r.Warning:
		a.log.Warn(trouble)
	case r.Known:
	case r.Trouble == "":
		a.report(event.Event{Kind: event.Mended, Reason: r.Device})
	default:
		a.report(event.Event{Kind: event.Fault, Reason: trouble})
	}
	if r.OfMic {
		a.radio.MicFailed(a.clock.now(), r.Trouble)
	} else if r.MicWorks {
		a.radio.MicWorks(a.clock.now())
	}
}
