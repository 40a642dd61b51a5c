package config

import (
	"fmt"
	"net/netip"
	"slices"

	"fad/arbiter"
	"fad/arbiter/wire"
	"fad/internal/keyed"
	"fad/internal/radio/call"
	"fad/internal/radio/call/monp"
	"fad/internal/schema"
	"fad/internal/settings"
)

const (
	maxGroups  = 256
	maxMembers = 4096
)

// Group is one talk group. Config.Floor gives its floor control.
type Group struct {
	Name                 string
	Address              netip.Addr // unset if the group has only a server
	Server               Server
	MediaPort, FloorPort uint16
	ID                   monp.GroupID // empty if the group has no call control
	Scan                 bool         // it is heard while another group is selected
	Presence             bool         // the radio sends and takes reports, on MediaPort + 1
	Relay                bool         // the radio passes packets on, for radios that cannot hear each other

	relayPort uint16
	floor     arbiter.Config
	calls     call.GroupConfig
	members   []member
	keys      schema.KeyFiles
}

// Keys are the group's keys, of which the first is to send with. A plain group has none.
func (g *Group) Keys() []keyed.Key { return g.keys.Keys }

type member struct {
	user        wire.UserID
	maxPriority uint8
}

// Floor is the radio's floor control in one of its groups.
func (c *Config) Floor(g *Group) arbiter.Config {
	f := g.floor
	f.User, f.Priority, f.Timers = c.Radio.User, c.Radio.Priority, c.Timers
	f.ReceiveOnly = f.ReceiveOnly || c.Radio.ReceiveOnly
	f.MaxPriority = make(map[wire.UserID]uint8, len(g.members))
	for _, m := range g.members {
		f.MaxPriority[m.user] = m.maxPriority
	}
	return f
}

func blankGroup() Group {
	return Group{
		Name: "default", MediaPort: 5004, FloorPort: 5006, Presence: true, Server: Server{preemptivePriority: 200},
		floor: schema.DefaultFloor(), calls: call.DefaultGroupConfig(),
	}
}

var multicastAddr = settings.Addr.Where(func(addr netip.Addr) error {
	if !addr.IsMulticast() {
		return fmt.Errorf(`%v is not a multicast address: use one such as "239.255.70.1" or "ff15::70:1"`, addr)
	}
	return nil
})

func (g *Group) table() settings.Table {
	return settings.Table{
		Settings: slices.Concat([]settings.Setting{
			settings.Value("name", &g.Name, schema.Name),
			settings.Value("address", &g.Address, multicastAddr),
			settings.Value("media_port", &g.MediaPort, settings.Port),
			settings.Value("floor_port", &g.FloorPort, settings.Port),
			settings.Value("presence", &g.Presence, settings.Bool),
			settings.Value("relay", &g.Relay, settings.Bool),
			settings.Value("relay_port", &g.relayPort, settings.Port).PrintedIf(g.relayPort != 0),
			settings.Value("receive_only", &g.floor.ReceiveOnly, settings.Bool),
		}, schema.Policy(&g.floor), g.callSettings(), g.keys.Settings(), g.Server.settings(), []settings.Setting{
			settings.Sections("member", &g.members, maxMembers, member{}, (*member).table),
		}),
		Check: g.check,
	}
}

func (m *member) table() settings.Table {
	return settings.Table{Settings: []settings.Setting{
		settings.Value("user_id", &m.user, schema.User).Required(`"sip:engine7@example.org"`),
		settings.Value("max_priority", &m.maxPriority, schema.Priority).Required("5"),
	}}
}

func (g *Group) check(p settings.Place) {
	schema.CheckPortsDiffer(p, g.MediaPort, g.FloorPort)
	g.keys.Load(p)
	g.checkServer(p)
	g.checkCalls(p)
	settings.RejectRepeats(p.Key("member"), "user_id", g.members, func(m member) wire.UserID { return m.user })
}

func (g *Group) uses(at netip.AddrPort) bool {
	return g.Address.IsValid() && (schema.Overlap(at, netip.AddrPortFrom(g.Address, g.MediaPort)) || schema.Overlap(at, netip.AddrPortFrom(g.Address, g.FloorPort)))
}

func (c *Config) checkGroups(p settings.Place) {
	groups := p.Key("group")
	if len(c.Groups) == 0 {
		groups.Errorf(`missing: add a [[group]] table with address = "239.255.70.1"`)
	}
	settings.RejectRepeats(groups, "name", c.Groups, func(g Group) string { return g.Name })
	usesMesh := func(g Group) bool { return g.Address.IsValid() || !g.Server.Address.IsValid() }
	needsInterface := len(c.Groups) == 0 || slices.ContainsFunc(c.Groups, usesMesh)
	if place := p.Key("network").Key("interface"); needsInterface && !place.Given() {
		place.Errorf(`missing: add interface = "wlan0" under [network]`)
	}
	for i, g := range c.Groups {
		for _, earlier := range c.Groups[:i] {
			if earlier.uses(netip.AddrPortFrom(g.Address, g.MediaPort)) || earlier.uses(netip.AddrPortFrom(g.Address, g.FloorPort)) {
				groups.Item(i).Key("address").Errorf("group %s has %v too, and their ports clash: change the address or both ports", earlier.Name, g.Address)
			}
		}
		if g.uses(c.Media.Capture) || g.Server.uses(c.Media.Capture) {
			p.Key("media").Key("capture").Errorf("group %s has port %d too: use another port", g.Name, c.Media.Capture.Port())
		}
		if fit := arbiter.QueueOctets / (wire.QueueEntry{User: c.Radio.User}).Size(); g.Address.IsValid() && g.floor.QueueUsage && fit < g.floor.QueueSize {
			groups.Item(i).Key("queue_size").Warnf("only %d IDs as long as this radio's fit one Floor Granted, so the queue is full at %[1]d: shorten the IDs or lower queue_size", fit)
		}
	}
}
