package agent

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/control"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/participant"
	"fad/internal/radio/press"
)

// serve answers once the command has taken effect.
func (a *Agent) serve(r control.Request) {
	if r.Words == nil {
		a.radio.SetButton(a.clock.now(), holdOf(r.Client), false)
		return
	}
	answer := control.Dispatch(a.commands, r)
	a.carryOut()
	r.Client.Answer(answer)
}

func holdOf(c *control.Client) press.Source {
	return press.Source{Kind: press.Connection, Name: fmt.Sprintf("the hold command of connection %d", c.Number)}
}

func (a *Agent) commandTable() []control.Command {
	act := func(synopsis string, do func(c *control.Client, args []string) error) control.Command {
		return control.Command{Synopsis: synopsis, Run: func(c *control.Client, args []string) (control.Line, error) {
			return control.OK, do(c, args)
		}}
	}
	plain := func(verb string, do func(*control.Client)) control.Command {
		return act(verb, func(c *control.Client, _ []string) error { do(c); return nil })
	}
	toggle := func(synopsis string, set func(r *radio.Radio, now time.Duration, on bool)) control.Command {
		return a.switchCommand(synopsis, func(r *radio.Radio, now time.Duration, on bool) error { set(r, now, on); return nil })
	}
	return append([]control.Command{
		plain("press", func(*control.Client) { a.radio.SetButton(a.clock.now(), press.FromCommand, true) }),
		plain("release", func(*control.Client) { a.radio.SetButton(a.clock.now(), press.FromCommand, false) }),
		plain("hold", func(c *control.Client) { a.radio.SetButton(a.clock.now(), holdOf(c), true) }),
		plain("withdraw", func(*control.Client) { a.radio.Withdraw(a.clock.now()) }),
		toggle("emergency on|off", (*radio.Radio).SetEmergency),
		toggle("imminent-peril on|off", (*radio.Radio).SetImminentPeril),
		a.levelCommand("volume PERCENT|up|down", (*radio.Radio).SetVolume, (*radio.Radio).StepVolume),
		a.levelCommand("gain DB|up|down", (*radio.Radio).SetGain, (*radio.Radio).StepGain),
		{Synopsis: "position", Run: a.askPosition},
		{Synopsis: "cancel [USER...]", Run: a.cancel},
		act(locationSynopsis, a.locate),
		act("select NAME", func(_ *control.Client, args []string) error { return a.radio.Select(a.clock.now(), args[0]) }),
		{Synopsis: "status", Run: a.status},
		{Synopsis: "peers", Run: a.peers},
		{Synopsis: "watch [messages]", Run: a.watch},
	}, a.callCommands()...)
}

// switchCommand takes on or off.
func (a *Agent) switchCommand(synopsis string, set func(r *radio.Radio, now time.Duration, on bool) error) control.Command {
	return control.Command{Synopsis: synopsis, Run: func(_ *control.Client, args []string) (control.Line, error) {
		word := strings.ToLower(args[0])
		if word != "on" && word != "off" {
			return nil, control.Usage(synopsis)
		}
		return control.OK, set(a.radio, a.clock.now(), word == "on")
	}}
}

func (a *Agent) status(*control.Client, []string) (control.Line, error) {
	status := a.radio.Status(a.clock.now())
	status.GPSTime = a.gps.timeNow(a.clock.last)
	var ofDevices []string
	for _, problem := range slices.Concat(a.panel.Troubles(), a.panel.Warnings(), a.sound.Problems(), a.networkProblems(), a.memory.problems(), a.announcer.problems(), a.gps.problems()) {
		ofDevices = append(ofDevices, wire.Printable(problem))
	}
	status.Problems = slices.Insert(status.Problems, 0, ofDevices...)
	status.Counters.Counters = a.sound.Counters()
	return control.Encode(status), nil
}

func (a *Agent) peers(*control.Client, []string) (control.Line, error) {
	return control.Encode(a.radio.Peers(a.clock.now())), nil
}

func (a *Agent) askPosition(*control.Client, []string) (control.Line, error) {
	position, err := a.radio.AskPosition(a.clock.now())
	return a.encodeEvent(arbiter.Notice{Kind: arbiter.InQueue, Position: position}), err
}

// watch answers with the present state, so that every line is an event.
func (a *Agent) watch(c *control.Client, args []string) (control.Line, error) {
	return a.encodeEvent(arbiter.Entered{State: a.radio.Floor().State}), a.watchers.Add(c, args)
}

func (a *Agent) encodeEvent(effect arbiter.Effect) control.Line {
	return control.Encode(event.OfEffect(effect).At(a.clock.now()))
}

// cancel leaves the answer to answerCancels.
func (a *Agent) cancel(c *control.Client, names []string) (control.Line, error) {
	var users []wire.UserID
	for _, name := range names {
		users = append(users, wire.UserID(name))
	}
	err := a.radio.Cancel(a.clock.now(), users)
	if err == nil {
		a.cancellers = append(a.cancellers, c)
	}
	return nil, err
}

func (a *Agent) answerCancels(e event.Event) {
	if e.Kind == event.Kind(participant.CancelResult) {
		for _, c := range a.cancellers {
			c.Answer(control.Encode(e))
		}
		a.cancellers = nil
	}
}
