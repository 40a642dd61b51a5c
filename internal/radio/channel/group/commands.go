package group

import (
	"errors"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio/call"
	"fad/internal/radio/participant"
)

// What a user can ask of a group, beside the floor.

var errNoCallControl = errors.New("this needs call control: give the group a group_id")

// SetBroadcast starts or ends a broadcast call. The user talks in it by pressing.
func (g *Group) SetBroadcast(on bool) error {
	return g.commandCalls(func(calls *call.Group) ([]call.Effect, error) { return calls.SetBroadcast(g.station.Now(), on) })
}

// EndUrgency ends the emergency or the imminent peril that another user has raised in the group's call.
func (g *Group) EndUrgency() error {
	return g.commandCalls(func(calls *call.Group) ([]call.Effect, error) { return calls.EndUrgency(g.station.Now()) })
}

// AnswerCall joins the call or the broadcast that rings, or one that the user has left.
func (g *Group) AnswerCall() error {
	return g.commandCalls(func(calls *call.Group) ([]call.Effect, error) { return calls.Answer(g.station.Now()) })
}

// HangUp refuses what rings, or leaves the broadcast or the call. A press in what is left ends first, or it would join again.
func (g *Group) HangUp(endPress func()) error {
	if calls := g.mesh.calls; calls != nil && calls.HangUpEndsTalk() && !g.IsOnNetwork() {
		wasProbing := calls.IsProbing()
		endPress()
		g.Withdraw() // a place in the queue may have outlived its press
		if wasProbing && !calls.IsProbing() {
			return nil
		}
	}
	return g.commandCalls(func(calls *call.Group) ([]call.Effect, error) { return calls.HangUp(g.station.Now()) })
}

// MayHangUp reports whether the user has asked for calls that can be left. Any other would not expect to go deaf.
func (g *Group) MayHangUp() bool { return g.Config.Calls.MustAnswer || g.mesh.isStrict() }

// Ringing is the group whose call or broadcast waits for an answer, the selected one first. It is nil if none does.
func (s *Set) Ringing() *Group {
	for _, g := range append([]*Group{s.selected}, s.running...) {
		if g.RingingCall() != nil {
			return g
		}
	}
	return nil
}

// MissingHelp is a group with a call for help that the user is not in, the selected one first, or nil.
func (s *Set) MissingHelp() *Group {
	for _, g := range append([]*Group{s.selected}, s.running...) {
		if g.mesh.calls != nil && g.mesh.calls.MissesHelp() {
			return g
		}
	}
	return nil
}

func (g *Group) setAlert(on bool) error {
	return g.commandCalls(func(calls *call.Group) ([]call.Effect, error) { return calls.SetAlert(g.station.Now(), on) })
}

func (g *Group) commandCalls(command func(*call.Group) ([]call.Effect, error)) error {
	if g.mesh.calls == nil {
		return errNoCallControl
	}
	effects, err := command(g.mesh.calls)
	g.mesh.carryOut(effects)
	g.react()
	return err
}

// Cancel asks the server to drop the queued requests of some users, or with none of all. The result comes as an event.
func (g *Group) Cancel(users []wire.UserID) error {
	if g.server == nil || !g.server.floor.Link.IsUp() {
		return errors.New("only a server can cancel requests, and this group has none in reach")
	}
	request := wire.Message{Type: wire.QueuedFloorRequests, QueuedUsers: users}
	if _, err := wire.Encode(request); err != nil {
		return errors.New("so many users do not fit one message: name fewer at a time")
	}
	g.server.floor.Step(arbiter.Input{Kind: participant.Cancel, Message: &request})
	g.react()
	return nil
}
