package panel

import (
	"errors"
	"fmt"
	"time"

	"fad/config"
	"fad/hw/cm108"
	"fad/hw/gpio"
	"fad/internal/agent/hotplug"
)

// actuator is an output's device.
type actuator interface {
	Set(on bool) error
	Close() error
}

// doubter is an actuator that may work, but not as meant.
type doubter interface {
	warning() string // empty if all is well
}

// opener calls changed whenever another program may have moved the device.
type opener func(cfg config.Output, changed func()) (actuator, error)

func openActuator(cfg config.Output, changed func()) (actuator, error) {
	if cfg.IsPin() {
		return cm108.OpenOutput(cfg.Pin, cfg.ActiveLow)
	}
	if cfg.IsGPIO() {
		return gpio.OpenOutput(cfg.Line, cfg.ActiveLow)
	}
	return openMixer(cfg, changed)
}

// pattern is on for its first step, off for its second, and so on, and then stays as then says.
type pattern struct {
	steps []time.Duration
	then  bool
}

func steady(on bool) pattern { return pattern{then: on} }

func (p pattern) isOn(step int) bool {
	if step < len(p.steps) {
		return step%2 == 0
	}
	return p.then
}

type order struct {
	pattern
	begun chan struct{}
}

type output struct {
	config.Output
	panel  *Panel
	open   opener
	device actuator
	orders chan order // holds only the latest
	look   hotplug.Nudge
}

func (p *Panel) addOutput(cfg config.Output, open opener) *output {
	o := &output{Output: cfg, panel: p, open: open, orders: make(chan order, 1), look: hotplug.NewNudge()}
	p.outputs = append(p.outputs, o)
	p.running.Go(o.run)
	return o
}

// play starts a pattern on the outputs of some signals, and waits for them no longer than given.
func (p *Panel) play(follows func(config.Signal) bool, pattern pattern, wait time.Duration) {
	var begun []chan struct{}
	for _, o := range p.outputs {
		if follows(o.Signal) {
			select {
			case <-o.orders:
			default:
			}
			next := order{pattern, make(chan struct{})}
			o.orders <- next
			begun = append(begun, next.begun)
		}
	}
	if wait == 0 || len(begun) == 0 {
		return
	}
	timeout := time.After(wait)
	for _, done := range begun {
		select {
		case <-done:
		case <-timeout:
			return
		}
	}
}

func (o *output) run() {
	var playing order
	var step int
	var stepEnds, retry <-chan time.Time
	var retries backoff
	for {
		newStep := false
		select {
		case playing = <-o.orders:
			step, newStep = 0, true
		case <-stepEnds:
			step, newStep = step+1, true
		case <-o.look:
		case <-retry:
		case <-o.panel.open.Done():
			o.set(false)
			o.drop()
			return
		}
		if step == 0 && len(playing.steps) > 1 && playing.steps[0] == 0 { // it begins with a pause
			step++
		}
		if step >= len(playing.steps) {
			stepEnds = nil
		} else if newStep {
			stepEnds = time.After(playing.steps[step])
		}
		deviceBefore := o.device
		works := o.set(playing.isOn(step))
		retry = retries.after(!works)
		if playing.begun != nil {
			close(playing.begun)
			playing.begun = nil
		}
		if !newStep || o.device != deviceBefore {
			o.updateWarning()
		}
	}
}

func (o *output) updateWarning() {
	text := ""
	if device, ok := o.device.(doubter); ok {
		text = device.warning()
	}
	o.panel.setWarning(o.String(), text)
}

func (o *output) set(on bool) (ok bool) {
	done, watched := make(chan struct{}), make(chan struct{})
	go o.complainUntil(done, watched)
	hadDevice := o.device != nil
	err := o.try(on)
	if err != nil && hadDevice { // it may have been plugged in again
		err = o.try(on)
	}
	close(done)
	<-watched
	o.panel.setHealth(o.String(), err, o.Signal.OpensMicrophone())
	return err == nil
}

func (o *output) try(on bool) error {
	if o.device == nil {
		device, err := o.open(o.Output, o.look.Send)
		if err != nil {
			return err
		}
		o.device = device
	}
	if err := o.device.Set(on); err != nil {
		o.drop()
		return fmt.Errorf("cannot be switched %s: %w", map[bool]string{true: "on", false: "OFF"}[on], err)
	}
	return nil
}

func (o *output) drop() {
	if o.device != nil {
		_ = o.device.Close()
		o.device = nil
	}
}

var errHung = errors.New("the driver does not answer")

func (o *output) complainUntil(done <-chan struct{}, finished chan<- struct{}) {
	defer close(finished)
	for {
		select {
		case <-done:
			return
		case <-time.After(patience):
			o.panel.setHealth(o.String(), errHung, o.Signal.OpensMicrophone())
		}
	}
}
