// Package simserver puts the floor control of `fad serve` into a simulated world, with the faults that a test gives it.
package simserver

import (
	"net/netip"
	"slices"
	"time"

	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/channel/group"
	"fad/internal/radio/driver"
	"fad/internal/radio/participant"
	"fad/internal/server/floor"
	"fad/internal/sim"
	"fad/internal/voice"
)

// delay is how long a packet takes, each way.
const delay = 10 * time.Millisecond

// Server has one call, with every radio of the world in it. It is off until Start.
type Server struct {
	World  *sim.World
	Config floor.Config
	Keys   []keyed.Key

	Deaf, Unheard bool                                 // all that is sent to it, or by it, is lost
	OnSend        func(to *sim.Radio, m *wire.Message) // optional; it may change the message

	call   *floor.Call
	guard  *keyed.Guard
	starts wire.SSRC
	wake   wire.Optional[time.Duration]
}

// Join gives a radio's first group this server.
func Join(r *sim.Radio) {
	own := netip.AddrPortFrom(r.Address, 7000)
	r.Group().Server = group.Server{
		Address: netip.MustParseAddr("10.71.0.1"), OwnFloor: own, OwnMedia: netip.AddrPortFrom(r.Address, 7002),
		Participant: participant.Config{PreemptivePriority: 200, Timers: participant.DefaultTimers()},
	}
}

// Start starts the server afresh. One that runs forgets all, and tells nobody first.
func (s *Server) Start() {
	s.starts++
	s.guard = new(keyed.Guard)
	s.guard.Use(s.Keys, keyed.OnNetwork)
	s.call = floor.New(s.World.Now(), s.Config, 0x5e000000+s.starts, outlet{s})
	for _, r := range s.World.Radios {
		terms := floor.DefaultTerms()
		terms.User = wire.UserID(r.Name)
		s.call.Join(s.World.Now(), terms)
	}
	s.setAlarm()
}

// SetReach makes both ways work, or neither.
func (s *Server) SetReach(inReach bool) { s.Deaf, s.Unheard = !inReach, !inReach }

// Take is for World.OnPacket. It ignores what is not sent to a server.
func (s *Server) Take(p sim.Packet) {
	if p.Link == driver.ToServer && !s.Deaf && s.call != nil {
		s.World.At(s.World.Now()+delay, func() { s.receive(p) })
	}
}

func (s *Server) receive(p sim.Packet) {
	defer s.setAlarm()
	contents, refusal := s.guard.Open(p.Kind, p.Bytes)
	_, isHello := keyed.ParseHello(p.Kind, contents)
	if refusal != keyed.Accepted || isHello {
		return
	}
	now, from := s.World.Now(), s.call.Member(wire.UserID(p.From.Name))
	if p.Kind == keyed.Floor {
		messages, _ := wire.Decode(contents)
		for i := range messages {
			s.call.Receive(now, from, &messages[i])
		}
		return
	}
	var packet voice.Packet
	if packet.Parse(contents) {
		s.call.Media(now, from, packet.SSRC(), !packet.IsKeepAlive(), func(to *floor.Member) { s.send(to, keyed.Voice, p.Bytes) })
	}
}

func (s *Server) radioOf(m *floor.Member) *sim.Radio {
	return s.World.Radios[slices.IndexFunc(s.World.Radios, func(r *sim.Radio) bool { return r.Name == string(m.User) })]
}

func (s *Server) send(to *floor.Member, kind keyed.Kind, datagram []byte) {
	if !s.Unheard {
		s.World.At(s.World.Now()+delay, func() { s.radioOf(to).Deliver(driver.Port{Link: driver.ToServer, Kind: kind}, datagram) })
	}
}

// setAlarm leaves an earlier alarm in place: it finds nothing due, and sets the next.
func (s *Server) setAlarm() {
	at, ok := s.call.Deadline()
	if !ok || s.wake.Present && s.wake.Value <= at {
		return
	}
	s.wake = wire.Some(at)
	s.World.At(at, func() {
		if s.wake == wire.Some(at) {
			s.wake.Present = false
			s.call.Expire(s.World.Now())
			s.setAlarm()
		}
	})
}

type outlet struct{ server *Server }

func (o outlet) Report(floor.News, wire.UserID, wire.Cause) {}

func (o outlet) Send(to *floor.Member, original *wire.Message) {
	s, m := o.server, *original
	if s.OnSend != nil {
		s.OnSend(s.radioOf(to), &m)
	}
	datagram, err := wire.Encode(m)
	if err == nil {
		datagram, err = s.guard.Seal(keyed.Floor, datagram)
	}
	if err != nil {
		panic(err)
	}
	s.send(to, keyed.Floor, slices.Clone(datagram))
}
