package private

import (
	"fad/arbiter"
	"fad/internal/radio/call"
	"fad/internal/radio/channel"
	"fad/queue"
)

// Call is one private call, from its connection to its end.
type Call struct {
	*channel.Seat
	line       *Line
	session    call.Session
	urgency    queue.CallType // the user's in this call, as its floor has been told
	hasStarted bool           // its floor control
}

func (l *Line) connect(session call.Session) *Call {
	cfg := l.air.FloorConfig()
	cfg.Private, cfg.QueueUsage, cfg.Originator, cfg.ReceiveOnly = true, false, "", l.config.ReceiveOnly
	l.floor.Start(cfg, l.urgency)
	c := &Call{Seat: channel.NewSeat(l.floor), line: l, session: session, urgency: l.urgency}
	if l.floor.Link.IsUp() {
		c.startFloor()
	}
	return c
}

// startFloor is TS 24.380 clause 7.2.1. After a lost link, the caller too starts as the called side does.
func (c *Call) startFloor() {
	start := arbiter.Input{Kind: arbiter.StartTerminating, Call: c.session.Type}
	if c.session.Originates && !c.hasStarted {
		start.Kind = arbiter.StartOriginating
	}
	c.hasStarted = true
	c.Floor().Stretch(c.line.air.RoundTrip())
	c.Floor().Step(start)
}

func (c *Call) follow(session call.Session) {
	c.session = session
	c.Floor().SetCallType(session.Type)
	c.tellUrgency()
	if c.IsDue() && !c.Floor().Link.IsOnItsWay() {
		c.Floor().Stretch(c.line.air.RoundTrip())
		c.Ask()
	}
}

// tellUrgency counts a user who has made the call an emergency as one who calls for help in it.
func (c *Call) tellUrgency() {
	urgency := c.line.urgency
	if _, byUser := c.IsEmergency(); byUser {
		urgency = queue.Emergency
	}
	if urgency != c.urgency {
		c.urgency = urgency
		c.Floor().Step(arbiter.Input{Kind: arbiter.SetCall, Call: urgency})
	}
}

func (c *Call) end(reason string) {
	c.Floor().Step(arbiter.Input{Kind: arbiter.Stop})
	c.Close(reason)
	c.Floor().Stop()
}

// IsEmergency reports whether the call is one, and whether it was this radio's user who made it one.
func (c *Call) IsEmergency() (is, byUser bool) {
	is = c.session.Type == queue.Emergency
	return is, is && c.session.Changer == c.line.config.Calls.User
}

// Show waits for the first state that means something.
func (c *Call) Show() {
	if c.hasStarted || !c.Floor().Link.IsOnItsWay() {
		c.Seat.Show()
	}
}

// Request is part of channel.Channel.
func (c *Call) Request() {
	c.Seat.Request()
	if c == c.line.connected {
		c.follow(c.session)
	}
}

// Speak is part of channel.Channel.
func (c *Call) Speak(packet []byte, counter *uint64) {
	c.Seat.Speak(packet, counter)
	c.line.noteTraffic()
}

// Probe is part of channel.Channel. The link comes back by itself.
func (c *Call) Probe() {}
