package radio

import (
	"fad/internal/radio/channel"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/press"
	"fad/queue"
)

// situation is all that decides where a press talks.
type situation struct {
	userIsUrgent bool
	hearsHelp    bool // a call for help is heard in a group in which the user may talk, or was in the last seconds

	// The private call:
	isConnecting, isConnected bool
	isEmergency, userRaisedIt bool
}

type place uint8

const (
	selectedGroup place = iota
	groupOfHelp
	privateCall
	nowhere
)

// whereToTalk is asked at the moment of a press, which then stays there. Only its user's own urgency moves it, and
// only to the selected group.
func whereToTalk(s situation) place {
	switch {
	case s.userRaisedIt:
		return privateCall
	case s.userIsUrgent:
		return selectedGroup
	case s.isEmergency:
		return privateCall
	case s.hearsHelp:
		return groupOfHelp
	case s.isConnected:
		return privateCall
	case s.isConnecting: // the press is meant for the peer, and must not reach the group
		return nowhere
	}
	return selectedGroup
}

func (r *Radio) destination() press.Destination {
	call, helped := r.private.Connected(), r.groupOfHelp()
	s := situation{userIsUrgent: r.chosen.call() != queue.Normal, hearsHelp: helped != nil, isConnected: call != nil}
	if call != nil {
		s.isEmergency, s.userRaisedIt = call.IsEmergency()
	} else {
		s.isConnecting = r.private.IsConnecting()
	}
	switch whereToTalk(s) {
	case privateCall:
		return press.Destination{Channel: call}
	case groupOfHelp:
		return press.Destination{Channel: helped}
	case nowhere:
		return press.Destination{Refusal: "the private call is not connected yet"}
	}
	return press.Destination{Channel: r.groups.Selected()}
}

// groupOfHelp is nil unless a call for help can be answered.
func (r *Radio) groupOfHelp() *group.Group {
	help := r.hearing.CallForHelp()
	if help == nil {
		return nil
	}
	if g := r.groups.Named(help.Channel.Group); g != nil && !g.Config.Floor.ReceiveOnly {
		return g
	}
	return nil
}

// seated is a channel as the user sees it.
type seated interface {
	Show()
	Floor() *channel.Floor
	HasPlace() bool
	Hindrance() string
}

// seat is in the channel in which the user talks, or would.
func (r *Radio) seat() seated {
	c := r.user.Audience()
	if c == nil {
		c = r.destination().Channel
	}
	if s, ok := c.(seated); ok {
		return s
	}
	return r.groups.Selected()
}
