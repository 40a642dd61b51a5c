package group

import (
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/channel"
	"fad/internal/radio/participant"
	"fad/queue"
)

// In a group with a server, the radio talks on one of two links. It leaves the server only if the mesh is up.
//
//	In use   When                                                             Then
//	server   it is lost                                                       mesh
//	server   it leaves an urgent press unanswered for urgentPatience          mesh, as it is lost
//	server   a normal press answers a call for help that came on the mesh     mesh
//	mesh     the server is in reach, and the mesh is down                     server
//	mesh     the server is in reach within urgentChoice of an urgent press    server
//	mesh     it has been in reach for return_after, and the mesh is quiet     server

const (
	// urgentPatience leaves the mesh time to give the floor within a second of the press.
	urgentPatience = 700 * time.Millisecond
	// urgentChoice is how long an urgent press may still move to the server. Later, it stays with those who hear it.
	urgentChoice = 3 * time.Second
	// answerTime is how long after a call for help on the mesh a press counts as an answer to it.
	answerTime = 30 * time.Second
)

// notePress takes a fresh press to the mesh if it answers a call for help. A place in the server's queue is kept.
func (s *server) notePress(seat *channel.Seat, mesh *channel.Floor, urgency queue.CallType) {
	isAnswer := urgency == queue.Normal && s.station.Now() < s.answersUntil()
	canMove := mesh.Link.IsUp() && !seat.HasPlace()
	if s.isInUse && isAnswer && canMove {
		s.fallBack(seat)
	}
}

func (s *server) chooseMode(seat *channel.Seat, mesh *channel.Floor, urgency queue.CallType) {
	now := s.station.Now()
	if s.lapses != seat.Lapses() { // the new request is in as much of a hurry as the first
		s.lapses, s.urgentSince.Present = seat.Lapses(), false
	}
	s.timeUrgentRequest(seat.HasRequest() && urgency != queue.Normal)
	isPatienceOver := s.patience.Rings(now)
	if !s.isInUse {
		returnAt := s.returnAt(seat, mesh)
		if s.servesUrgentRequest(mesh) || returnAt.Rings(now) {
			s.changeMode(seat, participant.Return, participant.OnNetwork)
			if s.urgentSince.Present {
				s.patience = alarm.At(now + urgentPatience)
			}
		}
		return
	}
	if !mesh.Link.IsUp() || s.isStarting() {
		return
	}
	if isPatienceOver && s.participant.AnsweredAt() <= s.urgentSince.Value {
		s.floor.Step(arbiter.Input{Kind: participant.GiveUp})
	}
	if !s.participant.Reaches() {
		s.fallBack(seat)
	}
}

// servesUrgentRequest takes a user who already talks off the mesh only for a server that has shown that it hears.
func (s *server) servesUrgentRequest(mesh *channel.Floor) bool {
	since := s.urgentSince.Value
	mayChoose := s.urgentSince.Present && s.station.Now() < since+urgentChoice
	isWorthIt := mesh.State() != arbiter.HasPermission || s.participant.AnsweredAt() > since
	return mayChoose && s.participant.Reaches() && isWorthIt
}

// isStarting reports whether the server's sockets are being opened, so that it has had no chance yet.
func (s *server) isStarting() bool { return s.floor.Link.IsOnItsWay() && s.floor.Link.Trouble() == "" }

// timeUrgentRequest notes when a request begins to be urgent. A server that is lost is then asked whether it is back.
func (s *server) timeUrgentRequest(isUrgent bool) {
	switch now := s.station.Now(); {
	case !isUrgent:
		s.urgentSince.Present, s.patience = false, alarm.Off
	case !s.urgentSince.Present:
		s.urgentSince, s.patience = wire.Some(now), alarm.At(now+urgentPatience)
		if !s.isInUse {
			s.floor.Step(arbiter.Input{Kind: participant.Probe})
		}
	}
}

func (s *server) fallBack(seat *channel.Seat) {
	s.changeMode(seat, participant.StandBy, participant.OffNetwork)
}

// changeMode leaves it to the group to move the seat.
func (s *server) changeMode(seat *channel.Seat, role arbiter.InputKind, news arbiter.NoticeKind) {
	if seat.HasRequest() {
		seat.Lift()
	}
	s.isInUse = role == participant.Return
	s.floor.Step(arbiter.Input{Kind: role})
	s.station.Driver.Tell(arbiter.Notice{Kind: news})
}

// returnAt is when a radio that has fallen back returns to its server, if nothing changes until then.
func (s *server) returnAt(seat *channel.Seat, mesh *channel.Floor) alarm.Alarm {
	since, steady := s.participant.SteadySince()
	switch {
	case s.isInUse || !steady:
	case !mesh.Link.IsUp():
		return alarm.At(since)
	case seat.Floor().IsIdle() && !seat.HasRequest():
		return alarm.At(max(since+s.config.Server.Participant.Timers.ReturnAfter, s.answersUntil()))
	}
	return alarm.Off
}

// answersUntil is how long presses go to the mesh for a caller's sake. If this radio's own server has come back
// since the call, the outage was most likely everyone's, and the caller returns too.
func (s *server) answersUntil() time.Duration {
	if since, _ := s.participant.SteadySince(); since > s.caller.calledAt {
		return 0
	}
	return s.caller.answerUntil
}

// meshCaller is who last called for help on the mesh. That radio may have no server.
type meshCaller struct {
	ssrc                  wire.SSRC
	calledAt, answerUntil time.Duration
}

func (c *meshCaller) noteOnMesh(now time.Duration, a *channel.Arrival) {
	for _, m := range a.Messages {
		callsForHelp := m.Indicator.Value.Has(queue.Emergency.Indicator() | queue.ImminentPeril.Indicator())
		isNewCall := m.Type == wire.Request || m.Type == wire.Taken && now >= c.answerUntil
		if callsForHelp && isNewCall {
			*c = meshCaller{m.Sender, now, now + answerTime}
		}
	}
	if c.stillTalks(now, a) {
		c.answerUntil = now + answerTime
	}
}

// noteOnServer lets a caller whose voice comes through the server be answered there.
func (c *meshCaller) noteOnServer(now time.Duration, a *channel.Arrival) {
	if c.stillTalks(now, a) {
		c.answerUntil = now
	}
}

func (c *meshCaller) stillTalks(now time.Duration, a *channel.Arrival) bool {
	return a.Voice == wire.Some(c.ssrc) && now < c.answerUntil
}
