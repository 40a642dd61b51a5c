package group

import (
	"math"
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/participant"
	"fad/queue"
)

// Server is a group's floor control server, which listens on the group's two ports.
type Server struct {
	Address            netip.Addr
	OwnFloor, OwnMedia netip.AddrPort // by which the server knows this radio
	Participant        participant.Config
}

// ServerAt is where the group's server takes a kind of packet.
func (c *Config) ServerAt(kind keyed.Kind) netip.AddrPort {
	if kind == keyed.Voice {
		return netip.AddrPortFrom(c.Server.Address, c.MediaPort)
	}
	return netip.AddrPortFrom(c.Server.Address, c.FloorPort)
}

// server is a group on-network. The mesh is still heard beside it, so that a radio which has lost the server is.
type server struct {
	station     *channel.Station
	config      *Config
	floor       *channel.Floor
	participant *participant.Participant
	nat         natKeeper

	// For fallback.go:
	isInUse     bool
	urgentSince wire.Optional[time.Duration] // of the request that stands
	lapses      int                          // of the seat, at the last look
	patience    alarm.Alarm
	caller      meshCaller
}

func newServer(station *channel.Station, cfg *Config, heard *hearing.Channel, urgency queue.CallType) *server {
	f := station.NewFloor(driver.ToServer, heard)
	s := &server{station: station, config: cfg, floor: f, isInUse: true, nat: natKeeper{station: station, config: cfg, floor: f}}
	s.participant = f.StartWithServer(cfg.Server.Participant, cfg.Floor, urgency)
	f.Link.PeerFloor, f.Link.PeerVoice = cfg.ServerAt(keyed.Floor), cfg.ServerAt(keyed.Voice)
	f.Link.Want(driver.Open{Network: station.Settings.Network, Floor: cfg.Server.OwnFloor, Voice: cfg.Server.OwnMedia})
	return s
}

func (s *server) useKeys() {
	s.floor.Link.UseKeys("server", s.config.Keys, keyed.OnNetwork)
	s.participant.SetKeyed(len(s.config.Keys) > 0)
}

func (s *server) receive(d driver.Datagram) {
	arrival := s.floor.Receive(d)
	if arrival.Hello.Present {
		s.nat.answer(d.Kind, arrival.Hello.Value)
	}
	s.caller.noteOnServer(s.station.Now(), arrival)
}

func (s *server) deadline(seat *channel.Seat, mesh *channel.Floor) alarm.Alarm {
	return s.floor.Deadline().Or(s.nat.due, s.patience, s.returnAt(seat, mesh))
}

// locate gives the server the place that it passes on when this radio talks.
func (s *server) locate(location wire.Optional[monp.Fix]) {
	var coded wire.Optional[wire.Location]
	if location.Present && !s.station.Settings.HidesLocation {
		coded = wire.Some(coordinates(location.Value.Latitude, location.Value.Longitude))
	}
	s.floor.Step(arbiter.Input{Kind: participant.Locate, Message: &wire.Message{Location: coded}})
}

// coordinates codes a point as TS 23.032 clause 6.1 does.
func coordinates(north, east float64) wire.Location {
	const southern = 1 << 23
	latitude := min(int32(math.Abs(north)/90*southern), southern-1)
	if north < 0 {
		latitude |= southern
	}
	longitude := int32(math.Floor(east / 360 * (1 << 24)))
	bytes := []byte{byte(latitude >> 16), byte(latitude >> 8), byte(latitude), byte(longitude >> 16), byte(longitude >> 8), byte(longitude)}
	return wire.Location{Type: wire.Coordinates, Value: string(bytes)}
}
