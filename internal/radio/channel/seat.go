package channel

import (
	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/radio/participant"
)

// request is where the user's request is.
type request uint8

const (
	noRequest request = iota
	due               // no floor has it, and the channel is to give it to one
	made              // the seat's floor has the button down
	over              // it was refused, and the press has not let go yet
)

// Seat is the user's place in a channel. All floors of the channel listen, and only the seat's gets the button, so the
// radio never talks on two links.
type Seat struct {
	station  *Station
	floor    *Floor
	closedBy string // why the channel is no more

	request  request
	told     *arbiter.Notice // of the request's end
	heardNo  bool
	hasPlace bool // the user has been told so, and still waits
	bursts   int
	lapses   int
}

// NewSeat returns a seat with no request.
func NewSeat(f *Floor) *Seat {
	f.seat = &Seat{station: f.station, floor: f}
	return f.seat
}

// Floor is where the user talks, or would.
func (s *Seat) Floor() *Floor { return s.floor }

// Show makes this seat's state the one that the user sees.
func (s *Seat) Show() {
	s.station.shown = s
	s.station.showState(s.floor.state)
}

// HasRequest reports whether a press wants the floor here, and has not been refused.
func (s *Seat) HasRequest() bool {
	if s.request == made && s.told != nil { // another link may mend a request that was dropped, and no other end
		return s.told.Kind == arbiter.Dropped
	}
	return s.request == due || s.request == made
}

// IsDue reports whether the request waits for the channel to Ask.
func (s *Seat) IsDue() bool { return s.request == due }

// Lapses counts how often a server has ended a request that was then made anew.
func (s *Seat) Lapses() int { return s.lapses }

// IsTaken reports whether the user has a request, or has kept a place in the queue.
func (s *Seat) IsTaken() bool { return s.HasRequest() || s.floor.IsAsking() }

// Request leaves it to the channel to Ask.
func (s *Seat) Request() {
	isAlive := s.request == made && s.floor.IsAsking()
	s.heardNo = false
	if s.closedBy == "" && !isAlive {
		s.request, s.told = due, nil
		s.Show()
	}
}

// Ask gives a request that is due to the floor.
func (s *Seat) Ask() { s.AskBy(arbiter.Input{Kind: arbiter.Press}) }

// AskBy is Ask with another input that puts the floor's button down.
func (s *Seat) AskBy(in arbiter.Input) {
	s.request, s.told = made, nil
	s.floor.Step(in)
}

// Refuse ends a request that is due, and tells the user why.
func (s *Seat) Refuse(reason string) {
	s.request = over
	s.tell(arbiter.Notice{Kind: arbiter.Denied, Reject: wire.Reject{Cause: wire.DenyReceiveOnly, Phrase: reason}})
}

// Release is part of Channel.
func (s *Seat) Release() {
	if s.request != noRequest {
		s.request = noRequest
		s.floor.Step(arbiter.Input{Kind: arbiter.Release})
	}
}

// Withdraw is part of Channel.
func (s *Seat) Withdraw() {
	if s.closedBy == "" {
		s.floor.Step(arbiter.Input{Kind: arbiter.Withdraw})
		s.Release()
	}
}

// Lift takes the request off its floor, so that it is made anew. A place that was kept without a request is lost.
func (s *Seat) Lift() {
	next, losesPlace := s.request, s.request == noRequest && s.floor.IsAsking()
	if s.HasRequest() {
		next = due
	} else if next == made {
		next = over
	}
	s.Withdraw()
	s.request = next
	if losesPlace {
		s.tell(arbiter.Notice{Kind: arbiter.Dropped})
	}
}

// Move takes the seat to another floor of the channel. A request goes along.
func (s *Seat) Move(next *Floor) {
	if next == s.floor {
		return
	}
	if s.request != noRequest || s.floor.IsAsking() {
		s.Lift()
	}
	s.floor.seat, next.seat, s.floor = nil, s, next
	s.noteState()
}

// Close ends the seat for good. Its floor must have stopped.
func (s *Seat) Close(reason string) {
	s.Release()
	s.floor.seat, s.closedBy = nil, reason
}

// Answer is part of Channel.
func (s *Seat) Answer() Answer {
	state := s.floor.state
	a := Answer{Stage: Unanswered, HasPlace: s.hasPlace || state == arbiter.Queued, Told: s.told, HeardNo: s.heardNo}
	switch {
	case s.closedBy != "":
		return Answer{Stage: Closed, Told: s.told, Reason: s.closedBy}
	case s.request == noRequest:
		a.Stage = NotAsked
	case s.request == due:
	case s.request == over || !s.floor.IsAsking():
		a.Stage = Ended
	case state == arbiter.HasPermission:
		a.Stage, a.Grant = Granted, s.floor.grant()
		a.Grant.Burst = s.bursts
	case a.HasPlace && state != arbiter.PendingRequest:
		a.Stage = Queued
	}
	return a
}

// HasPlace reports whether the user has been told of a place in the queue, and still waits.
func (s *Seat) HasPlace() bool { return s.hasPlace }

// Speak is part of Channel.
func (s *Seat) Speak(packet []byte, counter *uint64) { s.floor.speak(packet, counter) }

// Hindrance is part of Channel.
func (s *Seat) Hindrance() string {
	switch f := s.floor; {
	case f.server != nil && !f.server.Reaches():
		return "the server does not answer"
	case !f.Link.IsUp():
		return f.Link.Name()
	}
	return ""
}

// noteNotice takes a notice from the seat's floor.
func (s *Seat) noteNotice(n arbiter.Notice) {
	switch {
	case n.Kind != participant.Lapsed:
		s.tell(n)
	case s.request == made:
		s.request, s.told = due, nil
		s.lapses++
	}
}

func (s *Seat) tell(n arbiter.Notice) {
	switch n.Kind {
	case arbiter.Denied, arbiter.Dropped, arbiter.Preempted, arbiter.TimeUp, participant.Revoked:
		s.told, s.heardNo = new(n), true
	case arbiter.InQueue:
		s.told, s.heardNo, s.hasPlace = nil, false, true
	}
	s.station.Driver.Tell(n)
}

// noteGrant follows the floor's leave to talk.
func (s *Seat) noteGrant() {
	s.bursts++
	s.told = nil
}

// noteState follows a change of the floor's state, or of the floor.
func (s *Seat) noteState() {
	s.hasPlace = s.hasPlace && s.floor.Status().Position > 0
	if s.station.shown == s {
		s.station.showState(s.floor.state)
	}
}
