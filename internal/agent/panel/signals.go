package panel

import (
	"time"

	"fad/arbiter"
	"fad/config"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/participant"
	"fad/internal/radio/press"
)

// muteWait is how long the loop waits for a mixer to mute before it gives the floor away.
// The gate is closed by then, and a longer wait would make the requester repeat itself.
const muteWait = 15 * time.Millisecond

const (
	flash       = time.Second
	speakerHang = 300 * time.Millisecond // the player's buffer still holds the last word
)

func pulse(length time.Duration) pattern { return pattern{steps: []time.Duration{length}} }

// Show makes the outputs follow an event. For a microphone that closes, it waits a moment.
func (p *Panel) Show(e event.Event) {
	if cue, ok := radio.CueOf(e); ok {
		p.show(config.SignalCues, pattern{steps: p.alarm.stepsFor(cue)})
	}
	switch e.Kind {
	case event.Mic:
		p.showMic(*e.Open)
	case event.Kind(arbiter.Denied), event.Kind(arbiter.Dropped), event.Kind(arbiter.TimeUp), event.Kind(participant.Revoked):
		p.show(config.SignalDenied, pulse(flash))
	case event.Kind(arbiter.Preempted), event.Kind(participant.Overridden):
		p.show(config.SignalPreempted, pulse(flash))
	case event.Kind(arbiter.Warning):
		p.show(config.SignalWarning, steady(true))
	}
}

func (p *Panel) showMic(open bool) {
	followsMic := func(s config.Signal) bool { return s == config.SignalMic || s == config.SignalGranted }
	if open {
		p.play(followsMic, steady(true), 0)
	} else {
		p.play(followsMic, steady(false), muteWait)
		p.show(config.SignalWarning, steady(false))
	}
}

// Levels are the signals that follow the radio's state and not single events.
type Levels struct {
	radio.Levels
	Fault bool
}

// ShowLevels moves the outputs of the levels that have changed.
func (p *Panel) ShowLevels(now Levels) {
	was := p.levels
	p.levels = now
	if now == was {
		return
	}
	for _, l := range []struct {
		signal   config.Signal
		was, now bool
	}{
		{config.SignalSpeaker, was.Speaker, now.Speaker}, {config.SignalQueued, was.Queued, now.Queued},
		{config.SignalEmergency, was.Emergency, now.Emergency}, {config.SignalLink, was.Link, now.Link}, {config.SignalFault, was.Fault, now.Fault},
		{config.SignalAlert, was.Alert, now.Alert}, {config.SignalPrivateCall, was.PrivateCall, now.PrivateCall},
		{config.SignalCapture, was.Capture, now.Capture}, {config.SignalOffNetwork, was.OffNetwork, now.OffNetwork},
		{config.SignalAlone, was.Alone, now.Alone},
	} {
		switch {
		case l.was == l.now:
		case l.signal == config.SignalSpeaker && !l.now:
			p.show(l.signal, pulse(speakerHang))
		default:
			p.show(l.signal, steady(l.now))
		}
	}
}

func (p *Panel) show(signal config.Signal, pattern pattern) {
	p.play(func(s config.Signal) bool { return s == signal }, pattern, 0)
}

// Source names the button for the radio.
func (b Button) Source() press.Source {
	name := b.String()
	if !b.IsGPIO() { // several devices may match one input
		name += " at " + b.node
	}
	return press.Source{Kind: press.Device, Name: name}
}
