// Package group is the channel that many radios share. A Group owns its links, keys, floors, server, call control and
// presence. A Set is the groups that one radio listens to, and keeps the user's alert on the air.
package group

import (
	"net/netip"
	"reflect"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/alarm"
	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/radio/channel"
	"fad/internal/radio/driver"
	"fad/internal/radio/hearing"
	"fad/internal/radio/link"
	"fad/internal/radio/participant"
	"fad/queue"
)

// Config is one talk group. It has a multicast address, a server, or both.
type Config struct {
	Name                 string
	Address              netip.Addr
	MediaPort, FloorPort uint16
	Floor                arbiter.Config
	Keys                 []keyed.Key // the first is to send with
	Server               Server
	Calls                call.GroupConfig // without an ID, the group has no call control
	Scan                 bool             // it is heard while another is selected
	Presence             bool             // it sends and takes reports, on MediaPort + 1
	RelayPort            uint16           // on which it passes packets on; 0 if it does not
}

// sameButForKeys reports whether a running group can stay as it is. Its keys can change under it.
func (c Config) sameButForKeys(other Config) bool {
	c.Keys, other.Keys = nil, nil
	return reflect.DeepEqual(c, other)
}

// Permitted is the most urgent type of call, up to the wanted one, that the user may make in the group.
func (c *Config) Permitted(wanted queue.CallType) queue.CallType {
	if c.Calls.ID == "" {
		return wanted
	}
	return c.Calls.Permitted(wanted)
}

// Group is a group that the radio listens to.
type Group struct {
	*channel.Seat
	Config Config

	station *channel.Station
	number  int // its place in the config, from 0
	network driver.Network
	heard   hearing.Channel
	urgency queue.CallType // the user's, as far as the group permits it

	mesh   *mesh
	relay  *link.Relay // nil without relay
	crew   *crew       // nil without presence
	server *server     // nil unless the group has one and is selected
}

// start returns a group that is scanned. checkPorts says why a call may not use ports that another group has.
func start(s *channel.Station, cfg Config, number int, checkPorts func(monp.Media) error) *Group {
	g := &Group{Config: cfg, station: s, number: number, network: s.Settings.Network}
	g.heard = hearing.Channel{Group: cfg.Name, Place: number + 1}
	g.mesh = newMesh(s, &g.Config, &g.heard, checkPorts)
	g.Seat = g.mesh.seat
	if cfg.Presence && cfg.Address.IsValid() {
		g.crew = newCrew(s, &g.Config, number)
		for _, f := range g.mesh.floors {
			f.Roster = g.crew.roster
		}
	}
	if cfg.RelayPort != 0 {
		g.relay = s.Links.AddRelay(number, cfg.Name, driver.Open{Network: g.network, Floor: netip.AddrPortFrom(cfg.Address, cfg.RelayPort)})
	}
	return g
}

func (g *Group) useKeys(keys []keyed.Key) {
	g.Config.Keys = keys
	g.mesh.useKeys()
	if g.crew != nil {
		g.crew.reports.UseKeys("reports "+g.Config.Name, keys, "reports "+g.Config.Address.String())
	}
	if g.relay != nil {
		g.relay.UseKeys("relay "+g.Config.Name, keys, "relay "+g.Config.Address.String())
	}
	if g.server != nil {
		g.server.useKeys()
	}
}

// setSelected starts the group's server, which is used only while the group is selected, or ends it.
func (g *Group) setSelected(isSelected bool) {
	g.heard.Closeness = hearing.Scanned
	if g.server != nil {
		g.Move(g.mesh.callFloor())
		g.server.floor.Link.Remove()
		g.server = nil
	}
	if !isSelected {
		return
	}
	g.heard.Closeness, g.station.Links.Main = hearing.Selected, g.mesh.home.Link
	if g.Config.Server.Address.IsValid() {
		g.server = newServer(g.station, &g.Config, &g.heard, g.urgency)
	}
}

func (g *Group) isSelected() bool { return g.heard.Closeness == hearing.Selected }

// leave says the floors' last words, and closes all links.
func (g *Group) leave(reason string) {
	if g.server != nil {
		g.server.floor.Link.Remove()
	}
	g.mesh.leave()
	if g.crew != nil {
		g.crew.reports.Remove()
	}
	if g.relay != nil {
		g.relay.Remove()
	}
	g.Close(reason)
}

// Floors are all on which the group may have a talker.
func (g *Group) Floors() []*channel.Floor {
	if g.server == nil {
		return g.mesh.floors
	}
	return append([]*channel.Floor{g.server.floor}, g.mesh.floors...)
}

func (g *Group) stepFloors(in arbiter.Input) {
	if g.server != nil {
		g.server.floor.Step(in)
	}
	for _, f := range g.mesh.floors {
		f.Step(in)
	}
}

// setUrgency raises only the selected group's call. One that was raised earlier stays so until the user lowers it.
func (g *Group) setUrgency(wanted queue.CallType) {
	g.urgency = g.Config.Permitted(wanted)
	g.mesh.setUrgency(g.urgency, g.isSelected())
	g.stepFloors(arbiter.Input{Kind: arbiter.SetCall, Call: g.urgency})
	g.followLinks()
}

func (g *Group) locate(location wire.Optional[monp.Fix]) {
	if g.server != nil {
		g.server.locate(location)
	}
	if g.mesh.calls != nil {
		g.mesh.calls.SetLocation(location)
	}
}

func (g *Group) deadline() alarm.Alarm {
	next := g.mesh.deadline().Or(g.relay.Deadline())
	if g.crew != nil {
		next = next.Or(g.crew.roster.Deadline())
	}
	if g.server != nil {
		next = next.Or(g.server.deadline(g.Seat, g.mesh.callFloor()))
	}
	return next
}

func (g *Group) expire() {
	g.relay.Expire()
	g.stepFloors(arbiter.Input{Kind: arbiter.Expire})
	g.mesh.expireCalls()
	g.react()
}

// resume follows a stall. The floors start from what they hear next, and a request that was alive is made again.
func (g *Group) resume() {
	g.stepFloors(arbiter.Input{Kind: arbiter.Resume})
	g.mesh.resumeCalls()
	g.react()
}

// followLinks follows a link that has come or gone.
func (g *Group) followLinks() {
	g.mesh.followCalls()
	g.react()
}

func (g *Group) receive(d driver.Datagram) {
	switch d.Link.Kind() {
	case driver.ToServer:
		g.server.receive(d)
	case driver.Signalling:
		g.mesh.receiveCallMessage(d)
	case driver.Reports:
		g.crew.receive(d)
	default:
		arrival := g.mesh.floorOn(d.Link).Receive(d)
		g.mesh.noteUnplayed(arrival)
		if g.server != nil {
			g.server.caller.noteOnMesh(g.station.Now(), arrival)
		}
	}
	g.react()
}

// react ends every input of the group: the request goes on if it can, and then the others learn what the radio does.
func (g *Group) react() {
	g.pursueRequest()
	if g.server != nil {
		g.server.nat.keepOpen()
	}
	if g.crew != nil {
		g.crew.report(g.activity(), g.isSelected() && !g.IsOnNetwork())
		if roundTrip, isFresh := g.crew.measure(); isFresh {
			g.mesh.stretch(roundTrip)
		}
	}
}

// Request is part of channel.Channel. It goes to the floor that is best now, wherever the last one was.
func (g *Group) Request() {
	if g.server != nil {
		g.server.notePress(g.Seat, g.mesh.callFloor(), g.urgency)
	}
	g.Move(g.bestFloor())
	g.Seat.Request()
	g.react()
}

// Release is part of channel.Channel.
func (g *Group) Release() {
	g.Seat.Release()
	g.reactUnlessClosed()
}

// Withdraw is part of channel.Channel.
func (g *Group) Withdraw() {
	g.Seat.Withdraw()
	g.reactUnlessClosed()
}

// reactUnlessClosed is for a press, which may outlive its group.
func (g *Group) reactUnlessClosed() {
	if g.Answer().Stage != channel.Closed {
		g.react()
	}
}

// Probe is part of channel.Channel.
func (g *Group) Probe() {
	if g.IsOnNetwork() {
		g.server.floor.Step(arbiter.Input{Kind: participant.Probe})
		g.react()
	}
}
