package radio_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/participant"
	"fad/internal/sim"
	"fad/queue"
)

var (
	serverFloor = driver.Port{Link: driver.ToServer, Kind: keyed.Floor}
	serverVoice = driver.Port{Link: driver.ToServer, Kind: keyed.Voice}
)

// otherServer is another maker's server, which grants every request, and has the habits that a test gives it.
type otherServer struct {
	*rig
	roundTrip  time.Duration
	ssrc       wire.SSRC
	dead       bool
	deafTo     *sim.Radio
	neverAcks  bool
	echoesSSRC bool
	assigns    wire.SSRC // with none, Granted has the radio's own
	guard      keyed.Guard
	received   []wire.Type
}

func newOtherServer(t *testing.T) *otherServer {
	s := &otherServer{rig: newRig(t), roundTrip: 20 * ms, ssrc: 0x500}
	record := s.OnPacket
	s.OnPacket = func(p sim.Packet) {
		record(p)
		if p.Port == serverFloor && !s.dead && p.From != s.deafTo {
			s.answer(p)
		}
	}
	return s
}

func (s *otherServer) answer(p sim.Packet) {
	contents, _ := s.guard.Open(keyed.Floor, p.Bytes)
	messages, _ := wire.Decode(contents)
	if len(messages) == 0 { // a keep-alive
		return
	}
	m := messages[0]
	s.received = append(s.received, m.Type)
	reply := func(answer wire.Message) {
		answer.Sender = s.ssrc
		if s.echoesSSRC {
			answer.Sender = m.Sender
		}
		s.At(s.Now()+s.roundTrip, func() { s.say(p.From, answer) })
	}
	if m.AckRequired && !s.neverAcks {
		reply(wire.Message{Type: wire.Ack, Source: wire.Some(wire.FromControlling), Acknowledges: wire.Some(m.Type)})
	}
	switch {
	case m.Type == wire.Release:
		reply(wire.Message{Type: wire.Idle})
	case m.Type == wire.Request && s.assigns != 0:
		reply(wire.Message{Type: wire.Granted, Subject: wire.Some(s.assigns)})
	case m.Type == wire.Request:
		reply(wire.Message{Type: wire.Granted, Subject: wire.Some(m.Sender)})
	}
}

func (s *otherServer) say(to *sim.Radio, m wire.Message) {
	datagram, err := wire.Encode(m)
	if err == nil {
		datagram, err = s.guard.Seal(keyed.Floor, datagram)
	}
	if err != nil {
		s.t.Fatal(err)
	}
	to.Deliver(serverFloor, slices.Clone(datagram))
}

// member boots a radio that has this server and a mesh.
func (s *otherServer) member(name string, changes ...func(*sim.Radio)) *sim.Radio {
	join := func(r *sim.Radio) {
		own := netip.MustParseAddrPort("10.70.0.2:7000")
		r.Group().Server = group.Server{Address: own.Addr().Prev(), OwnFloor: own, OwnMedia: own}
		r.Group().Server.Participant = participant.Config{PreemptivePriority: 200, Timers: participant.DefaultTimers()}
	}
	r := s.radio(name, append([]func(*sim.Radio){join}, changes...)...)
	s.wait(time.Second)
	return r
}

func withoutMesh(r *sim.Radio) { r.Group().Address = netip.Addr{} }

func (s *otherServer) wantMode(r *sim.Radio, mode string) {
	s.t.Helper()
	if status := r.Status(); status.Mode != mode {
		s.t.Fatalf("at %v, %s is not %s: %+v", s.Now(), r.Name, mode, status)
	}
}

var emergencyTaken = wire.Message{
	Type: wire.Taken, GrantedParty: "far", Subject: wire.Some[wire.SSRC](99), Indicator: wire.Some(queue.Emergency.Indicator()),
}
