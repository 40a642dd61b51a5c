// Package panel is the radio's buttons, lamps and mixer. Each device has a goroutine,
// so that one that is slow or absent holds up nothing else.
package panel

import (
	"context"
	"sync"
	"time"

	"fad/config"
	"fad/internal/agent/hotplug"
)

// patience is how long a device may take before that counts as a fault.
const patience = time.Second

// Button is one physical button. Several devices may match one input.
type Button struct {
	config.Input
	node string
}

// Report is news for the loop: of a button, if it has a role, or else of a device's health.
type Report struct {
	Button Button
	Down   bool
	Gone   bool // the device of a toggle button has been lost

	Device   string
	Trouble  string // empty once the device works again
	Known    bool   // the trouble has been reported before
	OfMic    bool   // the user cannot be heard
	MicWorks bool   // a mic output works again, and no other is in trouble
	Warning  bool   // Trouble is a warning that has just arisen: the device works, but perhaps not as meant
}

// Panel is the devices of one config. Its methods belong to the loop.
type Panel struct {
	Reports <-chan Report

	reports chan Report
	open    context.Context
	shut    context.CancelFunc
	running sync.WaitGroup
	outputs []*output
	levels  Levels
	alarm   alarmCue

	lock     sync.Mutex
	troubles map[string]string // by device
	warnings map[string]string // by device
	deadMics map[string]bool   // the mic outputs among the troubles
}

// Open puts the outputs in their safe state, and then starts to read the inputs.
// A device that cannot be had is a trouble and not an error: it may be plugged in later.
func Open(inputs []config.Input, outputs []config.Output) *Panel {
	p := newPanel()
	buttons := &buttons{panel: p, inputs: inputs, look: hotplug.NewNudge(), readers: map[string]*reader{}, asleep: map[config.Input]bool{}}
	nudges := []hotplug.Nudge{buttons.look}
	for _, cfg := range outputs {
		nudges = append(nudges, p.addOutput(cfg, openActuator).look)
	}
	if len(inputs)+len(outputs) > 0 {
		if watch, err := hotplug.Watch(p.open, nudges); err == nil {
			p.running.Go(watch)
		} else {
			p.setHealth("hotplug, which is slow without inotify", err, false)
		}
	}
	p.play(func(config.Signal) bool { return true }, steady(false), patience)
	if len(inputs) > 0 {
		p.running.Go(buttons.run)
	}
	return p
}

func newPanel() *Panel {
	p := &Panel{
		reports:  make(chan Report, 256),
		troubles: map[string]string{},
		warnings: map[string]string{},
		deadMics: map[string]bool{},
	}
	p.Reports = p.reports
	p.open, p.shut = context.WithCancel(context.Background())
	return p
}

// Close puts the outputs in their safe state and frees the devices. It returns the troubles that remain.
func (p *Panel) Close() []string {
	p.shut()
	done := make(chan struct{})
	go func() { p.running.Wait(); close(done) }()
	select {
	case <-done:
	case <-time.After(2 * patience):
	}
	return p.Troubles()
}

func (p *Panel) report(r Report) {
	select {
	case p.reports <- r:
	case <-p.open.Done():
	}
}
