package rules

import (
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/event"
	"fad/internal/radio"
	"fad/internal/radio/call"
	"fad/queue"
)

// An audience is a group, by its name, or a private call.
type audience string

func privatelyTo(peer string) audience { return audience(peer + " in private") }

// route is what the user knows of where a press would talk.
type route struct {
	selected         audience
	emergency, peril bool

	peer              string        // of the private call that is connected
	awaitsCall        bool          // the user has dialled or answered
	mayBeOwnEmergency bool          // of the private call; its end has no cue, so the user cannot be sure
	dialledAt         time.Duration // an emergency call then takes the place of an ordinary one
	othersTalkedAt    map[audience]time.Duration
}

func (u *user) urgency() queue.CallType {
	switch {
	case u.emergency || u.alert.isOn:
		return queue.Emergency
	case u.peril:
		return queue.ImminentPeril
	}
	return queue.Normal
}

// audiences is the table under "Scan" in docs/calls.md. Where the user cannot know which row holds, it has them all.
func (u *user) audiences() (allowed []audience) {
	isUrgent, inCall := u.urgency() != queue.Normal, u.peer != ""
	if inCall && (u.mayBeOwnEmergency || !isUrgent) {
		allowed = append(allowed, privatelyTo(u.peer))
	}
	if isUrgent || !inCall && !u.awaitsCall {
		allowed = append(allowed, u.selected)
	}
	if isUrgent {
		return allowed
	}
	// A talker who falls silent is heard for T203 more, and can be answered for 5 s after that.
	const answerable = 9500 * ms
	for _, g := range u.Config.Groups {
		name := audience(g.Name)
		talkedAt, hasTalked := u.othersTalkedAt[name]
		mayAnswer := hasTalked && u.crew.helpIn[name] && u.crew.Now()-talkedAt < answerable
		if mayAnswer && !slices.Contains(allowed, name) {
			allowed = append(allowed, name)
		}
	}
	return allowed
}

func (u *user) noteRouteCue(e event.Event) {
	switch e.Kind {
	case event.Group:
		u.selected = audience(e.Group)
	case event.Kind(call.PrivateConnected):
		u.peer, u.awaitsCall = string(e.User), false
	case event.Kind(call.PrivateEnded):
		u.peer = ""
		if u.dialledAt != u.crew.Now() {
			u.awaitsCall, u.mayBeOwnEmergency = false, false
		}
	}
}

func (u *user) selectGroup(name string) {
	u.input(func(core *radio.Radio, now time.Duration) {
		if core.Select(now, name) == nil {
			u.selected = audience(name)
			u.followCarrier()
		}
	})
}

func (u *user) setEmergency(on bool) {
	u.input(func(core *radio.Radio, now time.Duration) {
		was := u.urgency()
		u.emergency = on
		u.noteUrgency(was, on)
		core.SetEmergency(now, on)
	})
}

func (u *user) setPeril(on bool) {
	u.input(func(core *radio.Radio, now time.Duration) {
		was := u.urgency()
		u.peril = on
		u.noteUrgency(was, on)
		core.SetImminentPeril(now, on)
	})
}

func (u *user) call(peer string, isManual bool) {
	u.input(func(core *radio.Radio, now time.Duration) {
		if core.CallPrivately(now, wire.UserID(peer), isManual) == nil {
			u.awaitsCall, u.mayBeOwnEmergency, u.dialledAt = true, u.urgency() == queue.Emergency, now
		}
	})
}

func (u *user) answer() {
	u.input(func(core *radio.Radio, now time.Duration) {
		private := core.Status(now).Private
		ringsPrivately := private != nil && private.State == call.PrivateStateRinging
		if core.Answer(now) == nil && ringsPrivately {
			u.awaitsCall = true
		}
	})
}

func (u *user) hangUp() {
	u.input(func(core *radio.Radio, now time.Duration) {
		if core.HangUp(now) == nil {
			u.peer, u.awaitsCall = "", false
		}
	})
}

func (u *user) setPrivateEmergency(on bool) {
	u.input(func(core *radio.Radio, now time.Duration) {
		if core.SetPrivateEmergency(now, on) == nil {
			u.mayBeOwnEmergency, u.dialledAt = on, now
		}
	})
}
