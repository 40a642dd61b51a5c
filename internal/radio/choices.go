package radio

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/voice"
	"fad/queue"
)

// choices are the user's switches. An emergency hides imminent peril, and does not end it.
type choices struct {
	Emergency     bool         `json:"emergency,omitempty"`
	ImminentPeril bool         `json:"imminent_peril,omitempty"`
	Alert         bool         `json:"alert,omitempty"`
	LevelChange   voice.Levels `json:"level_change,omitzero"` // added to the config's

	Location wire.Optional[monp.Fix] `json:"-"` // its time is on the radio's clock, so the driver stores it in its own way
}

func (c choices) call() queue.CallType {
	switch {
	case c.Emergency || c.Alert:
		return queue.Emergency
	case c.ImminentPeril:
		return queue.ImminentPeril
	}
	return queue.Normal
}

// Memory is what the user has chosen, and would not expect a restart to undo. A press is not part of it: a radio
// always starts muted. The zero Memory is a radio as its config describes it.
type Memory struct {
	Group      string `json:"group,omitempty"`       // empty for the config's first
	AlertGroup string `json:"alert_group,omitempty"` // that carries the alert, if the selected one does not
	choices
}

// Memory is what the radio would like to have at its next start.
func (r *Radio) Memory() Memory {
	memory, selected := Memory{choices: r.chosen}, r.groups.Selected().Config.Name
	if selected != r.config.Groups[0].Name {
		memory.Group = selected
	}
	if carrier := r.groups.AlertGroup(); carrier != selected {
		memory.AlertGroup = carrier
	}
	return memory
}

func (r *Radio) remember() {
	if memory := r.Memory(); memory != r.remembered {
		r.remembered = memory
		r.driver.Emit(driver.Remember{})
	}
}

// Select gives up the floor and changes group. A button that is down does not key the new group.
func (r *Radio) Select(now time.Duration, name string) error {
	if names := r.config.groupNames(); !slices.Contains(names, name) {
		return fmt.Errorf("no group %.64q; there are: %s", name, strings.Join(names, ", "))
	}
	r.input(now, func() {
		if name == r.groups.Selected().Config.Name {
			return
		}
		if g, isGroup := r.user.Audience().(*group.Group); !isGroup || g.Config.Name != name {
			r.user.Drop(group.Changed)
		}
		r.groups.Arrange(r.config.Groups, name)
		r.private.FollowLinks()
	})
	return nil
}

// SelectNext selects the group so many places after this one, or before it. After the last comes the first.
func (r *Radio) SelectNext(now time.Duration, places int) {
	names := r.config.groupNames()
	next := (slices.Index(names, r.groups.Selected().Config.Name)+places)%len(names) + len(names)
	_ = r.Select(now, names[next%len(names)]) // it exists
}

// SetEmergency raises or ends an emergency.
func (r *Radio) SetEmergency(now time.Duration, on bool) { r.setSwitch(now, &r.chosen.Emergency, on) }

// SetImminentPeril raises or ends imminent peril.
func (r *Radio) SetImminentPeril(now time.Duration, on bool) {
	r.setSwitch(now, &r.chosen.ImminentPeril, on)
}

// setSwitch tells the user of a switch that has moved, even if another keeps the call as urgent as it was.
func (r *Radio) setSwitch(now time.Duration, setting *bool, on bool) {
	r.input(now, func() {
		was, moves := r.chosen.call(), *setting != on
		*setting = on
		if moves && r.chosen.call() == was {
			r.driver.Report(event.Event{Kind: event.Call, Call: was.String(), On: &on})
		}
		r.followUrgency(was)
	})
}

// SetCall sets both switches at once.
func (r *Radio) SetCall(now time.Duration, call queue.CallType) {
	r.input(now, func() {
		was := r.chosen.call()
		r.chosen.Emergency, r.chosen.ImminentPeril = call == queue.Emergency, call == queue.ImminentPeril
		r.followUrgency(was)
	})
}

// SetAlert raises or cancels the user's own alert, which also makes the user's calls emergencies.
func (r *Radio) SetAlert(now time.Duration, on bool) error {
	return r.command(now, func() error {
		if err := r.groups.SetAlert(on); err != nil {
			r.driver.Report(event.Event{Kind: event.Fault, Reason: "the alert is as it was: " + err.Error()})
			return err
		}
		was, moves := r.chosen.call(), r.chosen.Alert != on
		r.chosen.Alert = on
		r.followUrgency(was)
		if moves { // last, since each cue cuts the one before it short
			r.driver.Report(event.Event{Kind: event.OwnAlert, On: &on})
		}
		return nil
	})
}

const notPermitted = "the group's config does not permit this user so urgent a call"

func (r *Radio) isUrgencyPermitted() bool {
	return r.groups.Selected().Config.Permitted(r.chosen.call()) == r.chosen.call()
}

func (r *Radio) recallUrgency() {
	if call := r.chosen.call(); call != queue.Normal {
		r.tellUrgency(call)
	}
}

func (r *Radio) tellUrgency(call queue.CallType) {
	r.driver.Report(event.OfCall(call))
	r.groups.SetUrgency(call)
	r.private.SetUrgency(call)
}

func (r *Radio) followUrgency(was queue.CallType) {
	call := r.chosen.call()
	if call != was {
		r.tellUrgency(call)
	}
	if call <= was {
		return
	}
	if !r.isUrgencyPermitted() {
		r.driver.Tell(arbiter.Notice{Kind: arbiter.Denied, Reject: wire.Reject{Cause: wire.DenyOther, Phrase: notPermitted}})
	}
	var moveTo channel.Channel
	if selected := r.groups.Selected(); r.destination().Channel == selected {
		moveTo = selected
	}
	r.user.RaiseUrgency(moveTo)
}

// Locate sets or clears the location. It goes out with an alert, and a server passes it on when this radio talks.
func (r *Radio) Locate(now time.Duration, location wire.Optional[monp.Location]) {
	r.input(now, func() {
		r.chosen.Location = wire.Optional[monp.Fix]{}
		if location.Present {
			at := location.Value
			r.chosen.Location = wire.Some(monp.Fix{Latitude: at.Latitude, Longitude: at.Longitude, At: wire.Some(now)})
		}
		r.tellLocation()
	})
}

func (r *Radio) tellLocation() {
	r.groups.Locate(r.chosen.Location)
	r.private.Locate(r.chosen.Location)
	r.station.Condition.Location = r.chosen.Location
	if !r.config.SharesLocation {
		r.station.Condition.Location = wire.Optional[monp.Fix]{}
	}
}

// SetBattery takes the charge in percent, which presence carries.
func (r *Radio) SetBattery(now time.Duration, percent wire.Optional[int]) {
	r.input(now, func() { r.station.Condition.Battery = percent })
}
