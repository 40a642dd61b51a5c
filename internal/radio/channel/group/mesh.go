package group

import (
	"net/netip"
	"time"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/queue"
)

// mesh is a group off-network: its multicast floors, and the call control that says which ports they have.
//
// The standard has floor control only inside a call. With recovery, fad also keeps it running on the group's configured
// ports. It sets its own calls up on those, so that radios without call control take part.
type mesh struct {
	station *channel.Station
	config  *Config
	heard   *hearing.Channel
	seat    *channel.Seat
	urgency queue.CallType // the user's

	floors          []*channel.Floor
	home            *channel.Floor // on the configured ports
	call, broadcast *channel.Floor // for a call that another radio has set up elsewhere; nil without call control

	calls      *call.Group        // nil without call control
	signalling channel.Signalling // has a link only if hasSignalling
	follows    followedCalls

	unplayedAt wire.Optional[time.Duration] // the last voice that came outside any call, to a strict radio
}

func newMesh(s *channel.Station, cfg *Config, heard *hearing.Channel, checkPorts func(monp.Media) error) *mesh {
	number := heard.Place - 1
	m := &mesh{station: s, config: cfg, heard: heard, home: s.NewFloor(driver.Mesh.InGroup(number), heard)}
	m.floors, m.seat = []*channel.Floor{m.home}, channel.NewSeat(m.home)
	m.home.Start(cfg.Floor, queue.Normal)
	m.home.Link.Want(m.socketsAt(cfg.homeMedia()))
	if m.hasSignalling() {
		m.signalling = s.NewSignalling(driver.Signalling.InGroup(number), cfg.Name)
		m.signalling.Want(driver.Open{Network: s.SignallingNetwork(), Floor: netip.AddrPortFrom(cfg.Address, monp.Port)})
	}
	if cfg.Calls.ID == "" {
		return m
	}

	calls := cfg.Calls
	calls.IsStrict = m.isStrict()
	m.calls = call.NewGroup(calls, host{s, cfg, m.signalling.Link, checkPorts})
	m.signalling.OnUp = func() { m.signalling.CarryOut(m.calls.Join(s.Now())) }
	m.signalling.BeforeClose = func() { m.signalling.CarryOut(m.calls.Leave(s.Now())) }
	m.call = s.NewFloor(driver.CallMedia.InGroup(number), heard)
	m.broadcast = s.NewFloor(driver.BroadcastMedia.InGroup(number), heard)
	m.floors = append(m.floors, m.call, m.broadcast)
	for _, f := range m.floors {
		f.Members.CallsForHelp = m.callsForHelp
	}
	m.home.Link.OnUp = func() {
		if !m.isDeaf() {
			m.home.Step(arbiter.Input{Kind: arbiter.Join})
		}
	}
	return m
}

// hasSignalling is also true of a relay without call control, or else others' alerts would stop at it.
func (m *mesh) hasSignalling() bool { return m.config.Calls.ID != "" || m.config.RelayPort != 0 }

// isStrict reports whether the group has call control, and does only what the standard says.
func (m *mesh) isStrict() bool { return m.config.Calls.ID != "" && !m.config.Floor.Recovery }

func (m *mesh) useKeys() {
	cfg := m.config
	for _, f := range m.floors {
		f.Link.UseKeys("mesh "+cfg.Name, cfg.Keys, cfg.Address.String())
	}
	if m.hasSignalling() {
		m.signalling.UseKeys("calls "+cfg.Name, cfg.Keys, "calls "+cfg.Address.String())
	}
}

func (m *mesh) leave() {
	for _, f := range m.floors {
		f.Link.Remove()
	}
	if m.hasSignalling() {
		m.signalling.Remove()
	}
}

func (m *mesh) floorOn(id driver.Link) *channel.Floor {
	switch id.Kind() {
	case driver.CallMedia:
		return m.call
	case driver.BroadcastMedia:
		return m.broadcast
	}
	return m.home
}

// callFloor is the floor of the group's call. It is the configured one if the call's ports cannot be had.
func (m *mesh) callFloor() *channel.Floor {
	if m.calls == nil || !m.call.Link.IsWanted() {
		return m.home
	}
	broadcastsAtHome := m.follows.broadcasts() && m.home.Link.IsWanted()
	onlyHomeWorks := m.call.Link.HasFailed() && m.home.Link.IsUp()
	if broadcastsAtHome || onlyHomeWorks {
		return m.home
	}
	return m.call
}

func (m *mesh) deadline() (next alarm.Alarm) {
	for _, f := range m.floors {
		next = next.Or(f.Deadline())
	}
	if m.calls != nil {
		next = next.Or(alarm.Of(m.calls.Deadline()))
	}
	return next
}

func (m *mesh) stretch(roundTrip time.Duration) {
	for _, f := range m.floors {
		f.Stretch(roundTrip)
	}
	if m.calls != nil {
		m.calls.SetRoundTrip(roundTrip)
	}
}

// socketsAt is a multicast link on the radio's one interface. With no address, it is no link.
func (m *mesh) socketsAt(media monp.Media) driver.Open {
	if !media.Address.IsValid() {
		return driver.Open{}
	}
	at := func(port uint16) netip.AddrPort { return netip.AddrPortFrom(media.Address, port) }
	return driver.Open{Network: m.station.Settings.Network, Floor: at(media.FloorPort), Voice: at(media.VoicePort)}
}

// socketsFor is what the configured floor and the call's are to have open. Either may be nothing.
func (m *mesh) socketsFor(session wire.Optional[call.Session]) (home, elsewhere driver.Open) {
	configured, inCall := m.config.homeMedia(), session.Value.Media
	switch {
	case !session.Present || inCall.HasPortsOf(configured):
		return m.socketsAt(configured), driver.Open{}
	case inCall.SharesAPortWith(configured): // with both open, each packet on that port would come twice
		return driver.Open{}, m.socketsAt(inCall)
	}
	return m.socketsAt(configured), m.socketsAt(inCall)
}

// moveFloor gives a call's floor other ports or none, and starts its floor control afresh if they differ.
func (m *mesh) moveFloor(f *channel.Floor, sockets driver.Open, cfg arbiter.Config) {
	switch {
	case !f.Link.Want(sockets):
	case f.Link.IsWanted():
		f.Start(cfg, m.urgency)
	default:
		f.Stop()
	}
}
