package radio

import (
	"cmp"
	"errors"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio/channel/group"
)

// The commands that go straight to a channel.

func (r *Radio) command(now time.Duration, act func() error) (err error) {
	r.input(now, func() { err = act() })
	return err
}

// Withdraw gives up the floor or the request for it, whatever the button does.
func (r *Radio) Withdraw(now time.Duration) {
	r.input(now, func() {
		r.user.Withdraw()
		r.groups.Selected().Withdraw() // a server may have queued the user without a press
	})
}

// AskPosition returns the place in the queue that was last heard of. The fresh one comes as an event.
func (r *Radio) AskPosition(now time.Duration) (position int, err error) {
	err = r.command(now, func() error {
		f := r.seat().Floor()
		if f.State() != arbiter.Queued {
			return errors.New("this radio is not queued")
		}
		f.Step(arbiter.Input{Kind: arbiter.AskPosition})
		position = f.Status().Position
		return nil
	})
	return position, err
}

// Cancel asks the server to drop the queued requests of some users, or with none of all. The result comes as an event.
func (r *Radio) Cancel(now time.Duration, users []wire.UserID) error {
	return r.command(now, func() error { return r.groups.Selected().Cancel(users) })
}

// SetBroadcast starts or ends a broadcast call in the selected group. The user talks in it by pressing.
func (r *Radio) SetBroadcast(now time.Duration, on bool) error {
	return r.command(now, func() error { return r.groups.Selected().SetBroadcast(on) })
}

// EndUrgency ends the emergency or the imminent peril that another user has raised in the selected group's call.
func (r *Radio) EndUrgency(now time.Duration) error {
	return r.command(now, r.groups.Selected().EndUrgency)
}

// CallPrivately sets up a private call. It is an emergency if the user's call type is.
func (r *Radio) CallPrivately(now time.Duration, peer wire.UserID, isManual bool) error {
	return r.command(now, func() error { return r.private.Dial(peer, isManual) })
}

// Answer takes a call that rings, a private one first. With none, it joins the selected group's call again.
// A call for help that the user has missed goes before any other group's.
func (r *Radio) Answer(now time.Duration) error {
	return r.command(now, func() error {
		g := cmp.Or(r.groups.MissingHelp(), r.groupToAnswer())
		if !r.private.IsRinging() && g.MayHangUp() {
			return g.AnswerCall()
		}
		return r.private.Answer()
	})
}

// HangUp ends the private call. With none, it refuses a group's call that rings, or leaves the selected group's.
func (r *Radio) HangUp(now time.Duration) error {
	return r.command(now, func() error {
		g := r.groupToAnswer()
		if r.private.IsBusy() || !g.MayHangUp() {
			return r.private.HangUp()
		}
		return g.HangUp(func() {
			if r.user.Audience() == g {
				r.user.Drop("you left the call")
			}
		})
	})
}

func (r *Radio) groupToAnswer() *group.Group { return cmp.Or(r.groups.Ringing(), r.groups.Selected()) }

// PressAnswerButton answers what rings, or else hangs up. It leaves only a group call that would have rung.
func (r *Radio) PressAnswerButton(now time.Duration) {
	rings := r.private.IsRinging() || r.groups.Ringing() != nil
	switch { // the errors only say that there is no call
	case rings:
		_ = r.Answer(now)
	case r.private.IsBusy():
		_ = r.HangUp(now)
	case r.groups.MissingHelp() != nil:
		_ = r.Answer(now)
	case r.groups.Selected().Config.Calls.MustAnswer && r.Answer(now) != nil:
		_ = r.HangUp(now)
	}
}

// SetPrivateEmergency makes the private call an emergency, or an ordinary one again.
func (r *Radio) SetPrivateEmergency(now time.Duration, on bool) error {
	return r.command(now, func() error { return r.private.SetEmergency(on) })
}
